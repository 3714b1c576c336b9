/* Evaluating formulas on the finest data at each place, when the levels are in step. */
#ifndef YLEM_HIERARCHY_QUERY_H
#define YLEM_HIERARCHY_QUERY_H

#include "grid/probe.h"
#include "hierarchy/hierarchy.h"

/* Over the stored cells; or with `is_box`, over what they stand for: see level/evaluate.h. */
ylem_summary ylem_summarise(const ylem_hierarchy *hierarchy, ylem_register which,
                            const ylem_routine *routine, const double *uniform, bool is_box);

/* Finds a program's far values and means. Call this before evaluating its main routine. */
void ylem_prepare(const ylem_hierarchy *hierarchy, ylem_register which, double t,
                  const ylem_program *program);

/* Likewise, reusing those of a program with the same nodes that was prepared on this state. */
void ylem_prepare_like(const ylem_hierarchy *hierarchy, ylem_register which,
                       const ylem_program *prepared, const ylem_program *program);

/* Compiles a formula and prepares it on the current state; on success the caller releases it. */
ylem_status ylem_compile_for(const ylem_hierarchy *hierarchy, double t, const ylem_formula *formula,
                             ylem_program *program, ylem_error *error);

/* Refuses what the ranks give different hashes of. */
ylem_status ylem_check_agreed(uint64_t hash, const char *what, ylem_error *error);

/* The finest block in which a point can be probed for this much. */
const ylem_level *ylem_finest_at(const ylem_hierarchy *hierarchy, ylem_need most,
                                 const double point[3]);

/* As ylem_probe_for and ylem_probe_at, in the current state of that block. */
ylem_probe ylem_root_probe(const ylem_hierarchy *hierarchy, const ylem_needs *needs);
bool ylem_probe_finest(const ylem_hierarchy *hierarchy, const ylem_probe *probe,
                       const double point[3], Cell *cell);

void ylem_evaluate_points(const ylem_hierarchy *hierarchy, const ylem_program *program,
                          const double *points, size_t count, double *values);

#endif
