/* Asking for a formula's values. */
#include "analysis/query.h"

#include "base/error.h"
#include "evolve/simulation.h"
#include "hierarchy/query.h"

ylem_status ylem_sim_sample(const ylem_sim *sim, const ylem_formula *formula, const double *points,
                            size_t point_count, double *values, ylem_error *error) {
  for (size_t n = 0; n < 3 * point_count; n++)
    if (!isfinite(points[n])) return YLEM_FAIL(error, YLEM_INVALID, "a coordinate is not finite");
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->hierarchy, sim->clock.t, formula, &program, error));
  ylem_evaluate_points(&sim->hierarchy, &program, points, point_count, values);
  ylem_program_release(&program);
  return YLEM_OK;
}

static ylem_status summarise(const ylem_sim *sim, const ylem_formula *formula, bool is_box,
                             ylem_summary *summary, ylem_error *error) {
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->hierarchy, sim->clock.t, formula, &program, error));
  *summary = ylem_summarise(&sim->hierarchy, YLEM_NOW, &program.main, program.uniform, is_box);
  ylem_program_release(&program);
  return YLEM_OK;
}

ylem_status ylem_sim_summarise(const ylem_sim *sim, const ylem_formula *formula,
                               ylem_summary *summary, ylem_error *error) {
  return summarise(sim, formula, false, summary, error);
}

ylem_status ylem_sim_summarise_box(const ylem_sim *sim, const ylem_formula *formula,
                                   ylem_summary *summary, ylem_error *error) {
  return summarise(sim, formula, true, summary, error);
}
