#include "level/stages.h"

#include "base/threads.h"
#include "level/draft.h"
#include "level/evaluate.h"
#include "level/report.h"

static void sweep_share(const ylem_level *level, const ylem_stage *stage, const ylem_box *box,
                        ylem_report *report) {
  const ylem_domain domain = ylem_domain_of(level);
  ylem_report part = YLEM_EMPTY_REPORT;
  level->kernel->advance(&domain, stage, box, &part);
  ylem_report_merge(report, &part);
}

static void sweep(const ylem_level *level, const ylem_stage *stage, ylem_box box,
                  ylem_report *report) {
  if (box.first[1] >= box.end[1] || box.first[2] >= box.end[2]) return;
  ON_THREADS(ylem_grid_wants_threads(&level->grid), sweep_share(level, stage, &box, report));
}

/* Does the rows that other ranks wait for, and returns the box that is left. */
static ylem_box sweep_boundary(const ylem_level *level, const ylem_stage *stage,
                               ylem_report *report) {
  ylem_box interior = ylem_grid_box(&level->grid);
  for (int a = 2; a >= 1; a--) {
    if (level->grid.axis[a].parts == 1) continue;
    /* Whole tiles reuse the cache better, where they still leave an interior to overlap with. */
    const int count = interior.end[a], width = count >= 4 * YLEM_SLAB ? YLEM_SLAB : YLEM_GHOSTS;
    ylem_box low = interior, high = interior;
    low.end[a] = interior.first[a] = count < width ? count : width;
    high.first[a] = interior.end[a] = count < 2 * width ? low.end[a] : count - width;
    sweep(level, stage, low, report);
    sweep(level, stage, high, report);
  }
  return interior;
}

/* The third stage must go upwards in slabs: see storage.h. */
static void sweep_slabs(const ylem_level *level, const ylem_stage *stage, ylem_report *report) {
  ylem_box slab = ylem_grid_box(&level->grid);
  for (const int planes = slab.end[2]; slab.first[2] < planes; slab.first[2] += YLEM_SLAB) {
    slab.end[2] = slab.first[2] + YLEM_SLAB < planes ? slab.first[2] + YLEM_SLAB : planes;
    sweep(level, stage, slab, report);
  }
}

static ylem_report take_stage(const ylem_level *level, ylem_stage stage) {
  const ylem_storage *storage = &level->storage;
  ylem_report report = YLEM_EMPTY_REPORT;
  stage.gauge = &level->gauge.rates;
  stage.gauge_fields = level->gauge.fields;
  stage.gauge_field_count = level->gauge.field_count;
  ylem_box interior = {0};
  if (stage.sum)
    sweep_slabs(level, &stage, &report);
  else
    interior = sweep_boundary(level, &stage, &report);
  ylem_ghosts_send(&storage->ghosts, &storage->layout, stage.to);
  sweep(level, &stage, interior, &report);
  ylem_ghosts_finish(&storage->ghosts, &level->grid, &storage->layout, stage.to);
  return report;
}

void ylem_prepare_step(const ylem_level *level, double t) {
  ylem_prepare(level, level->storage.now, t, &level->gauge.rates);
}

static void cfl_share(const ylem_level *level, double *largest) {
  const ylem_domain domain = ylem_domain_of(level);
  const double rate = level->kernel->cfl_rate(&domain, level->storage.now, &level->gauge.limits);
#pragma omp critical(ylem_cfl)
  *largest = fmax(*largest, rate);
}

double ylem_cfl_rate(const ylem_level *level) {
  double largest = 0;
  ylem_prepare_like(level, level->storage.now, &level->gauge.rates, &level->gauge.limits);
  ON_THREADS(ylem_grid_wants_threads(&level->grid), cfl_share(level, &largest));
  if (level->grid.is_split) ylem_ranks_max(&largest, 1);
  return largest;
}

ylem_status ylem_take_stages(const ylem_level *level, double t, double end,
                             ylem_report reports[YLEM_STAGES], ylem_error *error) {
  const double h = end - t, middle = t + h / 2;
  const ylem_storage *y = &level->storage;
  const ylem_stage stages[YLEM_STAGES] = {
      {.from = y->now, .base = y->now, .to = y->next, .h = h / 2},
      {.from = y->next, .base = y->now, .to = y->y2, .h = h / 2},
      {.from = y->y2, .base = y->now, .to = y->y3, .h = h, .sum = y->next},
      {.from = y->y3, .base = y->next, .to = y->next, .h = h / 6, .is_last = true}};
  const double times[YLEM_STAGES + 1] = {t, middle, middle, end, end};
  ylem_status status = YLEM_OK;
  for (int s = 0; s < YLEM_STAGES; s++) reports[s] = YLEM_EMPTY_REPORT;
  for (int s = 0; s < YLEM_STAGES && status == YLEM_OK; s++) {
    if (s > 0) ylem_prepare(level, stages[s].from, times[s], &level->gauge.rates);
    reports[s] = take_stage(level, stages[s]);
    status = ylem_impose_lapse(level, stages[s].to, times[s + 1], s, &reports[s], error);
  }
  ylem_reports_share(&level->grid, reports, YLEM_STAGES);
  return status;
}

void ylem_accept_stages(ylem_level *level) { ylem_storage_accept(&level->storage); }
