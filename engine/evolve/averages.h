/* A gauge's far values and means while the levels are out of step. The root finds them at each of
 * its stages, and every level passes them on to its children as it does its fields. */
#ifndef YLEM_EVOLVE_AVERAGES_H
#define YLEM_EVOLVE_AVERAGES_H

#include "hierarchy/hierarchy.h"

/* A program's averages, at each sample of one step of one block. */
typedef struct {
  double of[YLEM_SAMPLES][YLEM_MAX_AVERAGES];
} ylem_averages;

/* The root may not resolve what a mean is taken of. So a mean starts from its value on all levels,
 * and follows the root's only by `gain` times that one's change. */
typedef struct {
  double whole[YLEM_MAX_AVERAGES], root[YLEM_MAX_AVERAGES], gain[YLEM_MAX_AVERAGES];
} ylem_anchor;

/* Each prepares the program for a time, and keeps its averages in `kept`. */
void ylem_anchor_averages(const ylem_hierarchy *hierarchy, const ylem_program *program, double t,
                          ylem_anchor *anchor, double *kept);
void ylem_average_on_root(const ylem_level *root, const double *state, const ylem_program *program,
                          double t, const ylem_anchor *anchor, double *kept);
void ylem_blend_averages(const ylem_averages *parent, const ylem_blend *blend,
                         const ylem_program *program, double t, double *kept);

#endif
