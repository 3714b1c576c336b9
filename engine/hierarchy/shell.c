#include "hierarchy/shell.h"

#include "base/memory.h"
#include "base/threads.h"
#include "hierarchy/transfer.h"
#include "kernel/equations.h"

/* Each face is cut from what the earlier ones have left, so that no ghost is filled twice. */
static void cut_face(ylem_shell *shell, const ylem_level *level, ylem_box *rest, int a,
                     bool is_high) {
  ylem_face *face = &shell->faces[shell->count++];
  face->ghosts = *rest;
  if (is_high)
    face->ghosts.first[a] = rest->end[a] = level->grid.axis[a].cells;
  else
    face->ghosts.end[a] = rest->first[a] = 0;
  for (int n = 0; n <= YLEM_SAMPLES; n++)
    face->coarse[n] = (ylem_parcel){ylem_coarse_support(&level->grid, &face->ghosts),
                                    level->storage.layout.fields.evolved, NULL};
}

size_t ylem_shell_plan(ylem_shell *shell, const ylem_level *level) {
  const ylem_axis *axis = level->grid.axis;
  ylem_box rest;
  FOR(a) {
    rest.first[a] = -axis[a].ghosts;
    rest.end[a] = axis[a].cells + axis[a].ghosts;
  }
  *shell = (ylem_shell){0};
  for (int a = 2; a >= 0; a--) {
    if (axis[a].low == YLEM_EDGE_COARSE) cut_face(shell, level, &rest, a, false);
    if (axis[a].high == YLEM_EDGE_COARSE) cut_face(shell, level, &rest, a, true);
  }
  size_t size = 0;
  for (int f = 0; f < shell->count; f++)
    size += (YLEM_SAMPLES + 1) * (size_t)ylem_parcel_stride(shell->faces[f].coarse, 3);
  return size;
}

ylem_status ylem_shell_allocate(ylem_shell *shell, const ylem_level *level, ylem_error *error) {
  const size_t size = ylem_shell_plan(shell, level);
  double *next = shell->memory = ylem_allocate(size, sizeof(double), error);
  if (!next) return YLEM_NO_MEMORY;
  for (ylem_face *face = shell->faces; face < shell->faces + shell->count; face++)
    for (int n = 0; n <= YLEM_SAMPLES; n++, next += ylem_parcel_stride(face->coarse, 3))
      face->coarse[n].values = next;
  return YLEM_OK;
}

void ylem_shell_record(const ylem_shell *shell, int sample, const ylem_level *parent,
                       const double *state, const int offset[3]) {
  for (int f = 0; f < shell->count; f++)
    ylem_parcel_read(&shell->faces[f].coarse[sample], parent, state, offset);
}

static void blend_face(const ylem_face *face, const ylem_blend *blend) {
  const ylem_parcel *y = face->coarse;
  const double *y0 = y[0].values, *y1 = y[1].values, *y2 = y[2].values, *y3 = y[3].values,
               *y4 = y[4].values;
  const double w1 = blend->of[1], w2 = blend->of[2], w3 = blend->of[3], w4 = blend->of[4];
  const ptrdiff_t size = ylem_parcel_stride(y, 3);
  double *out = y[YLEM_SAMPLES].values;
#pragma omp for simd
  for (ptrdiff_t n = 0; n < size; n++)
    out[n] = y0[n] + (w1 * (y1[n] - y0[n]) + w2 * (y2[n] - y0[n]) + w3 * (y3[n] - y0[n]) +
                      w4 * (y4[n] - y0[n]));
}

static void fill_faces(const ylem_shell *shell, const ylem_blend *blend, const ylem_level *level,
                       double *state) {
  for (const ylem_face *face = shell->faces; face < shell->faces + shell->count; face++) {
    if (blend) blend_face(face, blend);
    ylem_prolong(level, &face->coarse[blend ? YLEM_SAMPLES : 0], face->ghosts, state);
  }
}

void ylem_shell_fill(const ylem_shell *shell, const ylem_blend *blend, const ylem_level *level,
                     double *state) {
  ON_THREADS(ylem_grid_wants_threads(&level->grid), fill_faces(shell, blend, level, state));
}

static void set_ghost_lapse(const ylem_level *level, const ylem_routine *routine,
                            const int index[3], Cell *cell, double *state) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_axis *axis = level->grid.axis;
  const ptrdiff_t lanes = layout->lanes;
  double *ghost =
      state + ylem_offset(layout, index[0], index[1] - axis[1].first, index[2] - axis[2].first);
  for (int slot = 0; slot < layout->fields.count; slot++)
    cell->value[layout->fields.field[slot]] = ghost[slot * lanes];
  FOR(a) {
    cell->position[a] = axis[a].position[index[a]];
    cell->spacing[a] = 1 / axis[a].di_dx[index[a]];
  }
  run_routine(routine, cell);
  ghost[YLEM_ALPHA * lanes] = routine_output(routine, cell, 0);
}

static void set_lapses(const ylem_shell *shell, const ylem_program *lapse, const ylem_level *level,
                       double *state) {
  Cell cell;
  start_routine(&lapse->main, lapse->uniform, &cell);
  for (int f = 0; f < shell->count; f++) {
    const ylem_box box = ylem_own_part(&level->grid, shell->faces[f].ghosts);
#pragma omp for collapse(2) nowait
    for (int k = box.first[2]; k < box.end[2]; k++)
      for (int j = box.first[1]; j < box.end[1]; j++)
        for (int i = box.first[0]; i < box.end[0]; i++)
          set_ghost_lapse(level, &lapse->main, (const int[]){i, j, k}, &cell, state);
  }
}

void ylem_shell_set_lapse(const ylem_shell *shell, const ylem_program *lapse,
                          const ylem_level *level, double *state) {
  const ylem_needs needs = needs_of(&lapse->main);
  for (int field = 0; field < YLEM_FIELD_LIMIT; field++)
    if (needs.of[field] > NEED_VALUE) return;
  if (shell->count)
    ON_THREADS(ylem_grid_wants_threads(&level->grid), set_lapses(shell, lapse, level, state));
}
