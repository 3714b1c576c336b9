/* Setting a simulation's fields. */
#include "base/error.h"
#include "evolve/simulation.h"
#include "level/draft.h"

ylem_status ylem_sim_assign(ylem_sim *sim, const ylem_formula *formula, const int *fields,
                            ylem_error *error) {
  YLEM_TRY(ylem_draft_formula(&sim->level, sim->clock.t, formula, fields, error));
  return ylem_commit_draft(&sim->level, sim->clock.t, error);
}

ylem_status ylem_sim_fill(ylem_sim *sim, const int *fields, int field_count, ylem_row_source source,
                          void *context, ylem_error *error) {
  YLEM_TRY(ylem_draft_rows(&sim->level, fields, field_count, source, context, error));
  return ylem_commit_draft(&sim->level, sim->clock.t, error);
}
