/* From coarse cells to fine ones: along z, then y, then x, in tiles that fit on the stack. */
#include "base/tensor.h"
#include "hierarchy/interpolate.h"
#include "hierarchy/transfer.h"

enum { TILE = 32, COARSE_TILE = TILE / 2 + YLEM_TAPS };

static int lesser(int a, int b) { return a < b ? a : b; }
static int greater(int a, int b) { return a > b ? a : b; }

ylem_box ylem_coarse_support(const ylem_grid *grid, const ylem_box *fine) {
  ylem_box coarse = *fine;
  FOR(a)
    if (grid->axis[a].ghosts) {
      coarse.first[a] = ylem_coarse_cell(fine->first[a] + 1) - YLEM_TAPS / 2;
      coarse.end[a] = ylem_coarse_cell(fine->end[a]) + YLEM_TAPS / 2;
    }
  return coarse;
}

ylem_box ylem_own_part(const ylem_grid *grid, ylem_box box) {
  FOR(a) {
    const ylem_axis *axis = &grid->axis[a];
    box.first[a] = greater(box.first[a], axis->first - axis->ghosts);
    box.end[a] =
        greater(box.first[a], lesser(box.end[a], axis->first + axis->count + axis->ghosts));
  }
  return box;
}

/* Where the interpolated cell is not physical, it takes the values of the coarse one. */
static void prolong_row(const ylem_level *fine, const ylem_parcel *coarse, const ylem_parcel *row,
                        const ylem_box *tile, int j, double *state) {
  const ylem_grouping grouping = ylem_grouping_of(&fine->config, coarse->slots, 1);
  const ylem_axis *axis = fine->grid.axis;
  const int k = tile->first[2];
  for (int i = tile->first[0]; i < tile->end[0]; i++) {
    double values[YLEM_FIELD_LIMIT];
    const double *from = row->values + (ylem_coarse_cell(i) - row->box.first[0]) * grouping.size;
    ylem_interpolate(&YLEM_PROLONGATION, from, ylem_coarse_way(i) * grouping.size, grouping, 1,
                     values);
    const double *cell =
        ylem_cell_is_physical(&fine->config, values)
            ? values
            : ylem_parcel_at(coarse, ylem_coarse_cell(i), ylem_coarse_cell(j), ylem_coarse_cell(k));
    ylem_cell_store(fine, cell, state, i, j - axis[1].first, k - axis[2].first);
  }
}

/* Interpolates a run of cells along x from a parcel's cell on, to the fine index along y or z. */
static void across(const ylem_level *fine, const ylem_parcel *from, const double *cell, int axis,
                   int index, const ylem_parcel *to, double *out) {
  const ylem_grouping grouping = ylem_grouping_of(&fine->config, from->slots, 1);
  const ptrdiff_t cells = to->box.end[0] - to->box.first[0];
  if (fine->grid.axis[axis].ghosts)
    ylem_interpolate(&YLEM_PROLONGATION, cell,
                     ylem_coarse_way(index) * ylem_parcel_stride(from, axis), grouping, cells, out);
  else
    memcpy(out, cell, (size_t)(cells * grouping.size) * sizeof *out);
}

/* The tile is one plane thick. */
static void prolong_tile(const ylem_level *fine, const ylem_parcel *coarse, const ylem_box *tile,
                         double *state) {
  double plane_values[COARSE_TILE * COARSE_TILE * YLEM_FIELD_LIMIT];
  double row_values[COARSE_TILE * YLEM_FIELD_LIMIT];
  const ylem_box under = ylem_coarse_support(&fine->grid, tile);
  const ylem_parcel plane = {under, coarse->slots, plane_values},
                    row = {under, coarse->slots, row_values};
  const int i = under.first[0], k = tile->first[2];
  for (int j = under.first[1]; j < under.end[1]; j++)
    across(fine, coarse, ylem_parcel_at(coarse, i, j, ylem_coarse_cell(k)), 2, k, &plane,
           ylem_parcel_at(&plane, i, j, under.first[2]));
  for (int j = tile->first[1]; j < tile->end[1]; j++) {
    across(fine, &plane, ylem_parcel_at(&plane, i, ylem_coarse_cell(j), under.first[2]), 1, j, &row,
           row_values);
    prolong_row(fine, coarse, &row, tile, j, state);
  }
}

void ylem_prolong(const ylem_level *fine, const ylem_parcel *coarse, ylem_box box, double *state) {
  box = ylem_own_part(&fine->grid, box);
#pragma omp for collapse(3) nowait
  for (int k = box.first[2]; k < box.end[2]; k++)
    for (int j = box.first[1]; j < box.end[1]; j += TILE)
      for (int i = box.first[0]; i < box.end[0]; i += TILE) {
        const ylem_box tile = {{i, j, k},
                               {lesser(i + TILE, box.end[0]), lesser(j + TILE, box.end[1]), k + 1}};
        prolong_tile(fine, coarse, &tile, state);
      }
}
