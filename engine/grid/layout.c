#include "grid/layout.h"

static ptrdiff_t blocks_for(int cells, int lanes) { return (cells + lanes - 1) / lanes; }

ylem_layout ylem_layout_of(const ylem_grid *grid, const ylem_field_set *fields, int lanes) {
  const ylem_axis *axis = grid->axis;
  ylem_layout layout = {.fields = *fields, .lanes = lanes};
  layout.block = (ptrdiff_t)fields->count * lanes;
  const ptrdiff_t gap = blocks_for(2 * YLEM_GHOSTS, lanes) * layout.block;
  layout.row_interior = blocks_for(axis[0].count, lanes) * layout.block;
  layout.row = layout.row_interior + gap;
  /* The kernel also takes a stencil around the block before a row, for the flux that enters it. */
  const ptrdiff_t lead = gap + layout.block;
  layout.plane = lead + (axis[1].count + 2 * axis[1].ghosts) * layout.row;
  layout.origin = axis[2].ghosts * layout.plane + axis[1].ghosts * layout.row + lead;
  layout.size = (axis[2].count + 2 * axis[2].ghosts) * layout.plane;
  const ptrdiff_t stride[3] = {layout.block, layout.row, layout.plane};
  for (int a = 0; a < 3; a++)
    for (int o = -YLEM_GHOSTS; o <= YLEM_GHOSTS; o++)
      layout.hop[a][YLEM_GHOSTS + o] = o * stride[a] * (ptrdiff_t)sizeof(double);
  return layout;
}

#define FOR_CELLS(grid, i, j, k) \
  for (int k = 0; k < (grid)->axis[2].count; k++) \
    for (int j = 0; j < (grid)->axis[1].count; j++) \
      for (int i = 0; i < (grid)->axis[0].count; i++)

void ylem_layout_extract(const ylem_layout *layout, const ylem_grid *grid, const double *state,
                         int slot, double *array) {
  const double *values = state + (ptrdiff_t)slot * layout->lanes;
  FOR_CELLS(grid, i, j, k) *array++ = values[ylem_offset(layout, i, j, k)];
}

void ylem_layout_insert(const ylem_layout *layout, const ylem_grid *grid, const double *array,
                        int slot, double *state) {
  double *values = state + (ptrdiff_t)slot * layout->lanes;
  FOR_CELLS(grid, i, j, k) values[ylem_offset(layout, i, j, k)] = *array++;
}
