/* Making the levels agree with each other and with the gauge, when they are in step. */
#ifndef YLEM_HIERARCHY_AGREE_H
#define YLEM_HIERARCHY_AGREE_H

#include "hierarchy/hierarchy.h"

/* Restricts a block's children into one of its states, and fills the ghosts that repeat its cells.
 */
void ylem_restrict_children(const ylem_hierarchy *hierarchy, const ylem_block *block,
                            ylem_register theirs, double *state);

/* From the finest level down; and from the root up. */
void ylem_restrict_all(const ylem_hierarchy *hierarchy, ylem_register which);
void ylem_fill_shells(const ylem_hierarchy *hierarchy, ylem_register which);

/* Sets one block's lapse by a formula that is prepared. */
void ylem_set_lapse(const ylem_block *block, const ylem_program *lapse, double *state,
                    ylem_report *report);

/* Sets the lapse everywhere, if the gauge gives it or its equation. There is a report for each
 * block. */
ylem_status ylem_impose_lapse(const ylem_hierarchy *hierarchy, ylem_register which, double t,
                              int stage, ylem_report *reports, ylem_error *error);

/* Checks the drafts of all blocks as a state at time t, completes them, and makes them current. */
ylem_status ylem_commit_drafts(ylem_hierarchy *hierarchy, double t, ylem_error *error);

#endif
