/* How long a step can be, and how many substeps each level takes in it. */
#ifndef YLEM_EVOLVE_SCHEDULE_H
#define YLEM_EVOLVE_SCHEDULE_H

#include "hierarchy/hierarchy.h"

typedef struct {
  int finest;
  double rate[YLEM_MAX_LEVELS + 1]; /* by level: the Courant number of a step of unit length */
  double cells[YLEM_MAX_LEVELS + 1];
  int halvings[YLEM_MAX_LEVELS + 1]; /* of the root's step. A level has its parent's, or one more */
} ylem_schedule;

/* Whether all levels must take each stage together, as one level does. */
bool ylem_steps_together(const ylem_hierarchy *hierarchy);

/* Finds the rates in the current state. The gauge's rates must be prepared on it. */
void ylem_schedule_measure(ylem_schedule *schedule, const ylem_hierarchy *hierarchy);

/* The step that gets furthest for its work. */
double ylem_schedule_best_step(ylem_schedule *schedule, const ylem_hierarchy *hierarchy);

/* Chooses the halvings for a step no longer than that. */
void ylem_schedule_divide(ylem_schedule *schedule, const ylem_hierarchy *hierarchy, double step);

/* The largest Courant number of any level in a step. */
double ylem_schedule_courant(const ylem_schedule *schedule, double step);

#endif
