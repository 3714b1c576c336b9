/* From fine cells to coarse ones: along z and y on whole blocks of the layout, and then along x. */
#include "base/tensor.h"
#include "base/threads.h"
#include "hierarchy/interpolate.h"
#include "hierarchy/transfer.h"

enum { MOST_LANES = 8, BLOCK = MOST_LANES * YLEM_FIELD_LIMIT };
enum { RUN = 32, FINE_RUN = 2 * RUN + YLEM_TAPS + 2 * MOST_LANES };

ylem_box ylem_restricted_cells(const ylem_grid *grid) {
  ylem_box box;
  FOR(a) {
    const ylem_axis *axis = &grid->axis[a];
    box.first[a] = axis->low == YLEM_EDGE_COARSE;
    box.end[a] = axis->ghosts ? axis->cells / 2 - (axis->high == YLEM_EDGE_COARSE) : 1;
  }
  return box;
}

/* One block, taken to the middle between its row and plane and the next ones. */
static void restrict_block(const ylem_level *fine, const double *block, double *out) {
  const ylem_layout *layout = &fine->storage.layout;
  const ylem_grouping grouping =
      ylem_grouping_of(&fine->config, layout->fields.evolved, layout->lanes);
  if (!fine->grid.axis[2].ghosts) {
    memcpy(out, block, (size_t)grouping.size * sizeof *out);
  } else if (!fine->grid.axis[1].ghosts) {
    ylem_interpolate(&YLEM_RESTRICTION, block, layout->plane, grouping, 1, out);
  } else {
    double rows[YLEM_TAPS * BLOCK];
    for (ptrdiff_t n = 0; n < YLEM_TAPS; n++)
      ylem_interpolate(&YLEM_RESTRICTION, block + (n - YLEM_TAPS_BEFORE) * layout->row,
                       layout->plane, grouping, 1, rows + n * grouping.size);
    ylem_interpolate(&YLEM_RESTRICTION, rows + YLEM_TAPS_BEFORE * grouping.size, grouping.size,
                     grouping, 1, out);
  }
}

/* The mean of the fine cells in a coarse one. `row` is the first that they lie in. */
static void average(const ylem_level *fine, const double *row, int i, double *cell) {
  const ylem_layout *layout = &fine->storage.layout;
  const int rows = fine->grid.axis[1].ghosts ? 2 : 1, planes = fine->grid.axis[2].ghosts ? 2 : 1;
  for (ptrdiff_t slot = 0; slot < layout->fields.evolved; slot++) {
    double sum = 0;
    for (int n = 0; n < 2 * rows * planes; n++)
      sum += row[ylem_offset(layout, 2 * i + n % 2, n / 2 % rows, n / 2 / rows) +
                 slot * layout->lanes];
    cell[slot] = sum / (2 * rows * planes);
  }
}

/* The coarse cells [first, end) of one row. */
static void restrict_run(const ylem_level *fine, const double *row, int first, int end,
                         double *out) {
  const ylem_layout *layout = &fine->storage.layout;
  const ylem_grouping grouping = ylem_grouping_of(&fine->config, layout->fields.evolved, 1);
  const ptrdiff_t slots = grouping.size;
  const int lanes = layout->lanes, start = (2 * first - YLEM_TAPS_BEFORE) & -lanes;
  double block[BLOCK], line[FINE_RUN * YLEM_FIELD_LIMIT];
  for (int i = start; i < 2 * end + YLEM_TAPS_BEFORE; i += lanes) {
    restrict_block(fine, row + ylem_offset(layout, i, 0, 0), block);
    for (ptrdiff_t lane = 0; lane < lanes; lane++)
      for (ptrdiff_t slot = 0; slot < slots; slot++)
        line[(i - start + lane) * slots + slot] = block[slot * lanes + lane];
  }
  for (int i = first; i < end; i++, out += slots) {
    ylem_interpolate(&YLEM_RESTRICTION, line + (2 * i - start) * slots, slots, grouping, 1, out);
    if (!ylem_cell_is_physical(&fine->config, out)) average(fine, row, i, out);
  }
}

/* A coarse row is made by the rank that has the first of its fine rows. */
static void restrict_row(const ylem_level *fine, const double *state, const ylem_parcel *coarse,
                         int j, int k) {
  const ylem_axis *y = &fine->grid.axis[1], *z = &fine->grid.axis[2];
  const int row = 2 * j - y->first, plane = 2 * k - z->first, end = coarse->box.end[0];
  if (row < 0 || row >= y->count || plane < 0 || plane >= z->count) return;
  for (int i = coarse->box.first[0]; i < end; i += RUN)
    restrict_run(fine, state + ylem_offset(&fine->storage.layout, 0, row, plane), i,
                 i + RUN < end ? i + RUN : end, ylem_parcel_at(coarse, i, j, k));
}

static void restrict_rows(const ylem_level *fine, const double *state, const ylem_parcel *coarse) {
  const ylem_box box = coarse->box;
#pragma omp for collapse(2) nowait
  for (int k = box.first[2]; k < box.end[2]; k++)
    for (int j = box.first[1]; j < box.end[1]; j++) restrict_row(fine, state, coarse, j, k);
}

void ylem_restrict(const ylem_level *fine, const double *state, const ylem_parcel *coarse) {
  const size_t size = (size_t)ylem_parcel_stride(coarse, 3);
  if (fine->grid.is_split) memset(coarse->values, 0, size * sizeof(double));
  ON_THREADS(ylem_grid_wants_threads(&fine->grid), restrict_rows(fine, state, coarse));
  if (fine->grid.is_split) ylem_ranks_merge(coarse->values, size);
}
