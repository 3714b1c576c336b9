/* A simulation's boxes in whole cells, for the bindings. */
#ifndef YLEM_EVOLVE_REFINE_H
#define YLEM_EVOLVE_REFINE_H

#include "hierarchy/tags.h"

/* Like ylem_sim_refine and ylem_memory_needed. Both rearrange the list. */
ylem_status ylem_sim_set_extents(ylem_sim *sim, ylem_extent *extents, int count, ylem_error *error);
ylem_status ylem_memory_with_boxes(const ylem_config *config, const ylem_gauge *gauge,
                                   ylem_extent *extents, int count, double *bytes,
                                   ylem_error *error);

/* See ylem_tag_regions. */
ylem_status ylem_sim_tag(const ylem_sim *sim, const ylem_formula *formula, int levels,
                         ylem_extent regions[YLEM_MOST_REGIONS], int *count, ylem_error *error);

#endif
