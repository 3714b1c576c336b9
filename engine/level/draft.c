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

void ylem_complete(const ylem_level *level, double *state, ylem_report *report) {
  const ylem_domain domain = ylem_domain_of(level);
  ON_THREADS(ylem_grid_wants_threads(&level->grid), recover_share(level, state, report));
  ylem_ghosts_send(domain.ghosts, domain.layout, state);
  ylem_ghosts_finish(domain.ghosts, domain.grid, domain.layout, state);
}

ylem_status ylem_check_draft(const ylem_level *level, ylem_report report, ylem_error *error) {
  ylem_reports_share(&level->grid, &report, 1);
  if (report.failure != YLEM_NO_CELL) {
    char phrase[YLEM_PHRASE_SIZE];
    ylem_describe_failure(level, report.failure, phrase);
    return YLEM_FAIL(error, YLEM_INVALID, "%s", phrase);
  }
  if (!report.repairs) return YLEM_OK;
  double site[3];
  ylem_grid_cell_site(&level->grid, report.repaired_cell, site);
  return YLEM_FAIL(error, YLEM_INVALID,
                   "the fluid's density is not positive, or it moves as fast as light, at "
                   "(x, y, z) = (%.4g, %.4g, %.4g)",
                   site[0], site[1], site[2]);
}

void ylem_draft_copy(const ylem_level *level) {
  ylem_storage_copy(&level->storage.layout, level->storage.now, level->storage.next);
}

/* A homogeneous universe with a = H = 1, or flat space. */
static double background(const ylem_config *config, int field) {
  const bool is_diagonal = field == YLEM_GAMMA + sym(0, 0) || field == YLEM_GAMMA + sym(1, 1) ||
                           field == YLEM_GAMMA + sym(2, 2);
  if (field == YLEM_W || field == YLEM_ALPHA || is_diagonal) return 1;
  if (field == YLEM_K && config->scheme != YLEM_VACUUM) return -3;
  return field == YLEM_E ? 3 / (8 * PI) : 0;
}

void ylem_draft_carried(const ylem_level *level, const ylem_storage *old) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_field_set *fields = &layout->fields;
  int old_slot[YLEM_FIELD_LIMIT];
  for (int slot = 0; slot < fields->evolved; slot++)
    old_slot[slot] = ylem_field_set_find(&old->layout.fields, fields->name[fields->field[slot]]);
  const ylem_box box = ylem_grid_box(&level->grid);
  const int lanes = layout->lanes;
#pragma omp parallel for collapse(2) if (ylem_grid_wants_threads(&level->grid))
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      for (int i = 0; i < box.end[0]; i += lanes)
        for (int slot = 0; slot < fields->evolved; slot++) {
          double *to = level->storage.next + ylem_offset(layout, i, j, k) + (ptrdiff_t)slot * lanes;
          const double value = background(&level->config, fields->field[slot]);
          for (int lane = 0; lane < lanes; lane++) to[lane] = value;
          if (old_slot[slot] == YLEM_ABSENT) continue;
          memcpy(to,
                 old->now + ylem_offset(&old->layout, i, j, k) + (ptrdiff_t)old_slot[slot] * lanes,
                 (size_t)lanes * sizeof(double));
        }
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
  ylem_draft_copy(level);
  return YLEM_OK;
}

ylem_status ylem_draft_program(const ylem_level *level, const ylem_program *program,
                               const int *fields, ylem_error *error) {
  int slots[YLEM_FIELD_LIMIT];
  YLEM_TRY(start_draft(level, fields, program->main.output_count, slots, error));
  ylem_evaluate_into(level, level->storage.now, program, slots, level->storage.next);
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
      YLEM_TRY(filling->source(filling->context, x->position, x->count, y->position[y->first + j],
                               z->position[z->first + k], values, error));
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
