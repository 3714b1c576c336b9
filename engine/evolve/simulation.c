#include "evolve/simulation.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "evolve/refine.h"
#include "hierarchy/change.h"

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

static ylem_status lay_out(ylem_hierarchy *hierarchy, const ylem_config *config,
                           const ylem_gauge *gauge, ylem_extent *extents, int count,
                           ylem_error *error) {
  ylem_field_set fields;
  YLEM_TRY(ylem_hierarchy_init(hierarchy, config, error));
  YLEM_TRY(ylem_hierarchy_fields(hierarchy, gauge ? gauge : &GEODESIC, &fields, error));
  YLEM_TRY(ylem_extents_arrange(&hierarchy->model.grid, extents, &count, error));
  return ylem_trial_lay_out(hierarchy, &fields, extents, count, error);
}

ylem_status ylem_memory_with_boxes(const ylem_config *config, const ylem_gauge *gauge,
                                   ylem_extent *extents, int count, double *bytes,
                                   ylem_error *error) {
  YLEM_TRY(check_config(config, error));
  ylem_hierarchy hierarchy;
  const ylem_status status = lay_out(&hierarchy, config, gauge, extents, count, error);
  if (status == YLEM_OK) *bytes = ylem_hierarchy_bytes(&hierarchy);
  ylem_hierarchy_release(&hierarchy);
  return status;
}

ylem_status ylem_memory_needed(const ylem_config *config, const ylem_gauge *gauge, double *bytes,
                               ylem_error *error) {
  ylem_extent none;
  return ylem_memory_with_boxes(config, gauge, &none, 0, bytes, error);
}

ylem_status ylem_sim_set_gauge(ylem_sim *sim, const ylem_gauge *gauge, ylem_error *error) {
  return ylem_hierarchy_set_gauge(&sim->hierarchy, sim->clock.t, gauge ? gauge : &GEODESIC, NULL,
                                  error);
}

ylem_status ylem_sim_set_far_point(ylem_sim *sim, const double point[3], ylem_error *error) {
  FOR(a)
    if (!isfinite(point[a])) return YLEM_FAIL(error, YLEM_INVALID, "the far point is not finite");
  return ylem_hierarchy_set_far_point(&sim->hierarchy, sim->clock.t, point, error);
}

static ylem_status start(ylem_sim *sim, const ylem_config *config, ylem_error *error) {
  YLEM_TRY(check_config(config, error));
  return ylem_hierarchy_init(&sim->hierarchy, config, error);
}

ylem_status ylem_sim_create(const ylem_config *config, const ylem_gauge *gauge, ylem_sim **sim,
                            ylem_error *error) {
  *sim = ylem_allocate(1, sizeof **sim, error);
  ylem_status status = *sim ? start(*sim, config, error) : YLEM_NO_MEMORY;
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
  ylem_hierarchy_release(&sim->hierarchy);
  free(sim);
}
