/* Arrays of values on the grid, in a store. Axes of symmetry get no index: [z][y][x], [z][x] or
 * [x]. */
#ifndef YLEM_IO_VOLUME_H
#define YLEM_IO_VOLUME_H

#include "grid/grid.h"
#include "io/store.h"

/* Gives the array the shape of the stored cells, and returns this rank's part of it. */
ylem_part ylem_shape_like_grid(const ylem_grid *grid, ylem_array *array);

/* Writes a formula's first output in every stored cell of the root level.
 */
void ylem_store_cells(ylem_store *store, ylem_sim *sim, const ylem_formula *formula,
                      ylem_array array);

/* Points on a lattice, by their coordinates along each axis. */
typedef struct {
  const double *along[3];
  int count[3];
} ylem_lattice;

/* Writes a formula interpolated onto a lattice. Axes with one point get no index, unless all do. */
void ylem_store_samples(ylem_store *store, const ylem_sim *sim, const ylem_formula *formula,
                        const ylem_lattice *lattice, ylem_array array);

#endif
