/* Finding the cells that need a finer level. */
#ifndef YLEM_HIERARCHY_TAGS_H
#define YLEM_HIERARCHY_TAGS_H

#include "hierarchy/hierarchy.h"

enum { YLEM_MOST_REGIONS = 4 * YLEM_MAX_BOXES };

/* The smallest boxes, each a level finer, around the cells where a prepared program is positive. It
 * looks at the levels below `levels`, and at their covered cells too. */
ylem_status ylem_tag_regions(const ylem_hierarchy *hierarchy, const ylem_program *program,
                             int levels, ylem_extent regions[YLEM_MOST_REGIONS], int *count,
                             ylem_error *error);

#endif
