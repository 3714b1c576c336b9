/* One step of the classical fourth-order Runge-Kutta method. */
#include <stdio.h>

#include "base/error.h"
#include "base/threads.h"
#include "evolve/evaluate.h"
#include "evolve/report.h"

enum { STAGES = 4 };

/* Beyond this many cells in a step, fourth-order waves in three dimensions grow. */
static const double STABLE_CFL = 0.7;

static void sweep_share(const ylem_sim *sim, const ylem_stage *stage, const ylem_box *box,
                        ylem_report *report) {
  const ylem_domain domain = ylem_domain_of(sim);
  ylem_report part = YLEM_EMPTY_REPORT;
  sim->kernel->advance(&domain, stage, box, &part);
  ylem_report_merge(report, &part);
}

static void sweep(const ylem_sim *sim, const ylem_stage *stage, ylem_box box, ylem_report *report) {
  if (box.first[1] >= box.end[1] || box.first[2] >= box.end[2]) return;
  ON_THREADS(ylem_grid_wants_threads(&sim->grid), sweep_share(sim, stage, &box, report));
}

/* Does the rows that other ranks wait for, and returns the box that is left. */
static ylem_box sweep_rim(const ylem_sim *sim, const ylem_stage *stage, ylem_report *report) {
  ylem_box core = ylem_grid_box(&sim->grid);
  for (int a = 2; a >= 1; a--) {
    if (sim->grid.axis[a].parts == 1) continue;
    /* Whole tiles reuse the cache better, where they still leave a core to overlap with. */
    const int count = core.end[a], rim = count >= 4 * YLEM_SLAB ? YLEM_SLAB : YLEM_GHOSTS;
    ylem_box low = core, high = core;
    low.end[a] = core.first[a] = count < rim ? count : rim;
    high.first[a] = core.end[a] = count < 2 * rim ? low.end[a] : count - rim;
    sweep(sim, stage, low, report);
    sweep(sim, stage, high, report);
  }
  return core;
}

/* The third stage must go upwards in slabs: see storage.h. */
static void sweep_slabs(const ylem_sim *sim, const ylem_stage *stage, ylem_report *report) {
  ylem_box slab = ylem_grid_box(&sim->grid);
  for (const int planes = slab.end[2]; slab.first[2] < planes; slab.first[2] += YLEM_SLAB) {
    slab.end[2] = slab.first[2] + YLEM_SLAB < planes ? slab.first[2] + YLEM_SLAB : planes;
    sweep(sim, stage, slab, report);
  }
}

static void prepare_gauge(const ylem_sim *sim, ylem_stage *stage, double t) {
  stage->gauge = stage->is_last ? &sim->gauge.rates_and_limits : &sim->gauge.rates;
  stage->gauge_fields = sim->gauge.fields;
  stage->gauge_field_count = sim->gauge.field_count;
  ylem_prepare(sim, stage->from, t, stage->gauge);
}

static ylem_report take_stage(const ylem_sim *sim, ylem_stage stage, double from_t, double to_t) {
  const ylem_storage *storage = &sim->storage;
  ylem_report report = YLEM_EMPTY_REPORT;
  prepare_gauge(sim, &stage, from_t);
  ylem_box core = {0};
  if (stage.sum)
    sweep_slabs(sim, &stage, &report);
  else
    core = sweep_rim(sim, &stage, &report);
  ylem_ghosts_send(&storage->ghosts, &storage->layout, stage.to);
  sweep(sim, &stage, core, &report);
  ylem_ghosts_finish(&storage->ghosts, &sim->grid, &storage->layout, stage.to);
  ylem_impose_lapse(sim, stage.to, to_t, &report);
  return report;
}

static double current_pace(const ylem_sim *sim) {
  if (sim->clock.pace_gauge == sim->gauge.fingerprint) return sim->clock.pace;
  ylem_stage stage = {.from = sim->storage.now, .is_last = true};
  ylem_report report = YLEM_EMPTY_REPORT;
  prepare_gauge(sim, &stage, sim->clock.progress.t);
  sweep(sim, &stage, ylem_grid_box(&sim->grid), &report);
  ylem_reports_share(&sim->grid, &report, 1);
  return report.pace;
}

