/* Newton's method for an elliptic equation. */
#ifndef YLEM_ELLIPTIC_NEWTON_H
#define YLEM_ELLIPTIC_NEWTON_H

#include "elliptic/linear.h"
#include "elliptic/system.h"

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
ylem_status ylem_newton_solve(ylem_newton *newton, const ylem_level *level, double *state, double t,
                              bool in_one_step, ylem_error *error);

/* Solves for a field of the level's draft: see level/draft.h. */
ylem_status ylem_draft_solution(const ylem_level *level, double t, const ylem_equation *equation,
                                ylem_solution *solution, ylem_error *error);

#endif
