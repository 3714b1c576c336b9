/* The stages of the classical fourth-order Runge-Kutta method, on one level. */
#ifndef YLEM_LEVEL_STAGES_H
#define YLEM_LEVEL_STAGES_H

#include "level/level.h"

enum { YLEM_STAGES = 4 };

/* Finds the gauge's far values and means in the current state, for the next two to share. */
void ylem_prepare_step(const ylem_level *level, double t);

/* The largest Courant number that a step of unit length would have in the current state. */
double ylem_cfl_rate(const ylem_level *level);

/* Takes the state from t to `end` in the spare registers. The reports are of all ranks. It
 * fails, and stops, only if the lapse cannot be solved for. */
ylem_status ylem_take_stages(const ylem_level *level, double t, double end,
                             ylem_report reports[YLEM_STAGES], ylem_error *error);

/* Makes their result the current state. */
void ylem_accept_stages(ylem_level *level);

#endif
