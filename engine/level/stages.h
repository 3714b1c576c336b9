/* The stages of the classical fourth-order Runge-Kutta method, on one level. */
#ifndef YLEM_LEVEL_STAGES_H
#define YLEM_LEVEL_STAGES_H

#include "level/level.h"

enum { YLEM_STAGES = 4 };

double ylem_current_cfl_rate(const ylem_level *level, double t);

/* Takes the state from t to `end` in the spare registers. The reports are of all ranks. */
void ylem_take_stages(const ylem_level *level, double t, double end,
                      ylem_report reports[YLEM_STAGES]);

/* Makes their result the current state. */
void ylem_accept_stages(ylem_level *level, const ylem_report reports[YLEM_STAGES]);

#endif
