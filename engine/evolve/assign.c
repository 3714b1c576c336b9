/* Setting a simulation's fields. */
#include "base/error.h"
#include "evolve/simulation.h"
#include "hierarchy/agree.h"
#include "hierarchy/query.h"
#include "level/draft.h"

ylem_status ylem_sim_assign(ylem_sim *sim, const ylem_formula *formula, const int *fields,
                            ylem_error *error) {
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->hierarchy, sim->clock.t, formula, &program, error));
  ylem_status status = YLEM_OK;
  FOR_BLOCKS(&sim->hierarchy, block)
  if (status == YLEM_OK) status = ylem_draft_program(&block->level, &program, fields, error);
  ylem_program_release(&program);
  YLEM_TRY(status);
  return ylem_commit_drafts(&sim->hierarchy, sim->clock.t, error);
}

ylem_status ylem_sim_fill(ylem_sim *sim, const int *fields, int field_count, ylem_row_source source,
                          void *context, ylem_error *error) {
  FOR_BLOCKS(&sim->hierarchy, block)
  YLEM_TRY(ylem_draft_rows(&block->level, fields, field_count, source, context, error));
  return ylem_commit_drafts(&sim->hierarchy, sim->clock.t, error);
}
