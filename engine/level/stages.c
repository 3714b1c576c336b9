#include "level/stages.h"

#include "base/threads.h"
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

/* Weak dissipation acts in the third stage alone, at three times the strength, so that the others
 * read fewer neighbours. It is then centred on the step, and of second order in time. A shift's
 * upwinding reads those neighbours anyway. It shortens the longest stable step by a few percent, so
 * stronger dissipation, and steps near that limit, keep to every stage. */
static double damping_in(const ylem_level *level, int s) {
  const ylem_config *config = &level->config;
  const double weak = 0.1, safe_cfl = config->order == 4 ? 0.65 : 0.6;
  const bool has_shift = level->storage.layout.fields.slot[YLEM_BETA] != YLEM_ABSENT;
  if (has_shift || config->dissipation > weak || config->cfl > safe_cfl) return 1;
  return s == 2 ? 3 : 0;
}

ylem_report ylem_take_stage(const ylem_level *level, const ylem_compiled_gauge *gauge, int s,
                            double h) {
  const ylem_storage *storage = &level->storage;
  const double lengths[YLEM_STAGES] = {h / 2, h / 2, h, h / 6};
  const ylem_stage stage = {.from = ylem_state(level, ylem_stage_input(s)),
                            .base = s == 3 ? storage->next : storage->now,
                            .to = ylem_state(level, ylem_stage_input(s + 1)),
                            .h = lengths[s],
                            .damping = damping_in(level, s),
                            .sum = s == 2 ? storage->next : NULL,
                            .gauge = &gauge->rates,
                            .gauge_fields = gauge->fields,
                            .gauge_field_count = gauge->field_count,
                            .is_last = s == 3};
  ylem_report report = YLEM_EMPTY_REPORT;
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

static void cfl_share(const ylem_level *level, const ylem_program *limits, double *largest) {
  const ylem_domain domain = ylem_domain_of(level);
  const double rate = level->kernel->cfl_rate(&domain, level->storage.now, limits);
#pragma omp critical(ylem_cfl)
  *largest = fmax(*largest, rate);
}

double ylem_cfl_rate(const ylem_level *level, const ylem_compiled_gauge *gauge) {
  double largest = 0;
  ON_THREADS(ylem_grid_wants_threads(&level->grid), cfl_share(level, &gauge->limits, &largest));
  if (level->grid.is_split) ylem_ranks_max(&largest, 1);
  return largest;
}
