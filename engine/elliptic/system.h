/* An equation on a level: its unknown as a plain array, and its residual and operator there. */
#ifndef YLEM_ELLIPTIC_SYSTEM_H
#define YLEM_ELLIPTIC_SYSTEM_H

#include "elliptic/operator.h"
#include "hierarchy/hierarchy.h"

/* A vector's Jacobian can have more entries than a program has outputs. */
enum { YLEM_MOST_PROGRAMS = 2 };

typedef struct {
  ylem_operator op;
  ylem_program programs[YLEM_MOST_PROGRAMS];
  int program_count;
  double outside;
  double *unknown;
  /* Divided by the operator's scale: */
  double *residual; /* without the means that zero modes cannot remove, which are the offsets */
  double *size;     /* of the terms with derivatives */
  double *excess;   /* how far the residual is above its rounding error */
  double offset[3];
} ylem_system;

/* Release the system even after a failure. */
ylem_status ylem_system_init(ylem_system *system, const ylem_level *level,
                             const ylem_equation *equation, ylem_error *error);
void ylem_system_release(ylem_system *system);

/* The unknown as a state has it. */
void ylem_system_load(const ylem_system *system, const ylem_level *level, const double *state,
                      double *values);

/* What a scalar tends to as 1/r, from the last cells of an open grid. */
double ylem_system_limit(const ylem_system *system, const ylem_level *level, const double *state);

/* Writes the unknown into a state, ghosts and all. */
void ylem_system_store(const ylem_system *system, const ylem_level *level, double *state);

/* Finds the residual and the operator. The programs must be prepared. */
void ylem_system_evaluate(const ylem_system *system, const ylem_level *level, const double *state);

/* Without boxes: stores the unknown, does that, and finds the zero modes and the excess. */
void ylem_system_linearise(ylem_system *system, const ylem_hierarchy *hierarchy,
                           ylem_register which, double t);

#endif
