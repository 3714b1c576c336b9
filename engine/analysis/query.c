/* Asking for a formula's values. */
#include "analysis/query.h"

#include "base/error.h"
#include "evolve/simulation.h"
#include "level/evaluate.h"

ylem_status ylem_sim_sample(const ylem_sim *sim, const ylem_formula *formula, const double *points,
                            size_t point_count, double *values, ylem_error *error) {
  for (size_t n = 0; n < 3 * point_count; n++)
    if (!isfinite(points[n])) return YLEM_FAIL(error, YLEM_INVALID, "a coordinate is not finite");
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->level, sim->clock.t, formula, &program, error));
  ylem_evaluate_points(&sim->level, sim->level.storage.now, &program.main, program.uniform, points,
                       point_count, values);
  ylem_program_release(&program);
  return YLEM_OK;
}

ylem_status ylem_sim_summarise(const ylem_sim *sim, const ylem_formula *formula,
                               ylem_summary *summary, ylem_error *error) {
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->level, sim->clock.t, formula, &program, error));
  *summary = ylem_reduce(&sim->level, sim->level.storage.now, &program.main, program.uniform);
  ylem_program_release(&program);
  return YLEM_OK;
}

ylem_status ylem_sim_summarise_box(const ylem_sim *sim, const ylem_formula *formula,
                                   ylem_summary *summary, ylem_error *error) {
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->level, sim->clock.t, formula, &program, error));
  *summary = ylem_reduce_box(&sim->level, sim->level.storage.now, &program.main, program.uniform);
  ylem_program_release(&program);
  return YLEM_OK;
}
