/* An elliptic equation for a scalar or vector field, with its linearisation. */
#ifndef YLEM_ELLIPTIC_EQUATION_H
#define YLEM_ELLIPTIC_EQUATION_H

#include "ylem.h"

/* A field's value, its gradient, and then its second derivatives xx, xy, xz, yy, yz, zz. */
enum { YLEM_SLOPE = 1, YLEM_BEND = 4, YLEM_DERIVATIVES = 10 };

/* The ints in the arrays are nodes, or 0 for none. A scalar has only component 0. */
typedef struct {
  const ylem_node *nodes;
  int node_count;
  int field, rank; /* the unknown's first component; 0 for a scalar and 1 for a vector */
  int residual[3];
  int size[3]; /* the sum of the magnitudes of the terms with derivatives */
  int jacobian[3][3][YLEM_DERIVATIVES]; /* of a residual, by a derivative of a component */
  bool is_linear;
  double outside; /* a scalar's value at infinity on an open grid, or NaN to keep the present one */
} ylem_equation;

typedef struct {
  int steps;       /* of Newton's method */
  int iterations;  /* inversions of the preconditioner, in all */
  double residual; /* the largest that is left, */
  double site[3];  /* and where */
} ylem_solution;

#endif
