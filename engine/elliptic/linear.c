#include "elliptic/linear.h"

#include <stdlib.h>

enum { VECTORS = 5, MOST_ROUNDS = 300 };

ylem_status ylem_linear_init(ylem_linear *linear, const ylem_operator *op, ylem_error *error) {
  *linear = (ylem_linear){0};
  linear->vectors = ylem_lattice_allocate(&op->lattice, VECTORS * op->lattice.components, error);
  if (!linear->vectors) return YLEM_NO_MEMORY;
  return op->lattice.is_line ? ylem_banded_init(&linear->banded, op, error)
                             : ylem_separable_init(&linear->separable, &op->lattice, error);
}

void ylem_linear_release(ylem_linear *linear) {
  ylem_banded_release(&linear->banded);
  ylem_separable_release(&linear->separable);
  free(linear->vectors);
}

static void precondition(const ylem_linear *linear, const ylem_operator *op, const double *in,
                         double *out, int *iterations) {
  if (op->lattice.is_line)
    ylem_banded_invert(&linear->banded, &op->lattice, in, out);
  else
    ylem_separable_invert(&linear->separable, &op->lattice, in, out);
  ylem_operator_project(op, out);
  ++*iterations;
}

static double dot(const ylem_lattice *lattice, const double *a, const double *b) {
  return ylem_lattice_dot(lattice, a, b, lattice->components);
}

/* Van der Vorst's BiCGStab, in his letters, with b as the shadow residual. */
static bool iterate(const ylem_linear *linear, const ylem_operator *op, const double *b,
                    double target, double *x, int *iterations) {
  const ylem_lattice *lattice = &op->lattice;
  double *r = linear->vectors, *p = r + lattice->size, *v = p + lattice->size,
         *t = v + lattice->size;
  double *y = t + lattice->size, rho = dot(lattice, b, b);
  const size_t bytes = (size_t)lattice->size * sizeof(double);
  memset(x, 0, bytes);
  memcpy(r, b, bytes);
  memcpy(p, b, bytes);
  if (rho <= target * target) return true;
  for (int round = 0; round < MOST_ROUNDS && isfinite(rho); round++) {
    precondition(linear, op, p, y, iterations);
    ylem_operator_apply(op, y, v);
    const double alpha = rho / dot(lattice, b, v);
    ylem_lattice_add(lattice, x, alpha, y, x);
    ylem_lattice_add(lattice, r, -alpha, v, r);
    if (dot(lattice, r, r) <= target * target) return true;
    precondition(linear, op, r, y, iterations);
    ylem_operator_apply(op, y, t);
    const double omega = dot(lattice, t, r) / dot(lattice, t, t);
    ylem_lattice_add(lattice, x, omega, y, x);
    ylem_lattice_add(lattice, r, -omega, t, r);
    if (dot(lattice, r, r) <= target * target) return true;
    const double last_rho = rho;
    rho = dot(lattice, b, r);
    ylem_lattice_add(lattice, p, -omega, v, p);
    ylem_lattice_add(lattice, r, rho / last_rho * alpha / omega, p, p);
  }
  return false;
}

bool ylem_linear_solve(ylem_linear *linear, const ylem_operator *op, const double *b, double target,
                       double *x, int *iterations) {
  const bool *zero = op->has_zero_mode;
  if (!op->lattice.is_line)
    ylem_separable_fit(&linear->separable, op);
  else if (!ylem_banded_factor(&linear->banded, op))
    return false;
  if (!op->lattice.is_line || zero[0] || zero[1] || zero[2])
    return iterate(linear, op, b, target, x, iterations);
  precondition(linear, op, b, x, iterations);
  return isfinite(dot(&op->lattice, x, x));
}
