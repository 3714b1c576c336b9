/* Newton's method for an elliptic equation on a grid without boxes. */
#ifndef YLEM_ELLIPTIC_NEWTON_H
#define YLEM_ELLIPTIC_NEWTON_H

#include "elliptic/linear.h"
#include "elliptic/system.h"

enum { YLEM_MOST_STEPS = 60, YLEM_MOST_HALVINGS = 12 };

typedef struct {
  ylem_system system;
  ylem_linear linear;
  double tolerance; /* of the residual, over the size of the terms with derivatives */
  double *step, *start;
  int steps, iterations; /* in the last solve */
} ylem_newton;

/* All ranks fail together. Release it even after a failure. */
ylem_status ylem_newton_init(ylem_newton *newton, const ylem_level *level,
                             const ylem_equation *equation, double tolerance, ylem_error *error);
void ylem_newton_release(ylem_newton *newton);

/* Solves in a state whose ghosts are filled, from the guess in system.unknown. A solution, given as
 * the guess, comes back with the same bits. But `in_one_step` does not check its result, and is
 * only for linear equations. A failure's message goes on from "the equation". */
ylem_status ylem_newton_solve(ylem_newton *newton, const ylem_hierarchy *hierarchy,
                              ylem_register which, double t, bool in_one_step, ylem_error *error);

void ylem_newton_report(const ylem_newton *newton, ylem_solution *solution);

#define YLEM_NOT_ELLIPTIC \
  "is not elliptic: the coefficients of the unknown's second derivatives must make a definite " \
  "matrix, of one sign everywhere"
#define YLEM_NOT_CONVERGING \
  "does not converge: it may have no solution, or none near the starting values"

/* Fails for a reason, with the residual in one cell. */
ylem_status ylem_refuse_equation(const ylem_system *system, ptrdiff_t at, const char *why,
                                 ylem_error *error);

#endif
