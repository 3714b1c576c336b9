#include "elliptic/newton.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"

static const double FORCING = 1e-6;        /* a linear solve need not cut the residual by more */
static const double SMALLEST_STEP = 1e-12; /* over the unknown; less than that is rounding */

/* Each rank holds 15 arrays for each component, two more, and one for each of the operator's terms.
 */
static ylem_status check_room(const ylem_grid *grid, const ylem_equation *equation,
                              ylem_error *error) {
  if (!grid->axis[2].ghosts) return YLEM_OK;
  const int components = ylem_components(equation->rank);
  double doubles = 15 * components + 2;
  for (int row = 0; row < components; row++)
    for (int column = 0; column < components; column++)
      for (int d = 0; d < YLEM_DERIVATIVES; d++)
        doubles += equation->jacobian[row][column][d] || (d >= YLEM_SLOPE && d < YLEM_BEND);
  FOR(a) doubles *= grid->axis[a].cells;
  return ylem_ranks_agree(ylem_check_memory(doubles * sizeof(double), error), error);
}

static ylem_status init(ylem_newton *newton, const ylem_level *level, const ylem_equation *equation,
                        ylem_error *error) {
  const ylem_lattice *lattice = &newton->system.op.lattice;
  YLEM_TRY(ylem_system_init(&newton->system, level, equation, error));
  YLEM_TRY(ylem_linear_init(&newton->linear, &newton->system.op, error));
  newton->step = ylem_lattice_allocate(lattice, 2 * lattice->components, error);
  if (!newton->step) return YLEM_NO_MEMORY;
  newton->start = newton->step + lattice->size;
  return YLEM_OK;
}

ylem_status ylem_newton_init(ylem_newton *newton, const ylem_level *level,
                             const ylem_equation *equation, double tolerance, ylem_error *error) {
  memset(newton, 0, sizeof *newton);
  YLEM_TRY(check_room(&level->grid, equation, error));
  const ylem_status status = init(newton, level, equation, error);
  /* On a line a step is exact, and so goes to rounding at no more cost. */
  newton->tolerance = newton->system.op.lattice.is_line ? 0 : tolerance;
  return ylem_ranks_agree(status, error);
}

void ylem_newton_release(ylem_newton *newton) {
  ylem_system_release(&newton->system);
  ylem_linear_release(&newton->linear);
  free(newton->step);
}

static double norm(const ylem_system *system, const double *values) {
  return sqrt(ylem_lattice_dot(&system->op.lattice, values, values, system->op.lattice.components));
}

/* ---- Saying what went wrong ---- */

#define FOR_CELLS(lattice, at) \
  for (ptrdiff_t plane = 0; plane < (lattice)->size; plane += (lattice)->plane) \
    for (ptrdiff_t row = plane; row < plane + (lattice)->n[1] * (lattice)->width; \
         row += (lattice)->width) \
      for (ptrdiff_t at = row; at < row + (lattice)->n[0]; at++)

/* As the equation was written. */
static double residual_at(const ylem_system *system, ptrdiff_t at) {
  const double scale = system->op.scale[at];
  return (system->residual[at] + system->offset[at / system->op.lattice.volume]) *
         (scale == 0 ? 1 : scale);
}

static ptrdiff_t worst_cell(const ylem_system *system) {
  ptrdiff_t worst = 0;
  double largest = 0;
  FOR_CELLS(&system->op.lattice, at) {
    const double residual = fabs(residual_at(system, at));
    if (!isfinite(residual)) return at;
    if (residual <= largest) continue;
    largest = residual;
    worst = at;
  }
  return worst;
}

/* The first cell without a definite matrix of the first cell's sign, or −1. */
static ptrdiff_t first_not_elliptic(const ylem_operator *op) {
  const ylem_lattice *lattice = &op->lattice;
  FOR_CELLS(lattice, at) {
    if (op->scale[at] == 0) return at;
    if (at == row && op->scale[at] * op->scale[at - at % lattice->volume] < 0) return at;
    if (at > row && op->scale[at] * op->scale[at - 1] < 0) return at;
  }
  return -1;
}

ylem_status ylem_refuse_equation(const ylem_system *system, ptrdiff_t at, const char *why,
                                 ylem_error *error) {
  double site[3];
  ylem_lattice_site(&system->op.lattice, at, site);
  const double residual = residual_at(system, at);
  return YLEM_FAIL(error, YLEM_INVALID,
                   "%s. The residual is %.3g at (x, y, z) = (%.4g, %.4g, %.4g)", why,
                   isnan(residual) ? NAN : residual, site[0], site[1], site[2]);
}

