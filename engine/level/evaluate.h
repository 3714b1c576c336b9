/* Evaluating compiled formulas on any state whose ghosts are filled. */
#ifndef YLEM_LEVEL_EVALUATE_H
#define YLEM_LEVEL_EVALUATE_H

#include "level/level.h"

/* Runs a routine on what a probe found, and keeps its outputs. */
void ylem_evaluate_probed(const ylem_config *config, const ylem_routine *routine, Cell *cell,
                          double *values);

/* On the root level. */
double ylem_far_value(const ylem_level *level, const double *state, const ylem_routine *routine,
                      const double *uniform);

/* In every cell of this rank, on all threads. */
void ylem_evaluate_cells(const ylem_level *level, const double *state, const ylem_program *program,
                         ylem_sink sink, void *context);

/* Writes the program's outputs into slots of `target`, which may be the state itself. */
void ylem_evaluate_into(const ylem_level *level, const double *state, const ylem_program *program,
                        const int *slots, double *target);

/* The reduction over the stored cells that no finer box covers. Its mean is their weighted sum, and
 * without any cell its minimum is above its maximum. It does not depend on threads or ranks. */
ylem_summary ylem_reduce(const ylem_level *level, const double *state, const ylem_routine *routine,
                         const double *uniform);

/* Likewise over the rings, shells or planes that they stand for, as far as those are in the box. */
ylem_summary ylem_reduce_box(const ylem_level *level, const double *state,
                             const ylem_routine *routine, const double *uniform);

#endif
