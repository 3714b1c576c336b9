#include "elliptic/lapse.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "elliptic/newton.h"
#include "level/stages.h"

static const double TOLERANCE = 1e-6;
static const double LEAST_MEAN = 1e-4; /* of the lapse, over its value outside */

typedef struct {
  ylem_newton newton;
  bool is_linear;
} Lapse;

/* The stages end at t + h/2, t + h/2, t + h and t + h. So each starts from the lapse of the one
 * before, but for the third, which extrapolates. Nothing is carried from step to step. */
static void guess(ylem_newton *newton, const ylem_level *level, const double *state, int stage) {
  ylem_system *system = &newton->system;
  if (stage == YLEM_NO_STAGE) ylem_system_load(system, level, state, system->unknown);
  if (stage == 0) ylem_system_load(system, level, level->storage.now, system->unknown);
  if (stage != 2) return;
  ylem_system_load(system, level, level->storage.now, newton->start);
  ylem_lattice_add(&system->op.lattice, system->unknown, -1, newton->start, newton->step);
  ylem_lattice_add(&system->op.lattice, system->unknown, 1, newton->step, system->unknown);
}

/* In a periodic box, an equation without a source is solved by α = 0. */
static ylem_status check_advances(const ylem_system *system, ylem_error *error) {
  const ylem_lattice *lattice = &system->op.lattice;
  const double mean = ylem_lattice_dot(lattice, lattice->weight, system->unknown, 1);
  if (mean > LEAST_MEAN * system->outside) return YLEM_OK;
  return YLEM_FAIL(
      error, YLEM_INVALID,
      "the slicing's equation has no solution that goes forward in time: the mean lapse is %.3g",
      mean);
}

/* A state that may be saved is checked, so that loading it changes no bit. */
static ylem_status solve(void *context, const ylem_level *level, double *state, double t, int stage,
                         ylem_error *error) {
  Lapse *lapse = context;
  const bool may_be_saved = stage == YLEM_NO_STAGE || stage == YLEM_STAGES - 1;
  guess(&lapse->newton, level, state, stage);
  ylem_error cause;
  const ylem_status status =
      ylem_newton_solve(&lapse->newton, level, state, t, lapse->is_linear && !may_be_saved, &cause);
  if (status != YLEM_OK)
    return YLEM_FAIL(error, status, "the slicing's equation %s", cause.message);
  return check_advances(&lapse->newton.system, error);
}

static void destroy(void *context) {
  Lapse *lapse = context;
  if (lapse) ylem_newton_release(&lapse->newton);
  free(lapse);
}

ylem_status ylem_lapse_solver_create(const ylem_level *level, const ylem_equation *equation,
                                     ylem_lapse_solver *solver, ylem_error *error) {
  if (equation->field != YLEM_ALPHA || equation->rank != 0 || !isfinite(equation->outside))
    return YLEM_FAIL(error, YLEM_INVALID, "a slicing's equation needs α, and its value outside");
  Lapse *lapse = ylem_allocate(1, sizeof *lapse, error);
  ylem_status status = ylem_ranks_agree(lapse ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (lapse && status == YLEM_OK) {
    lapse->is_linear = equation->is_linear;
    status = ylem_newton_init(&lapse->newton, level, equation, TOLERANCE, error);
  }
  if (status == YLEM_OK)
    *solver = (ylem_lapse_solver){lapse, solve, destroy};
  else
    destroy(lapse);
  return status;
}
