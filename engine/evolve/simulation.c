/* Making a simulation, and giving it another gauge. */
#include "evolve/simulation.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"

static const ylem_gauge GEODESIC = {0};

ylem_config ylem_default_config(void) {
  return (ylem_config){.n = {32, 32, 32},
                       .length = {8, 8, 8},
                       .stretch = 1,
                       .scheme = YLEM_SHOCK_CAPTURING,
                       .w = 1.0 / 3,
                       .order = 4,
                       .cfl = 0.5,
                       .dissipation = 0.1};
}

static ylem_status check_config(const ylem_config *config, ylem_error *error) {
  if ((unsigned)config->scheme > YLEM_SHOCK_CAPTURING)
    return YLEM_FAIL(error, YLEM_INVALID, "unknown fluid scheme");
  if (!(config->w > 0 && config->w <= 1))
    return YLEM_FAIL(error, YLEM_INVALID, "w must be above 0 and at most 1, not %g", config->w);
  if (config->order != 4 && config->order != 6)
    return YLEM_FAIL(error, YLEM_INVALID, "order must be 4 or 6, not %d", config->order);
  if (!(config->cfl > 0 && isfinite(config->cfl) && config->dt >= 0 && isfinite(config->dt)))
    return YLEM_FAIL(error, YLEM_INVALID, "cfl and dt must be positive and finite");
  if (!(config->dissipation >= 0 && isfinite(config->dissipation)))
    return YLEM_FAIL(error, YLEM_INVALID, "dissipation must be finite and not negative");
  return YLEM_OK;
}

/* All of a simulation that does not depend on its gauge. */
static ylem_status lay_foundation(ylem_sim *sim, const ylem_config *config, ylem_error *error) {
  YLEM_TRY(check_config(config, error));
  sim->config = *config;
  FOR(a) sim->far_point[a] = config->length[a] / 2;
  sim->kernel = ylem_choose_kernel(error);
  return sim->kernel ? ylem_grid_init(&sim->grid, config, error) : YLEM_INVALID;
}

static ylem_status find_layout(const ylem_sim *sim, const ylem_gauge *gauge, ylem_layout *layout,
                               ylem_error *error) {
  const int *n = sim->config.n;
  const double cells =
      (double)sim->grid.axis[0].cells * sim->grid.axis[1].cells * sim->grid.axis[2].cells;
  if (cells > 1e14)
    return YLEM_FAIL(error, YLEM_NO_MEMORY, "%d × %d × %d cells need over %.0f GB of memory", n[0],
                     n[1], n[2], cells * 432 / 1e9);
  ylem_field_set fields;
  YLEM_TRY(ylem_field_set_init(&fields, sim->config.scheme, gauge, error));
  *layout = ylem_layout_of(&sim->grid, &fields, sim->kernel->lanes);
  return YLEM_OK;
}

