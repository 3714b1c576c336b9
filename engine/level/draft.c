#include "level/draft.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/threads.h"
#include "level/evaluate.h"
#include "level/report.h"

static void recover_share(const ylem_level *level, double *state, ylem_report *report) {
  const ylem_domain domain = ylem_domain_of(level);
  ylem_report part = YLEM_EMPTY_REPORT;
  level->kernel->recover(&domain, state, &part);
  ylem_report_merge(report, &part);
}

static void complete(const ylem_level *level, double *state, ylem_report *report) {
  const ylem_domain domain = ylem_domain_of(level);
  ON_THREADS(ylem_grid_wants_threads(&level->grid), recover_share(level, state, report));
  ylem_ghosts_send(domain.ghosts, domain.layout, state);
  ylem_ghosts_finish(domain.ghosts, domain.grid, domain.layout, state);
}

ylem_status ylem_impose_lapse(const ylem_level *level, double *state, double t, int stage,
                              ylem_report *report, ylem_error *error) {
  const ylem_lapse_solver *solver = &level->lapse_solver;
  if (solver->solve) return solver->solve(solver->context, level, state, t, stage, error);
  if (!level->gauge.sets_lapse) return YLEM_OK;
  ylem_prepare(level, state, t, &level->gauge.lapse);
  ylem_evaluate_into(level, state, &level->gauge.lapse, (const int[]){YLEM_ALPHA}, state);
  complete(level, state, report);
  return YLEM_OK;
}

ylem_status ylem_commit_draft(ylem_level *level, double t, ylem_error *error) {
  ylem_report report = YLEM_EMPTY_REPORT;
  complete(level, level->storage.next, &report);
  const ylem_status status =
      ylem_impose_lapse(level, level->storage.next, t, YLEM_NO_STAGE, &report, error);
  ylem_reports_share(&level->grid, &report, 1);
  if (report.failure != YLEM_NO_CELL) {
    char phrase[YLEM_PHRASE_SIZE];
    ylem_describe_failure(level, report.failure, phrase);
    return YLEM_FAIL(error, YLEM_INVALID, "%s", phrase);
  }
  if (report.repairs) {
    double site[3];
    ylem_grid_cell_site(&level->grid, report.repaired_cell, site);
    return YLEM_FAIL(error, YLEM_INVALID,
                     "the fluid's density is not positive, or it moves as fast as light, at "
                     "(x, y, z) = (%.4g, %.4g, %.4g)",
                     site[0], site[1], site[2]);
  }
  if (status == YLEM_OK) ylem_storage_accept(&level->storage);
  return status;
}

static ylem_status start_draft(const ylem_level *level, const int *fields, int count, int *slots,
                               ylem_error *error) {
  const ylem_field_set *set = &level->storage.layout.fields;
  if (count < 1 || count > set->evolved)
    return YLEM_FAIL(error, YLEM_INVALID, "from 1 to %d fields can be set at once", set->evolved);
  for (int n = 0; n < count; n++) {
    slots[n] = fields[n] >= 0 && fields[n] < YLEM_FIELD_LIMIT ? set->slot[fields[n]] : YLEM_ABSENT;
    if (slots[n] == YLEM_ABSENT || slots[n] >= set->evolved)
      return YLEM_FAIL(error, YLEM_INVALID, "this simulation does not evolve field %d", fields[n]);
  }
  ylem_storage_copy(&level->storage.layout, level->storage.now, level->storage.next);
  return YLEM_OK;
}

ylem_status ylem_draft_formula(const ylem_level *level, double t, const ylem_formula *formula,
                               const int *fields, ylem_error *error) {
  int slots[YLEM_FIELD_LIMIT];
  ylem_program program;
  YLEM_TRY(start_draft(level, fields, formula->output_count, slots, error));
  YLEM_TRY(ylem_compile_for(level, t, formula, &program, error));
  ylem_evaluate_into(level, level->storage.now, &program, slots, level->storage.next);
  ylem_program_release(&program);
  return YLEM_OK;
}

typedef struct {
  const int *slots;
  int slot_count;
  ylem_row_source source;
  void *context;
} Filling;

static ylem_status fill_rows(const ylem_level *level, const Filling *filling, double *values,
                             ylem_error *error) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_axis *x = &level->grid.axis[0], *y = &level->grid.axis[1], *z = &level->grid.axis[2];
  for (int k = 0; k < z->count; k++)
    for (int j = 0; j < y->count; j++) {
      YLEM_TRY(filling->source(filling->context, x->centre, x->count, y->centre[y->first + j],
                               z->centre[z->first + k], values, error));
      const double *value = values;
      for (int i = 0; i < x->count; i++) {
        double *cell = level->storage.next + ylem_offset(layout, i, j, k);
        for (int n = 0; n < filling->slot_count; n++)
          cell[(ptrdiff_t)filling->slots[n] * layout->lanes] = *value++;
      }
    }
  return YLEM_OK;
}

ylem_status ylem_draft_rows(const ylem_level *level, const int *fields, int field_count,
                            ylem_row_source source, void *context, ylem_error *error) {
  int slots[YLEM_FIELD_LIMIT];
  YLEM_TRY(start_draft(level, fields, field_count, slots, error));
  const Filling filling = {slots, field_count, source, context};
  double *values =
      ylem_allocate((size_t)level->grid.axis[0].count * (size_t)field_count, sizeof(double), error);
  const ylem_status status = values ? fill_rows(level, &filling, values, error) : YLEM_NO_MEMORY;
  free(values);
  return ylem_ranks_agree(status, error);
}
