/* Newton's method for an elliptic equation on all levels of a spherical grid at once. */
#ifndef YLEM_ELLIPTIC_COMPOSITE_H
#define YLEM_ELLIPTIC_COMPOSITE_H

#include "elliptic/nested.h"

typedef struct {
  ylem_system *systems; /* by block */
  int count;
  ylem_nested nested;
} ylem_composite;

/* It serves until the blocks change. All ranks fail together. Release it even after a failure. */
ylem_status ylem_composite_init(ylem_composite *composite, const ylem_hierarchy *hierarchy,
                                const ylem_equation *equation, ylem_error *error);
void ylem_composite_release(ylem_composite *composite);

/* As ylem_newton_solve, with the state's own values as the guess. */
ylem_status ylem_composite_solve(ylem_composite *composite, const ylem_hierarchy *hierarchy,
                                 ylem_register which, double t, bool in_one_step,
                                 ylem_solution *solution, ylem_error *error);

#endif
