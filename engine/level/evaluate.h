/* Evaluating compiled formulas on any state whose ghosts are filled. */
#ifndef YLEM_LEVEL_EVALUATE_H
#define YLEM_LEVEL_EVALUATE_H

#include "level/level.h"

/* Finds a program's far values and means. Call this before evaluating its main routine. */
void ylem_prepare(const ylem_level *level, const double *state, double t,
                  const ylem_program *program);

/* Likewise, reusing those of a program with the same nodes that was prepared on this state. */
void ylem_prepare_like(const ylem_level *level, const double *state, const ylem_program *prepared,
                       const ylem_program *program);

/* In every cell of this rank, on all threads. */
void ylem_evaluate_cells(const ylem_level *level, const double *state, const ylem_program *program,
                         ylem_sink sink, void *context);

/* Writes the program's outputs into slots of `target`, which may be the state itself. */
void ylem_evaluate_into(const ylem_level *level, const double *state, const ylem_program *program,
                        const int *slots, double *target);

void ylem_evaluate_points(const ylem_level *level, const double *state, const ylem_routine *routine,
                          const double *uniform, const double *points, size_t count,
                          double *values);

/* The reduction over the stored cells. Its result does not depend on threads or ranks. */
ylem_summary ylem_reduce(const ylem_level *level, const double *state, const ylem_routine *routine,
                         const double *uniform);

/* Likewise over the rings, shells or planes that they stand for, as far as those are in the box. */
ylem_summary ylem_reduce_box(const ylem_level *level, const double *state,
                             const ylem_routine *routine, const double *uniform);

/* Compiles a formula and prepares it on the current state; on success the caller releases it. */
ylem_status ylem_compile_for(const ylem_level *level, double t, const ylem_formula *formula,
                             ylem_program *program, ylem_error *error);

#endif
