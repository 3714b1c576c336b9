/* The stages of the classical fourth-order Runge-Kutta method, on one level. */
#ifndef YLEM_LEVEL_STAGES_H
#define YLEM_LEVEL_STAGES_H

#include "level/gauge.h"
#include "level/level.h"

enum { YLEM_STAGES = 4 };

/* Where stage s finds its input. Stage s − 1 has left it there, and 4 stands for the result. */
static inline ylem_register ylem_stage_input(int s) {
  return (const ylem_register[]){YLEM_NOW, YLEM_NEXT, YLEM_Y2, YLEM_Y3, YLEM_NEXT}[s];
}

static inline double ylem_stage_time(double t, double end, int s) {
  if (s == 0) return t;
  return s < 3 ? t + (end - t) / 2 : end;
}

/* Takes one stage of a step of length h, under a gauge whose rates are prepared for its input. It
 * fills all ghosts but those beyond a coarse edge. The report is this rank's. */
ylem_report ylem_take_stage(const ylem_level *level, const ylem_compiled_gauge *gauge, int s,
                            double h);

/* The largest Courant number that a step of unit length would have in the current state. The
 * gauge's limits must be prepared. */
double ylem_cfl_rate(const ylem_level *level, const ylem_compiled_gauge *gauge);

#endif
