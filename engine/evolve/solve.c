#include "evolve/solve.h"

#include "base/error.h"
#include "elliptic/draft.h"
#include "elliptic/lapse.h"
#include "evolve/simulation.h"
#include "hierarchy/agree.h"
#include "hierarchy/change.h"

ylem_status ylem_sim_solve(ylem_sim *sim, const ylem_equation *equation, ylem_solution *solution,
                           ylem_error *error) {
  ylem_error cause;
  const ylem_status status =
      ylem_draft_solution(&sim->hierarchy, sim->clock.t, equation, solution, &cause);
  if (status == YLEM_OK) return ylem_commit_drafts(&sim->hierarchy, sim->clock.t, error);
  return YLEM_FAIL(error, status, "%s%s", status == YLEM_INVALID ? "the equation " : "",
                   cause.message);
}

ylem_status ylem_sim_set_elliptic_gauge(ylem_sim *sim, const ylem_gauge *gauge,
                                        const ylem_equation *equation, ylem_error *error) {
  if (gauge->lapse || gauge->lapse_rate)
    return YLEM_FAIL(error, YLEM_INVALID, "give the lapse, its rate or its equation: only one");
  ylem_lapse_solver solver = {0};
  YLEM_TRY(ylem_lapse_solver_create(&sim->hierarchy, equation, &solver, error));
  return ylem_hierarchy_set_gauge(&sim->hierarchy, sim->clock.t, gauge, &solver, error);
}
