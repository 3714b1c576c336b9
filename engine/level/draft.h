/* Changing a level's fields outside a step. Changes go into a draft, in storage.next, which is
 * checked before it counts. */
#ifndef YLEM_LEVEL_DRAFT_H
#define YLEM_LEVEL_DRAFT_H

#include "level/level.h"

/* Each drafts the current state: as it is, or with other values in some fields. */
void ylem_draft_copy(const ylem_level *level);
ylem_status ylem_draft_program(const ylem_level *level, const ylem_program *program,
                               const int *fields, ylem_error *error);
ylem_status ylem_draft_rows(const ylem_level *level, const int *fields, int field_count,
                            ylem_row_source source, void *context, ylem_error *error);

/* Drafts a state in new storage: each field as it was in the old, or else the background. */
void ylem_draft_carried(const ylem_level *level, const ylem_storage *old);

/* Derives the fields that are not evolved, and fills the ghosts that repeat the level's own cells.
 */
void ylem_complete(const ylem_level *level, double *state, ylem_report *report);

/* Refuses a draft for what this rank's report, or another's, has found in it. */
ylem_status ylem_check_draft(const ylem_level *level, ylem_report report, ylem_error *error);

#endif