static ylem_status check_start(const ylem_system *system, double excess, ylem_error *error) {
  if (!isfinite(excess))
    return ylem_refuse_equation(system, worst_cell(system), "is not finite", error);
  const ptrdiff_t at = first_not_elliptic(&system->op);
  if (at < 0) return YLEM_OK;
  return ylem_refuse_equation(system, at, YLEM_NOT_ELLIPTIC, error);
}

/* In a periodic box the differences leave the source with a small mean, even if it has none. The
 * share that is put down to them falls as 1/n², which is more slowly than they do. */
static ylem_status check_offsets(const ylem_system *system, ylem_error *error) {
  const ylem_lattice *lattice = &system->op.lattice;
  if (SUM(c, fabs(system->offset[c])) == 0) return YLEM_OK;
  double size = 0, cells = 8, noise = 0;
  for (int c = 0; c < lattice->components; c++) {
    size += ylem_lattice_dot(lattice, lattice->weight, system->size + c * lattice->volume, 1);
    noise += SMALLEST_STEP * fabs(ylem_lattice_dot(lattice, lattice->weight,
                                                   system->unknown + c * lattice->volume, 1));
  }
  FOR(a) cells = fmax(cells, lattice->n[a] * (lattice->grid.symmetry == YLEM_OCTANT ? 2 : 1));
  const double allowed = size * pow(2 / cells, 2) + noise * pow(lattice->grid.axis[0].di_dx[0], 2);
  FOR(c)
    if (fabs(system->offset[c]) > allowed)
      return ylem_refuse_equation(
          system, worst_cell(system),
          "has no solution: a constant added to the unknown changes nothing, so in a "
          "periodic box the source must have zero mean",
          error);
  return YLEM_OK;
}

/* ---- Solving ---- */

/* Takes as much of the step as lowers the residual, and returns whether any does. */
static bool search(ylem_newton *newton, const ylem_hierarchy *hierarchy, ylem_register which,
                   double t, double *excess) {
  ylem_system *system = &newton->system;
  const size_t bytes = (size_t)system->op.lattice.size * sizeof(double);
  memcpy(newton->start, system->unknown, bytes);
  for (int halving = 0; halving <= YLEM_MOST_HALVINGS; halving++) {
    ylem_lattice_add(&system->op.lattice, newton->start, -ldexp(1, -halving), newton->step,
                     system->unknown);
    ylem_system_linearise(system, hierarchy, which, t);
    const double trial = norm(system, system->excess);
    if (!(trial < *excess) || first_not_elliptic(&system->op) >= 0) continue;
    *excess = trial;
    return true;
  }
  memcpy(system->unknown, newton->start, bytes);
  ylem_system_linearise(system, hierarchy, which, t);
  return false;
}

static ylem_status give_up(const ylem_system *system, ylem_error *error) {
  return ylem_refuse_equation(system, worst_cell(system), YLEM_NOT_CONVERGING, error);
}

ylem_status ylem_newton_solve(ylem_newton *newton, const ylem_hierarchy *hierarchy,
                              ylem_register which, double t, bool in_one_step, ylem_error *error) {
  ylem_system *system = &newton->system;
  ylem_system_linearise(system, hierarchy, which, t);
  double excess = norm(system, system->excess), largest = 0;
  YLEM_TRY(check_start(system, excess, error));
  newton->iterations = 0;
  for (newton->steps = 0;;) {
    const double goal = newton->tolerance > 0 ? newton->tolerance * norm(system, system->size) : 0;
    if (excess <= goal) break;
    const double target = fmax(goal / 2, FORCING * norm(system, system->residual));
    if (newton->steps++ == YLEM_MOST_STEPS ||
        !ylem_linear_solve(&newton->linear, &system->op, system->residual, target, newton->step,
                           &newton->iterations))
      return give_up(system, error);
    if (in_one_step && !system->op.has_zero_mode[0]) {
      ylem_lattice_add(&system->op.lattice, system->unknown, -1, newton->step, system->unknown);
      ylem_system_store(system, ylem_root(hierarchy), ylem_state(ylem_root(hierarchy), which));
      break;
    }
    largest = fmax(largest, norm(system, system->unknown));
    if (norm(system, newton->step) <= SMALLEST_STEP * largest) break;
    if (!search(newton, hierarchy, which, t, &excess)) return give_up(system, error);
  }
  return check_offsets(system, error);
}

void ylem_newton_report(const ylem_newton *newton, ylem_solution *solution) {
  const ylem_system *system = &newton->system;
  const ptrdiff_t worst = worst_cell(system);
  *solution = (ylem_solution){.steps = newton->steps,
                              .iterations = newton->iterations,
                              .residual = fabs(residual_at(system, worst))};
  ylem_lattice_site(&system->op.lattice, worst, solution->site);
}
