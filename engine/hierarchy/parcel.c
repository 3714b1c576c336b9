#include "hierarchy/parcel.h"

#include "base/threads.h"
#include "kernel/recovery.h"

bool ylem_cell_is_physical(const ylem_config *config, const double *cell) {
  const Tensor gamma_uu = physical_inverse(cell[YLEM_W], cell + YLEM_GAMMA);
  const double W = cell[YLEM_W];
  const double determinant = SUM(i, cell[YLEM_GAMMA + sym(0, i)] * gamma_uu.c[0][i]);
  if (!(W > 0 && determinant > W * W / 2)) return false;
  return config->scheme == YLEM_VACUUM || excess_momentum(&gamma_uu, cell + YLEM_E) <= 0;
}

void ylem_cell_store(const ylem_level *level, const double *cell, double *state, int i, int j,
                     int k) {
  const ylem_domain domain = ylem_domain_of(level);
  const ylem_layout *layout = domain.layout;
  const ptrdiff_t lanes = layout->lanes, slots = layout->fields.count;
  double whole[YLEM_FIELD_LIMIT];
  memcpy(whole, cell, (size_t)layout->fields.evolved * sizeof *cell);
  if (level->config.scheme != YLEM_VACUUM) {
    ylem_report ignored = YLEM_EMPTY_REPORT;
    recover_primitives(&(Place){.domain = &domain, .report = &ignored}, whole, fabs(cell[YLEM_E]));
  }
  double *to = state + ylem_offset(layout, i, j, k);
  for (ptrdiff_t slot = 0; slot < slots; slot++) to[slot * lanes] = whole[slot];
}

/* The local index of the cell that a global one repeats, or −1 if another rank has it. */
static int local_source(const ylem_grid *grid, int a, int cell, unsigned *mirrors) {
  const ylem_axis *axis = &grid->axis[a];
  bool mirrored = false;
  const int local = ylem_axis_source(axis, cell, &mirrored) - axis->first;
  if (mirrored) *mirrors |= 1U << a;
  return local >= 0 && local < axis->count ? local : -1;
}

static void read_row(const ylem_parcel *parcel, const ylem_level *level, const double *state,
                     const int offset[3], int j, int k) {
  const ylem_layout *layout = &level->storage.layout;
  const ptrdiff_t lanes = layout->lanes, slots = parcel->slots;
  unsigned row_mirrors = 0;
  const int row = local_source(&level->grid, 1, j + offset[1], &row_mirrors);
  const int plane = local_source(&level->grid, 2, k + offset[2], &row_mirrors);
  double *to = ylem_parcel_at(parcel, parcel->box.first[0], j, k);
  if (row < 0 || plane < 0) {
    memset(to, 0, (size_t)ylem_parcel_stride(parcel, 1) * sizeof *to);
    return;
  }
  for (int i = parcel->box.first[0]; i < parcel->box.end[0]; i++, to += slots) {
    unsigned mirrors = row_mirrors;
    const int column = local_source(&level->grid, 0, i + offset[0], &mirrors);
    const double *from = state + ylem_offset(layout, column, row, plane);
    const double *sign = level->storage.ghosts.sign[mirrors];
    for (ptrdiff_t slot = 0; slot < slots; slot++) to[slot] = sign[slot] * from[slot * lanes];
  }
}

static void read_rows(const ylem_parcel *parcel, const ylem_level *level, const double *state,
                      const int offset[3]) {
  const ylem_box box = parcel->box;
#pragma omp for collapse(2) nowait
  for (int k = box.first[2]; k < box.end[2]; k++)
    for (int j = box.first[1]; j < box.end[1]; j++) read_row(parcel, level, state, offset, j, k);
}

void ylem_parcel_read(const ylem_parcel *parcel, const ylem_level *level, const double *state,
                      const int offset[3]) {
  ON_THREADS(ylem_grid_wants_threads(&level->grid), read_rows(parcel, level, state, offset));
  if (level->grid.is_split) ylem_ranks_merge(parcel->values, (size_t)ylem_parcel_stride(parcel, 3));
}

static void write_rows(const ylem_parcel *parcel, const ylem_level *level, double *state,
                       const int offset[3]) {
  const ylem_box box = parcel->box;
#pragma omp for collapse(2) nowait
  for (int k = box.first[2]; k < box.end[2]; k++)
    for (int j = box.first[1]; j < box.end[1]; j++) {
      unsigned none = 0;
      const int row = local_source(&level->grid, 1, j + offset[1], &none);
      const int plane = local_source(&level->grid, 2, k + offset[2], &none);
      for (int i = box.first[0]; i < box.end[0] && row >= 0 && plane >= 0; i++)
        ylem_cell_store(level, ylem_parcel_at(parcel, i, j, k), state,
                        local_source(&level->grid, 0, i + offset[0], &none), row, plane);
    }
}

void ylem_parcel_write(const ylem_parcel *parcel, const ylem_level *level, double *state,
                       const int offset[3]) {
  ON_THREADS(ylem_grid_wants_threads(&level->grid), write_rows(parcel, level, state, offset));
}
