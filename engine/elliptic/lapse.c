#include "elliptic/lapse.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "elliptic/composite.h"
#include "elliptic/newton.h"
#include "level/stages.h"

static const double TOLERANCE = 1e-6;
static const double LEAST_MEAN = 1e-4; /* of the lapse, over its value outside */

typedef struct {
  ylem_equation equation;
  ylem_newton newton;
  ylem_composite composite; /* for boxes, */
  int64_t edition;          /* as they were in this edition of the hierarchy */
  ylem_node nodes[];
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

static ylem_status solve_nested(Lapse *lapse, const ylem_hierarchy *hierarchy, ylem_register which,
                                double t, bool in_one_step, ylem_error *error) {
  if (lapse->edition != hierarchy->edition) {
    lapse->edition = -1;
    ylem_composite_release(&lapse->composite);
    YLEM_TRY(ylem_composite_init(&lapse->composite, hierarchy, &lapse->equation, error));
    lapse->edition = hierarchy->edition;
  }
  ylem_solution solution;
  return ylem_composite_solve(&lapse->composite, hierarchy, which, t, in_one_step, &solution,
                              error);
}

/* A state that may be saved is checked, so that loading it changes no bit. */
static ylem_status solve(void *context, const ylem_hierarchy *hierarchy, ylem_register which,
                         double t, int stage, ylem_error *error) {
  Lapse *lapse = context;
  const bool may_be_saved = stage == YLEM_NO_STAGE || stage == YLEM_STAGES - 1;
  const bool in_one_step = lapse->equation.is_linear && !may_be_saved,
             has_boxes = hierarchy->count > 1;
  ylem_error cause;
  if (!has_boxes)
    guess(&lapse->newton, ylem_root(hierarchy), ylem_state(ylem_root(hierarchy), which), stage);
  const ylem_status status =
      has_boxes ? solve_nested(lapse, hierarchy, which, t, in_one_step, &cause)
                : ylem_newton_solve(&lapse->newton, hierarchy, which, t, in_one_step, &cause);
  if (status != YLEM_OK)
    return YLEM_FAIL(error, status, "%s%s", status == YLEM_INVALID ? "the slicing's equation " : "",
                     cause.message);
  return check_advances(has_boxes ? lapse->composite.systems : &lapse->newton.system, error);
}

static void destroy(void *context) {
  Lapse *lapse = context;
  if (!lapse) return;
  ylem_newton_release(&lapse->newton);
  ylem_composite_release(&lapse->composite);
  free(lapse);
}

ylem_status ylem_lapse_solver_create(const ylem_hierarchy *hierarchy, const ylem_equation *equation,
                                     ylem_lapse_solver *solver, ylem_error *error) {
  if (equation->field != YLEM_ALPHA || equation->rank != 0 || !isfinite(equation->outside))
    return YLEM_FAIL(error, YLEM_INVALID, "a slicing's equation needs α, and its value outside");
  const size_t bytes = (size_t)equation->node_count * sizeof(ylem_node);
  Lapse *lapse = ylem_allocate(1, sizeof *lapse + bytes, error);
  ylem_status status = ylem_ranks_agree(lapse ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (lapse && status == YLEM_OK) {
    lapse->equation = *equation;
    lapse->equation.nodes = memcpy(lapse->nodes, equation->nodes, bytes);
    lapse->edition = -1;
    status = ylem_newton_init(&lapse->newton, ylem_root(hierarchy), equation, TOLERANCE, error);
  }
  if (status == YLEM_OK)
    *solver = (ylem_lapse_solver){lapse, solve, destroy};
  else
    destroy(lapse);
  return status;
}
