#include "hierarchy/agree.h"

#include "base/error.h"
#include "base/threads.h"
#include "hierarchy/query.h"
#include "hierarchy/transfer.h"
#include "level/draft.h"
#include "level/evaluate.h"

static void fill_row_ends(const ylem_level *level, double *state) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_box box = ylem_grid_box(&level->grid);
#pragma omp for collapse(2) nowait
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      ylem_ghosts_fill_row_ends(&level->storage.ghosts, layout,
                                state + ylem_offset(layout, 0, j, k), 0, box.end[0]);
}

void ylem_restrict_children(const ylem_hierarchy *hierarchy, const ylem_block *block,
                            ylem_register theirs, double *state) {
  const ylem_level *level = &block->level;
  const ylem_storage *storage = &level->storage;
  if (block->end_child == 0) return;
  FOR_CHILDREN(hierarchy, block, child) {
    ylem_restrict(&child->level, ylem_state(&child->level, theirs), &child->restricted);
    ylem_parcel_write(&child->restricted, level, state, child->offset);
  }
  ON_THREADS(ylem_grid_wants_threads(&level->grid), fill_row_ends(level, state));
  ylem_ghosts_send(&storage->ghosts, &storage->layout, state);
  ylem_ghosts_finish(&storage->ghosts, &level->grid, &storage->layout, state);
}

void ylem_restrict_all(const ylem_hierarchy *hierarchy, ylem_register which) {
  for (int b = hierarchy->count - 1; b >= 0; b--) {
    const ylem_block *block = &hierarchy->blocks[b];
    ylem_restrict_children(hierarchy, block, which, ylem_state(&block->level, which));
  }
}

static void fill_shell(const ylem_hierarchy *hierarchy, const ylem_block *block,
                       ylem_register which) {
  const ylem_level *parent = &hierarchy->blocks[block->parent].level;
  if (block->shell.count == 0) return;
  ylem_shell_record(&block->shell, 0, parent, ylem_state(parent, which), block->offset);
  ylem_shell_fill(&block->shell, NULL, &block->level, ylem_state(&block->level, which));
}

void ylem_fill_shells(const ylem_hierarchy *hierarchy, ylem_register which) {
  FOR_BLOCKS(hierarchy, block) fill_shell(hierarchy, block, which);
}

void ylem_set_lapse(const ylem_block *block, const ylem_program *lapse, double *state,
                    ylem_report *report) {
  ylem_evaluate_into(&block->level, state, lapse, (const int[]){YLEM_ALPHA}, state);
  ylem_complete(&block->level, state, report);
  ylem_shell_set_lapse(&block->shell, lapse, &block->level, state);
}

ylem_status ylem_impose_lapse(const ylem_hierarchy *hierarchy, ylem_register which, double t,
                              int stage, ylem_report *reports, ylem_error *error) {
  const ylem_lapse_solver *solver = &hierarchy->lapse_solver;
  if (solver->solve) return solver->solve(solver->context, hierarchy, which, t, stage, error);
  if (!hierarchy->gauge.sets_lapse) return YLEM_OK;
  ylem_prepare(hierarchy, which, t, &hierarchy->gauge.lapse);
  FOR_BLOCKS(hierarchy, block) {
    fill_shell(hierarchy, block, which); /* with the parent's new lapse */
    ylem_set_lapse(block, &hierarchy->gauge.lapse, ylem_state(&block->level, which), reports++);
  }
  return YLEM_OK;
}

ylem_status ylem_commit_drafts(ylem_hierarchy *hierarchy, double t, ylem_error *error) {
  ylem_report reports[YLEM_MAX_BLOCKS];
  const int count = hierarchy->count;
  for (int b = 0; b < count; b++) {
    const ylem_level *level = &hierarchy->blocks[b].level;
    reports[b] = YLEM_EMPTY_REPORT;
    ylem_complete(level, level->storage.next, &reports[b]);
  }
  ylem_restrict_all(hierarchy, YLEM_NEXT);
  ylem_fill_shells(hierarchy, YLEM_NEXT);
  const ylem_status status =
      ylem_impose_lapse(hierarchy, YLEM_NEXT, t, YLEM_NO_STAGE, reports, error);
  for (int b = 0; b < count; b++)
    YLEM_TRY(ylem_check_draft(&hierarchy->blocks[b].level, reports[b], error));
  YLEM_TRY(status);
  FOR_BLOCKS(hierarchy, block) ylem_storage_accept(&block->level.storage);
  return YLEM_OK;
}
