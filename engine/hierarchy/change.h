/* Changing a hierarchy's gauge or boxes. A failure leaves it as it was. */
#ifndef YLEM_HIERARCHY_CHANGE_H
#define YLEM_HIERARCHY_CHANGE_H

#include "hierarchy/hierarchy.h"

/* The solver, which may be NULL, is taken over either way. */
ylem_status ylem_hierarchy_set_gauge(ylem_hierarchy *hierarchy, double t, const ylem_gauge *gauge,
                                     const ylem_lapse_solver *solver, ylem_error *error);
ylem_status ylem_hierarchy_set_far_point(ylem_hierarchy *hierarchy, double t, const double point[3],
                                         ylem_error *error);

/* Takes an arranged list. Cells that a level had keep their values, and the others are prolonged.
 */
ylem_status ylem_hierarchy_regrid(ylem_hierarchy *hierarchy, double t, const ylem_extent *extents,
                                  int count, ylem_error *error);

#endif