ylem_status ylem_memory_needed(const ylem_config *config, const ylem_gauge *gauge, double *bytes,
                               ylem_error *error) {
  ylem_sim sim = {0};
  ylem_layout layout;
  ylem_status status = lay_foundation(&sim, config, error);
  if (status == YLEM_OK) status = find_layout(&sim, gauge ? gauge : &GEODESIC, &layout, error);
  if (status == YLEM_OK) *bytes = ylem_storage_bytes(&sim.grid, &layout);
  ylem_grid_release(&sim.grid);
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
static void carry_over(const ylem_sim *sim, const ylem_storage *old) {
  const ylem_layout *layout = &sim->storage.layout;
  const ylem_field_set *fields = &layout->fields;
  int old_slot[YLEM_FIELD_COUNT];
  for (int slot = 0; slot < fields->evolved; slot++)
    old_slot[slot] = ylem_field_set_find(&old->layout.fields, fields->name[fields->field[slot]]);
  const ylem_box box = ylem_grid_box(&sim->grid);
  const int lanes = layout->lanes;
#pragma omp parallel for collapse(2) if (ylem_grid_wants_threads(&sim->grid))
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      for (int i = 0; i < box.end[0]; i += lanes)
        for (int slot = 0; slot < fields->evolved; slot++) {
          double *to = sim->storage.next + ylem_offset(layout, i, j, k) + (ptrdiff_t)slot * lanes;
          const double value = background(&sim->config, fields->field[slot]);
          for (int lane = 0; lane < lanes; lane++) to[lane] = value;
          if (old_slot[slot] == YLEM_ABSENT) continue;
          memcpy(to,
                 old->now + ylem_offset(&old->layout, i, j, k) + (ptrdiff_t)old_slot[slot] * lanes,
                 (size_t)lanes * sizeof(double));
        }
}

/* Builds the gauge into `trial`, a copy of the simulation, with storage of its own if need be. */
static ylem_status try_gauge(ylem_sim *trial, const ylem_sim *sim, const ylem_gauge *gauge,
                             const ylem_layout *layout, bool needs_storage, ylem_error *error) {
  ylem_status status = ylem_gauge_compile(&trial->gauge, gauge, &layout->fields, error);
  if (needs_storage) {
    trial->storage = (ylem_storage){0};
    if (status == YLEM_OK)
      status = ylem_check_memory(ylem_storage_bytes(&sim->grid, layout), error);
    status = ylem_ranks_agree(status, error); /* before any rank's pages count against another */
    if (status == YLEM_OK) status = ylem_storage_init(&trial->storage, &sim->grid, layout, error);
  }
  YLEM_TRY(ylem_ranks_agree(status, error));
  if (needs_storage)
    carry_over(trial, &sim->storage);
  else if (trial->gauge.sets_lapse)
    ylem_storage_copy(layout, sim->storage.now, trial->storage.next);
  else
    return YLEM_OK;
  return ylem_commit_draft(trial, sim->clock.progress.t, error);
}

ylem_status ylem_sim_set_gauge(ylem_sim *sim, const ylem_gauge *gauge, ylem_error *error) {
  if (!gauge) gauge = &GEODESIC;
  ylem_layout layout;
  YLEM_TRY(find_layout(sim, gauge, &layout, error));
  const bool needs_storage = !ylem_field_set_equal(&layout.fields, &sim->storage.layout.fields);
  ylem_sim trial = *sim;
  const ylem_status status = try_gauge(&trial, sim, gauge, &layout, needs_storage, error);
  ylem_sim *loser = status == YLEM_OK ? sim : &trial;
  ylem_gauge_release(&loser->gauge);
  if (needs_storage) ylem_storage_release(&loser->storage);
  if (status == YLEM_OK) *sim = trial;
  return status;
}

ylem_status ylem_sim_set_far_point(ylem_sim *sim, const double point[3], ylem_error *error) {
  FOR(a)
    if (!isfinite(point[a])) return YLEM_FAIL(error, YLEM_INVALID, "the far point is not finite");
  if (ylem_grid_is_rotated(&sim->grid) || SUM(a, point[a] != sim->far_point[a]) == 0)
    return YLEM_OK;
  ylem_sim trial = *sim;
  FOR(a) trial.far_point[a] = point[a];
  trial.clock.pace_gauge = 0;
  if (trial.gauge.sets_lapse) {
    ylem_storage_copy(&sim->storage.layout, sim->storage.now, trial.storage.next);
    YLEM_TRY(ylem_commit_draft(&trial, sim->clock.progress.t, error));
  }
  *sim = trial;
  return YLEM_OK;
}

ylem_status ylem_sim_create(const ylem_config *config, const ylem_gauge *gauge, ylem_sim **sim,
                            ylem_error *error) {
  *sim = ylem_allocate(1, sizeof **sim, error);
  ylem_status status = *sim ? lay_foundation(*sim, config, error) : YLEM_NO_MEMORY;
  const ylem_status agreed = ylem_ranks_agree(status, error);
  status = status == YLEM_OK && agreed == YLEM_OK ? ylem_sim_set_gauge(*sim, gauge, error) : agreed;
  if (status != YLEM_OK) {
    ylem_sim_destroy(*sim);
    *sim = NULL;
  }
  return status;
}

void ylem_sim_destroy(ylem_sim *sim) {
  if (!sim) return;
  ylem_gauge_release(&sim->gauge);
  ylem_storage_release(&sim->storage);
  ylem_grid_release(&sim->grid);
  free(sim);
}
