/* Solving the linearised equation: directly on a line, and otherwise by preconditioned BiCGStab. */
#ifndef YLEM_ELLIPTIC_LINEAR_H
#define YLEM_ELLIPTIC_LINEAR_H

#include "elliptic/banded.h"
#include "elliptic/separable.h"

typedef struct {
  ylem_banded banded;
  ylem_separable separable;
  double *vectors;
} ylem_linear;

/* Release it even after a failure. */
ylem_status ylem_linear_init(ylem_linear *linear, const ylem_operator *op, ylem_error *error);
void ylem_linear_release(ylem_linear *linear);

/* Finds x with |b − op x| ≤ target, and returns whether it could. b must be projected. Counts the
 * inversions of the preconditioner. */
bool ylem_linear_solve(ylem_linear *linear, const ylem_operator *op, const double *b, double target,
                       double *x, int *iterations);

#endif
