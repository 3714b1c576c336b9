/* A step in which all levels take each stage together. */
#include "base/error.h"
#include "evolve/advance.h"
#include "hierarchy/agree.h"
#include "hierarchy/query.h"
#include "level/report.h"

void ylem_outcome_add(ylem_outcome *outcome, const ylem_level *level, ylem_report *reports,
                      int count) {
  ylem_reports_share(&level->grid, reports, count);
  for (const ylem_report *report = reports; report < reports + count; report++) {
    if (report->failure != YLEM_NO_CELL && !outcome->failed) {
      outcome->failed = level;
      outcome->failure = report->failure;
    }
    outcome->repairs += report->repairs;
    if (report->repairs)
      ylem_grid_cell_site(&level->grid, report->repaired_cell, outcome->repair_site);
  }
}

ylem_status ylem_advance_together(ylem_hierarchy *hierarchy, double t, double end,
                                  ylem_outcome *outcome, ylem_error *error) {
  const ylem_compiled_gauge *gauge = &hierarchy->gauge;
  const int count = hierarchy->count;
  ylem_report reports[YLEM_MAX_BLOCKS];
  for (int s = 0; s < YLEM_STAGES; s++) {
    const ylem_register made = ylem_stage_input(s + 1);
    if (s > 0)
      ylem_prepare(hierarchy, ylem_stage_input(s), ylem_stage_time(t, end, s), &gauge->rates);
    for (int b = 0; b < count; b++)
      reports[b] = ylem_take_stage(&hierarchy->blocks[b].level, gauge, s, end - t);
    ylem_restrict_all(hierarchy, made);
    ylem_fill_shells(hierarchy, made);
    const ylem_status status =
        ylem_impose_lapse(hierarchy, made, ylem_stage_time(t, end, s + 1), s, reports, error);
    for (int b = 0; b < count; b++)
      ylem_outcome_add(outcome, &hierarchy->blocks[b].level, &reports[b], 1);
    if (outcome->failed || status != YLEM_OK) return status;
  }
  if (end == t) return YLEM_OK;
  FOR_BLOCKS(hierarchy, block) ylem_storage_accept(&block->level.storage);
  return YLEM_OK;
}
