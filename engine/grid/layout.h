/* How a state lies in memory: [z][y][x / lanes][slot][lanes].
 * A block holds every field of `lanes` neighbouring cells, so the kernel's loads are aligned and
 * close together. Between two rows lie the x ghosts of both. A state is a pointer to its cell 0. */
#ifndef YLEM_GRID_LAYOUT_H
#define YLEM_GRID_LAYOUT_H

#include "grid/fields.h"
#include "grid/grid.h"

typedef struct {
  ylem_field_set fields;
  int lanes;                   /* a power of two */
  ptrdiff_t block, row, plane; /* strides, in doubles */
  ptrdiff_t row_interior;      /* the doubles of a row's blocks, less those of pure ghosts */
  ptrdiff_t origin;            /* the doubles before cell 0 */
  ptrdiff_t size;              /* all the doubles of a state */
  /* The bytes to the blocks −3..3 along each axis. Reading these is cheaper than multiplying. */
  ptrdiff_t hop[3][2 * YLEM_GHOSTS + 1];
} ylem_layout;

ylem_layout ylem_layout_of(const ylem_grid *grid, const ylem_field_set *fields, int lanes);

/* The offset of slot 0 of a cell, by local indices. Slot s lies s * lanes further on. */
static inline ptrdiff_t ylem_offset(const ylem_layout *layout, int i, int j, int k) {
  const int block = i >> __builtin_ctz((unsigned)layout->lanes);
  return k * layout->plane + j * layout->row + block * layout->block + (i & (layout->lanes - 1));
}

/* Copy one slot of this rank's cells to and from a plain [z][y][x] array. */
void ylem_layout_extract(const ylem_layout *layout, const ylem_grid *grid, const double *state,
                         int slot, double *array);
void ylem_layout_insert(const ylem_layout *layout, const ylem_grid *grid, const double *array,
                        int slot, double *state);

#endif
