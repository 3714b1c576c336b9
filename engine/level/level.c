#include "level/level.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "fluid/eos.h"
#include "level/draft.h"

ylem_status ylem_level_init(ylem_level *level, const ylem_config *config, ylem_error *error) {
  *level = (ylem_level){.config = *config};
  FOR(a) level->far_point[a] = config->length[a] / 2;
  YLEM_TRY(ylem_eos_copy(config->scheme == YLEM_VACUUM ? NULL : config->eos, &level->eos, error));
  level->config.eos = level->eos;
  level->kernel = ylem_choose_kernel(error);
  return level->kernel ? ylem_grid_init(&level->grid, config, error) : YLEM_INVALID;
}

static void release_gauge(ylem_level *level) {
  ylem_gauge_release(&level->gauge);
  if (level->lapse_solver.destroy) level->lapse_solver.destroy(level->lapse_solver.context);
}

static bool imposes_lapse(const ylem_level *level) {
  return level->gauge.sets_lapse || level->lapse_solver.solve;
}

void ylem_level_release(ylem_level *level) {
  release_gauge(level);
  ylem_storage_release(&level->storage);
  ylem_grid_release(&level->grid);
  free(level->eos);
}

static ylem_status find_layout(const ylem_level *level, const ylem_gauge *gauge,
                               ylem_layout *layout, ylem_error *error) {
  const int *n = level->config.n;
  const double cells =
      (double)level->grid.axis[0].cells * level->grid.axis[1].cells * level->grid.axis[2].cells;
  if (cells > 1e14)
    return YLEM_FAIL(error, YLEM_NO_MEMORY, "%d × %d × %d cells need over %.0f GB of memory", n[0],
                     n[1], n[2], cells * 432 / 1e9);
  ylem_field_set fields;
  YLEM_TRY(ylem_field_set_init(&fields, level->config.scheme, gauge, error));
  if (level->eos) ylem_field_set_add_eos(&fields);
  *layout = ylem_layout_of(&level->grid, &fields, level->kernel->lanes);
  return YLEM_OK;
}

ylem_status ylem_level_bytes(const ylem_config *config, const ylem_gauge *gauge, double *bytes,
                             ylem_error *error) {
  ylem_level level;
  ylem_layout layout;
  ylem_status status = ylem_level_init(&level, config, error);
  if (status == YLEM_OK) status = find_layout(&level, gauge, &layout, error);
  if (status == YLEM_OK) *bytes = ylem_storage_bytes(&level.grid, &layout);
  ylem_level_release(&level);
  return status;
}

/* A homogeneous universe with a = H = 1, or flat space. */
static double background(const ylem_config *config, int field) {
  const bool is_diagonal = field == YLEM_GAMMA + sym(0, 0) || field == YLEM_GAMMA + sym(1, 1) ||
                           field == YLEM_GAMMA + sym(2, 2);
  if (field == YLEM_W || field == YLEM_ALPHA || is_diagonal) return 1;
  if (field == YLEM_K && config->scheme != YLEM_VACUUM) return -3;
  return field == YLEM_E ? 3 / (8 * PI) : 0;
}

/* Drafts a state in new storage: each field as it was in the old, or else the background. */
static void carry_over(const ylem_level *level, const ylem_storage *old) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_field_set *fields = &layout->fields;
  int old_slot[YLEM_FIELD_LIMIT];
  for (int slot = 0; slot < fields->evolved; slot++)
    old_slot[slot] = ylem_field_set_find(&old->layout.fields, fields->name[fields->field[slot]]);
  const ylem_box box = ylem_grid_box(&level->grid);
  const int lanes = layout->lanes;
#pragma omp parallel for collapse(2) if (ylem_grid_wants_threads(&level->grid))
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      for (int i = 0; i < box.end[0]; i += lanes)
        for (int slot = 0; slot < fields->evolved; slot++) {
          double *to = level->storage.next + ylem_offset(layout, i, j, k) + (ptrdiff_t)slot * lanes;
          const double value = background(&level->config, fields->field[slot]);
          for (int lane = 0; lane < lanes; lane++) to[lane] = value;
          if (old_slot[slot] == YLEM_ABSENT) continue;
          memcpy(to,
                 old->now + ylem_offset(&old->layout, i, j, k) + (ptrdiff_t)old_slot[slot] * lanes,
                 (size_t)lanes * sizeof(double));
        }
}

/* Builds the gauge into `trial`, a copy of the level, with storage of its own if need be. */
static ylem_status try_gauge(ylem_level *trial, const ylem_level *level, double t,
                             const ylem_gauge *gauge, const ylem_layout *layout, bool needs_storage,
                             ylem_error *error) {
  ylem_status status = ylem_gauge_compile(&trial->gauge, gauge, &layout->fields, error);
  if (needs_storage) {
    trial->storage = (ylem_storage){0};
    if (status == YLEM_OK)
      status = ylem_check_memory(ylem_storage_bytes(&level->grid, layout), error);
    status = ylem_ranks_agree(status, error); /* before any rank's pages count against another */
    if (status == YLEM_OK) status = ylem_storage_init(&trial->storage, &level->grid, layout, error);
  }
  YLEM_TRY(ylem_ranks_agree(status, error));
  if (needs_storage)
    carry_over(trial, &level->storage);
  else if (imposes_lapse(trial))
    ylem_storage_copy(layout, level->storage.now, trial->storage.next);
  else
    return YLEM_OK;
  return ylem_commit_draft(trial, t, error);
}

ylem_status ylem_level_set_gauge(ylem_level *level, double t, const ylem_gauge *gauge,
                                 const ylem_lapse_solver *solver, ylem_error *error) {
  ylem_level trial = *level;
  trial.gauge = (ylem_compiled_gauge){0};
  trial.lapse_solver = solver ? *solver : (ylem_lapse_solver){0};
  ylem_layout layout = {0};
  ylem_status status = find_layout(level, gauge, &layout, error);
  const bool needs_storage =
      status == YLEM_OK && !ylem_field_set_equal(&layout.fields, &level->storage.layout.fields);
  if (status == YLEM_OK) status = try_gauge(&trial, level, t, gauge, &layout, needs_storage, error);
  ylem_level *loser = status == YLEM_OK ? level : &trial;
  release_gauge(loser);
  if (needs_storage) ylem_storage_release(&loser->storage);
  if (status == YLEM_OK) *level = trial;
  return status;
}

ylem_status ylem_level_set_far_point(ylem_level *level, double t, const double point[3],
                                     ylem_error *error) {
  if (ylem_grid_is_rotated(&level->grid) || SUM(a, point[a] != level->far_point[a]) == 0)
    return YLEM_OK;
  ylem_level trial = *level;
  FOR(a) trial.far_point[a] = point[a];
  if (imposes_lapse(&trial)) {
    ylem_storage_copy(&level->storage.layout, level->storage.now, trial.storage.next);
    YLEM_TRY(ylem_commit_draft(&trial, t, error));
  }
  *level = trial;
  return YLEM_OK;
}
