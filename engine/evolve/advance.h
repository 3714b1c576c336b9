/* Taking all levels from one time to the next. A failure leaves the state as it was. */
#ifndef YLEM_EVOLVE_ADVANCE_H
#define YLEM_EVOLVE_ADVANCE_H

#include "evolve/schedule.h"
#include "level/stages.h"

/* What the stages found, on all ranks. */
typedef struct {
  const ylem_level *failed; /* or NULL */
  int64_t failure;          /* as in a report */
  int64_t repairs;
  double repair_site[3];
} ylem_outcome;

/* Adds this rank's reports on the stages of one block. */
void ylem_outcome_add(ylem_outcome *outcome, const ylem_level *level, ylem_report *reports,
                      int count);

/* Both need the gauge's rates prepared on the current state. The status is not YLEM_OK only if the
 * lapse cannot be solved for. With `end` at `t`, they only look for a failure. */
ylem_status ylem_advance_together(ylem_hierarchy *hierarchy, double t, double end,
                                  ylem_outcome *outcome, ylem_error *error);
ylem_status ylem_advance_subcycled(ylem_hierarchy *hierarchy, const ylem_schedule *schedule,
                                   double t, double end, ylem_outcome *outcome, ylem_error *error);

#endif
