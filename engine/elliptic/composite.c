#include "elliptic/composite.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "elliptic/newton.h"
#include "hierarchy/agree.h"
#include "hierarchy/query.h"

/* Steps, over the unknown. Below the first is rounding; below the second, no search is needed. */
static const double SMALLEST_STEP = 1e-10, SAFE_STEP = 1e-6;

typedef struct {
  ylem_composite *composite;
  const ylem_hierarchy *hierarchy;
  ylem_register which;
  double t;
} Problem;

static ylem_status init(ylem_composite *composite, const ylem_hierarchy *hierarchy,
                        const ylem_equation *equation, ylem_error *error) {
  if (hierarchy->model.grid.symmetry != YLEM_SPHERICAL)
    return YLEM_FAIL(error, YLEM_INVALID,
                     "cannot be solved on boxes of refinement, except on a spherical grid");
  composite->systems = ylem_allocate((size_t)hierarchy->count, sizeof(ylem_system), error);
  if (!composite->systems) return YLEM_NO_MEMORY;
  FOR_BLOCKS(hierarchy, block)
  YLEM_TRY(
      ylem_system_init(&composite->systems[composite->count++], &block->level, equation, error));
  return ylem_nested_init(&composite->nested, hierarchy, composite->systems, error);
}

ylem_status ylem_composite_init(ylem_composite *composite, const ylem_hierarchy *hierarchy,
                                const ylem_equation *equation, ylem_error *error) {
  *composite = (ylem_composite){0};
  return ylem_ranks_agree(init(composite, hierarchy, equation, error), error);
}

void ylem_composite_release(ylem_composite *composite) {
  for (int b = 0; b < composite->count; b++) ylem_system_release(&composite->systems[b]);
  free(composite->systems);
  ylem_nested_release(&composite->nested);
  *composite = (ylem_composite){0};
}

#define FOR_UNKNOWNS(composite, unknown) \
  for (const ylem_unknown *unknown = (composite)->nested.unknowns; \
       unknown < (composite)->nested.unknowns + (composite)->nested.banded.size; unknown++)

/* Subtracts a share of Newton's step, and makes the levels agree again. */
static void move(const Problem *problem, double share) {
  const ylem_composite *composite = problem->composite;
  const double *step = composite->nested.banded.column;
  FOR_UNKNOWNS(composite, cell)
  if (share != 0) composite->systems[cell->block].unknown[cell->i] -= share * *step++;
  for (int b = 0; b < composite->count; b++) {
    const ylem_level *level = &problem->hierarchy->blocks[b].level;
    ylem_system_store(&composite->systems[b], level, ylem_state(level, problem->which));
  }
  ylem_restrict_all(problem->hierarchy, problem->which);
  ylem_fill_shells(problem->hierarchy, problem->which);
}

/* Returns the norm of the residual. */
static double linearise(const Problem *problem) {
  const ylem_composite *composite = problem->composite;
  const ylem_hierarchy *hierarchy = problem->hierarchy;
  const ylem_program *first = composite->systems[0].programs; /* a radial equation needs only one */
  ylem_prepare(hierarchy, problem->which, problem->t, first);
  for (int b = 0; b < composite->count; b++) {
    const ylem_level *level = &hierarchy->blocks[b].level;
    ylem_prepare_like(hierarchy, problem->which, first, composite->systems[b].programs);
    ylem_system_evaluate(&composite->systems[b], level, ylem_state(level, problem->which));
  }
  double squares = 0;
  FOR_UNKNOWNS(composite, cell) squares += pow(ylem_nested_residual(composite->systems, cell), 2);
  return sqrt(squares);
}

static double scale_at(const ylem_composite *composite, const ylem_unknown *cell) {
  return composite->systems[cell->block].op.scale[cell->i];
}

static const ylem_unknown *first_not_elliptic(const ylem_composite *composite) {
  FOR_UNKNOWNS(composite, cell)
  if (scale_at(composite, cell) * scale_at(composite, composite->nested.unknowns) <= 0) return cell;
  return NULL;
}

static double residual_at(const ylem_composite *composite, const ylem_unknown *cell) {
  return fabs(composite->systems[cell->block].residual[cell->i] * scale_at(composite, cell));
}

static const ylem_unknown *worst_cell(const ylem_composite *composite) {
  const ylem_unknown *worst = composite->nested.unknowns;
  FOR_UNKNOWNS(composite, cell) {
    if (!isfinite(residual_at(composite, cell))) return cell;
    if (residual_at(composite, cell) > residual_at(composite, worst)) worst = cell;
  }
  return worst;
}

static ylem_status refuse(const ylem_composite *composite, const ylem_unknown *cell,
                          const char *why, ylem_error *error) {
  return ylem_refuse_equation(&composite->systems[cell->block], cell->i, why, error);
}

/* The largest step over the largest value that the unknown has had. */
static double relative_step(const ylem_composite *composite, double *largest) {
  const double *step = composite->nested.banded.column;
  double longest = 0;
  FOR_UNKNOWNS(composite, cell) {
    *largest = fmax(*largest, fabs(composite->systems[cell->block].unknown[cell->i]));
    longest = fmax(longest, fabs(*step++));
  }
  return longest == 0 ? 0 : longest / *largest;
}

/* Takes as much of the step as lowers the residual, and returns whether any does. */
static bool search(const Problem *problem, bool is_safe, double *norm) {
  for (int halving = 0; halving <= YLEM_MOST_HALVINGS; halving++) {
    move(problem, halving == 0 ? 1 : -ldexp(1, -halving));
    const double trial = linearise(problem);
    if (!(trial < *norm || (is_safe && isfinite(trial))) || first_not_elliptic(problem->composite))
      continue;
    *norm = trial;
    return true;
  }
  return false;
}

static ylem_status iterate(const Problem *problem, bool in_one_step, int *steps,
                           ylem_error *error) {
  ylem_composite *composite = problem->composite;
  double norm = linearise(problem), largest = 0;
  if (!isfinite(norm)) return refuse(composite, worst_cell(composite), "is not finite", error);
  const ylem_unknown *bad = first_not_elliptic(composite);
  if (bad) return refuse(composite, bad, YLEM_NOT_ELLIPTIC, error);
  while ((*steps)++ < YLEM_MOST_STEPS &&
         ylem_nested_step(&composite->nested, problem->hierarchy, composite->systems)) {
    const double step = relative_step(composite, &largest);
    if (in_one_step) move(problem, 1);
    if (in_one_step || step <= SMALLEST_STEP) return YLEM_OK;
    if (!search(problem, step <= SAFE_STEP, &norm)) break;
  }
  return refuse(composite, worst_cell(composite), YLEM_NOT_CONVERGING, error);
}

ylem_status ylem_composite_solve(ylem_composite *composite, const ylem_hierarchy *hierarchy,
                                 ylem_register which, double t, bool in_one_step,
                                 ylem_solution *solution, ylem_error *error) {
  const Problem problem = {composite, hierarchy, which, t};
  for (int b = 0; b < composite->count; b++) {
    const ylem_level *level = &hierarchy->blocks[b].level;
    ylem_system_load(&composite->systems[b], level, ylem_state(level, which),
                     composite->systems[b].unknown);
  }
  move(&problem, 0);
  *solution = (ylem_solution){0};
  YLEM_TRY(iterate(&problem, in_one_step, &solution->steps, error));
  const ylem_unknown *worst = worst_cell(composite);
  solution->iterations = solution->steps;
  solution->residual = residual_at(composite, worst);
  solution->site[0] = worst->radius;
  return YLEM_OK;
}