/* A free step shares out what is left evenly, so that the last one before `until` is not tiny. */
static double end_of_step(const ylem_config *config, double pace, double t, double until) {
  const double longest = config->dt > 0 ? config->dt : config->cfl / pace;
  const double steps_left = ceil((until - t) / longest - 1e-6);
  if (steps_left <= 1) return until;
  return t + (config->dt > 0 || isinf(steps_left) ? longest : (until - t) / steps_left);
}

static const char *likely_cause(const ylem_sim *sim, int field, double cfl) {
  if (cfl > STABLE_CFL) return "the time step is too long to be stable; lower dt or cfl";
  if (field == YLEM_ALPHA || field >= YLEM_BETA)
    return "the gauge's formula is not defined there, or is unstable";
  if (sim->config.scheme == YLEM_CENTRAL && sim->clock.progress.repairs > 0)
    return "a shock or a void in the fluid; use scheme = \"shock_capturing\"";
  return "a feature narrower than the cells, such as a coordinate shock or a singularity; raise n "
         "or stretch, or change the gauge";
}

static ylem_status explain_failure(const ylem_sim *sim, int64_t failure, double end, double pace,
                                   ylem_error *error) {
  const double t = sim->clock.progress.t;
  char phrase[YLEM_PHRASE_SIZE];
  ylem_describe_failure(sim, failure, phrase);
  return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                   "%s in the step to t = %.6g. Likely cause: %s. The state at t = %.6g is kept",
                   phrase, end,
                   likely_cause(sim, (int)(failure % YLEM_FIELD_COUNT), pace * (end - t)), t);
}

static void record_step(ylem_sim *sim, const ylem_report reports[STAGES], double end) {
  ylem_progress *progress = &sim->clock.progress;
  progress->dt = end - progress->t;
  progress->t = end;
  progress->steps++;
  for (const ylem_report *report = reports; report < reports + STAGES; report++) {
    if (!report->repairs) continue;
    progress->repairs += report->repairs;
    progress->repair_t = end;
    ylem_grid_cell_site(&sim->grid, report->repaired_cell, progress->repair_site);
  }
  sim->clock.pace = reports[STAGES - 1].pace;
  sim->clock.pace_gauge = sim->gauge.fingerprint;
}

static ylem_status check_step(double t, double end, double until, ylem_error *error) {
  if (!(until > t))
    return YLEM_FAIL(error, YLEM_INVALID, "cannot step to t = %g from t = %g", until, t);
  if (!isfinite(end))
    return YLEM_FAIL(error, YLEM_BROKE_DOWN, "nothing moves at t = %g, so give a fixed dt", t);
  if (end != until && !(end - t > 1e-13 * t))
    return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                     "the time step has shrunk to nothing at t = %.6g. Likely cause: the slice has "
                     "reached a singularity, or the lapse has run away; use a slicing whose lapse "
                     "falls where K rises",
                     t);
  return YLEM_OK;
}

ylem_status ylem_sim_step(ylem_sim *sim, double until, ylem_error *error) {
  const double t = sim->clock.progress.t, pace = current_pace(sim);
  const double end = end_of_step(&sim->config, pace, t, until), h = end - t, middle = t + h / 2;
  YLEM_TRY(check_step(t, end, until, error));

  ylem_storage *y = &sim->storage;
  const ylem_stage stages[STAGES] = {
      {.from = y->now, .base = y->now, .to = y->next, .h = h / 2},
      {.from = y->next, .base = y->now, .to = y->midway, .h = h / 2},
      {.from = y->midway, .base = y->now, .to = y->sunken, .h = h, .sum = y->next},
      {.from = y->sunken, .base = y->next, .to = y->next, .h = h / 6, .is_last = true}};
  const double times[STAGES + 1] = {t, middle, middle, end, end};
  ylem_report reports[STAGES];
  for (int s = 0; s < STAGES; s++) reports[s] = take_stage(sim, stages[s], times[s], times[s + 1]);

  ylem_reports_share(&sim->grid, reports, STAGES);
  for (int s = 0; s < STAGES; s++)
    if (reports[s].failure != YLEM_NO_CELL)
      return explain_failure(sim, reports[s].failure, end, pace, error);
  ylem_storage_accept(y);
  record_step(sim, reports, end);
  return YLEM_OK;
}

ylem_progress ylem_sim_progress(const ylem_sim *sim) { return sim->clock.progress; }
