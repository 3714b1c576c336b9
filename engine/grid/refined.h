/* The grid of one box on a finer level. */
#ifndef YLEM_GRID_REFINED_H
#define YLEM_GRID_REFINED_H

#include "grid/extent.h"

/* It borrows the root's tables. Release it even after a failure. */
ylem_status ylem_grid_refine(ylem_grid *grid, const ylem_grid *root, const ylem_extent *extent,
                             ylem_error *error);

/* The share of the whole volume that a grid's cells stand for, less that of the covered ones. */
double ylem_uncovered_share(const ylem_grid *grid);

#endif
