/* Reading the neighbours of a vector of cells, and the finite differences between them. */
#ifndef YLEM_GRID_STENCIL_H
#define YLEM_GRID_STENCIL_H

#include "base/tensor.h"
#include "grid/layout.h"

/* A thread sweeps one tile at a time. A plane of a tile has TILE_CELLS cells at most. */
enum { TILE_X = 64, TILE_Y = 8, TILE_Z = 16, TILE_CELLS = TILE_X * TILE_Y };

/* A place on the grid. */
typedef struct {
  const double *block; /* these cells' fields */
  const ylem_layout *layout;
  vec di_dx[3], d2i_dx2[3]; /* as in ylem_axis */
  vec dissipation[3];       /* the Kreiss-Oliger strength */
} Site;

/* One quantity at offsets −3..3 along an axis; AT(line, 0) is the cell's own. */
typedef struct {
  vec value[2 * YLEM_GHOSTS + 1];
} Line;

#define AT(line, offset) ((line).value[YLEM_GHOSTS + (offset)])
#define FOR_OFFSETS(o) \
  UNROLL \
  for (int o = -YLEM_GHOSTS; o <= YLEM_GHOSTS; o++)

/* Differences, per cell. What a caller does not use is never computed, nor loaded. */
INLINE vec odd_part(const Line *f, int o) { return AT(*f, o) - AT(*f, -o); }
INLINE vec even_part(const Line *f, int o) { return AT(*f, o) + AT(*f, -o); }

/* The first and second differences are left multiplied by a whole number, to keep the weights
 * exact; callers fold these reciprocals into the factors that they apply anyway. */
INLINE double first_scale(int order) { return order == 4 ? 1.0 / 12 : 1.0 / 60; }
INLINE double second_scale(int order) { return order == 4 ? 1.0 / 12 : 1.0 / 180; }

INLINE vec first_difference(const Line *f, int order) {
  if (order == 4) return 8 * odd_part(f, 1) - odd_part(f, 2);
  return odd_part(f, 3) + 45 * odd_part(f, 1) - 9 * odd_part(f, 2);
}

INLINE vec second_difference(const Line *f, int order) {
  if (order == 4) return 16 * even_part(f, 1) - even_part(f, 2) - 30 * AT(*f, 0);
  return 2 * even_part(f, 3) - 27 * even_part(f, 2) + 270 * even_part(f, 1) - 490 * AT(*f, 0);
}

INLINE vec sixth_difference(const Line *f) {
  return even_part(f, 3) - 6 * even_part(f, 2) + 15 * even_part(f, 1) - 20 * AT(*f, 0);
}

#if LANES > 1
/* From a quantity in whole blocks along x, that quantity `offset` cells along. */
INLINE vec across_lanes(const Line *blocks, int offset) {
  const int block = (offset + YLEM_GHOSTS * LANES) / LANES - YLEM_GHOSTS;
  return window(AT(*blocks, block), AT(*blocks, block + 1), offset - block * LANES);
}

/* Turns values in neighbouring blocks into values in neighbouring cells. */
INLINE Line cells_from_blocks(const Line *blocks, int axis) {
  if (axis != 0) return *blocks;
  Line cells;
  FOR_OFFSETS(o) AT(cells, o) = across_lanes(blocks, o);
  return cells;
}

INLINE const double *slot_at(const Site *site, int slot) {
  return site->block + (ptrdiff_t)slot * LANES;
}

INLINE const double *field_at(const Site *site, int field) {
  return slot_at(site, field < YLEM_E ? field : site->layout->fields.slot[field]);
}

/* The same slot, `blocks` blocks along an axis. */
INLINE const double *hop(const Site *site, const double *at, int axis, int blocks) {
  if (blocks == 0) return at;
  return (const void *)((const char *)at + site->layout->hop[axis][YLEM_GHOSTS + blocks]);
}

INLINE Line line_along(const Site *site, const double *at, int axis) {
  const int reach = axis == 0 ? (YLEM_GHOSTS + LANES - 1) / LANES : YLEM_GHOSTS;
  Line blocks = {0};
  FOR_OFFSETS(o)
    if (o >= -reach && o <= reach) AT(blocks, o) = load(hop(site, at, axis, o));
  return cells_from_blocks(&blocks, axis);
}

INLINE vec neighbour(const Site *site, int slot, int axis, int offset) {
  if (axis != 0) return load(hop(site, slot_at(site, slot), axis, offset));
  const Line line = line_along(site, slot_at(site, slot), axis);
  return AT(line, offset);
}

/* The first difference along axis a of the first difference along axis b > a. */
INLINE vec mixed_difference(const Site *site, const double *at, int a, int b, int order) {
  const int reach = a == 0 ? (order / 2 + LANES - 1) / LANES : order / 2;
  Line blocks = {0};
  FOR_OFFSETS(o)
    if (o >= -reach && o <= reach) {
      const Line line = line_along(site, hop(site, at, a, o), b);
      AT(blocks, o) = first_difference(&line, order);
    }
  const Line slopes = cells_from_blocks(&blocks, a);
  return first_difference(&slopes, order);
}
#endif

#endif
