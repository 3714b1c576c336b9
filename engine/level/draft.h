/* Changing a level's fields outside a step. Changes go into a draft, in storage.next, which is
 * checked before it counts. */
#ifndef YLEM_LEVEL_DRAFT_H
#define YLEM_LEVEL_DRAFT_H

#include "level/level.h"

/* Each drafts the current state with other values in some fields. */
ylem_status ylem_draft_formula(const ylem_level *level, double t, const ylem_formula *formula,
                               const int *fields, ylem_error *error);
ylem_status ylem_draft_rows(const ylem_level *level, const int *fields, int field_count,
                            ylem_row_source source, void *context, ylem_error *error);

/* Checks the draft as a state at time t, completes it, and makes it current. */
ylem_status ylem_commit_draft(ylem_level *level, double t, ylem_error *error);

/* Sets the lapse of a state whose ghosts are filled, if the gauge gives it or its equation. */
ylem_status ylem_impose_lapse(const ylem_level *level, double *state, double t, int stage,
                              ylem_report *report, ylem_error *error);

#endif
