/* The mixed derivatives of an evolution. Each is a difference of first differences, which are
 * taken once for a row of a tile and then serve all the cells around. */
#ifndef YLEM_GRID_MIXED_H
#define YLEM_GRID_MIXED_H

#include "grid/cell.h"
#include "grid/stencil.h"

/* The ring holds the rows of a stencil, and the margin the widest vector. */
enum { RING = 8, MARGIN = 8, PADDED_ROW = TILE_X + 2 * MARGIN };

/* One field's first differences: along y in the row at hand, and along z in the rows around it. */
typedef struct {
  _Alignas(vec) double y[PADDED_ROW], z[RING][PADDED_ROW];
} Slopes;

typedef struct {
  int count, order;
  int field[YLEM_FIELD_LIMIT], slot[YLEM_FIELD_LIMIT];
  Slopes slopes[YLEM_FIELD_LIMIT];
} Mixed;

/* The cells from `first` up to `end` of the row that starts at the site. */
INLINE void take_slopes_with(Mixed *restrict mixed, const Site *restrict start, int axis, int ring,
                             int first, int end, int order) {
  for (int i = first; i < end; i += LANES) {
    const double *block = start->block + i / LANES * start->layout->block;
    for (int n = 0; n < mixed->count; n++) {
      const Line f = line_along(start, block + (ptrdiff_t)mixed->slot[n] * LANES, axis);
      Slopes *slopes = &mixed->slopes[n];
      store((axis == 1 ? slopes->y : slopes->z[ring]) + MARGIN + i, first_difference(&f, order));
    }
  }
}

INLINE void take_slopes(Mixed *mixed, const Site *start, int axis, int ring, int first, int end) {
  if (mixed->order == 4)
    take_slopes_with(mixed, start, axis, ring, first, end, 4);
  else
    take_slopes_with(mixed, start, axis, ring, first, end, 6);
}

/* Comes before each row of a tile's plane, in order. The site is the row's first block. */
OUTLINE void prepare_mixed(Mixed *mixed, const Site *start, bool stores_y, int row, int rows,
                           int cells) {
  const int reach = stores_y ? mixed->order / 2 : 0;
  const int beyond = (mixed->order / 2 + LANES - 1) / LANES * LANES;
  if (stores_y) take_slopes(mixed, start, 1, 0, -beyond, cells + beyond);
  for (int o = row == 0 ? -reach : reach; o <= reach; o++) {
    const Site other = {.block = hop(start, start->block, 1, o), .layout = start->layout};
    const int margin = row + o >= 0 && row + o < rows ? beyond : 0;
    take_slopes(mixed, &other, 2, (row + o + RING) % RING, -margin, cells + margin);
  }
}

INLINE vec difference_along_row(const double *slopes, int order) {
  Line line;
  FOR_OFFSETS(o) AT(line, o) = load(slopes + o);
  return first_difference(&line, order);
}

INLINE void gather_mixed_with(const Mixed *restrict mixed, const Site *site, bool stores_y, int i,
                              int row, int order, Cell *restrict cell) {
  const vec *di_dx = site->di_dx, scale = splat(first_scale(order) * first_scale(order));
  const vec xy = scale * di_dx[0] * di_dx[1], xz = scale * di_dx[0] * di_dx[2],
            yz = scale * di_dx[1] * di_dx[2];
  for (int n = 0; n < mixed->count; n++) {
    const Slopes *slopes = &mixed->slopes[n];
    vec *dd = cell->dd[mixed->field[n]];
    dd[sym(0, 2)] = xz * difference_along_row(slopes->z[row % RING] + MARGIN + i, order);
    if (!stores_y) continue;
    dd[sym(0, 1)] = xy * difference_along_row(slopes->y + MARGIN + i, order);
    Line column;
    FOR_OFFSETS(o) AT(column, o) = load(slopes->z[(unsigned)(row + o) % RING] + MARGIN + i);
    dd[sym(1, 2)] = yz * first_difference(&column, order);
  }
}

/* For the block that starts i cells into a row of the tile. */
OUTLINE void gather_mixed(const Mixed *mixed, const Site *site, bool stores_y, int i, int row,
                          Cell *cell) {
  if (mixed->order == 4 && stores_y)
    gather_mixed_with(mixed, site, true, i, row, 4, cell);
  else if (mixed->order == 4)
    gather_mixed_with(mixed, site, false, i, row, 4, cell);
  else
    gather_mixed_with(mixed, site, stores_y, i, row, 6, cell);
}

#endif
