/* One step of a simulation: its size, its record, and why it failed. */
#include "base/error.h"
#include "evolve/simulation.h"
#include "level/report.h"
#include "level/stages.h"

/* Beyond this many cells in a step, fourth-order waves in three dimensions grow. */
static const double STABLE_CFL = 0.7;

/* A free step shares out what is left evenly, so that the last one before `until` is not tiny. */
static double end_of_step(const ylem_level *level, double t, double until) {
  const ylem_config *config = &level->config;
  const double longest = config->dt > 0 ? config->dt : config->cfl / ylem_cfl_rate(level);
  const double steps_left = ceil((until - t) / longest - 1e-6);
  if (steps_left <= 1) return until;
  return t + (config->dt > 0 || isinf(steps_left) ? longest : (until - t) / steps_left);
}

static const char *likely_cause(const ylem_sim *sim, int field, double cfl) {
  if (cfl > STABLE_CFL) return "the time step is too long to be stable; lower dt or cfl";
  if (field >= YLEM_OWN && sim->level.gauge.rates.main.output_count > sim->level.gauge.field_count)
    return "that field's rate is not defined there, or is unstable, or the cells are too wide";
  if (field == YLEM_ALPHA || field >= YLEM_BETA)
    return "the gauge's formula is not defined there, or is unstable";
  if (sim->level.config.scheme == YLEM_CENTRAL && sim->clock.repairs > 0)
    return "a shock or a void in the fluid; use scheme = \"shock_capturing\"";
  return "a feature narrower than the cells, such as a coordinate shock or a singularity; raise n "
         "or stretch, or change the gauge";
}

static ylem_status explain_failure(const ylem_sim *sim, int64_t failure, double end,
                                   ylem_error *error) {
  const double t = sim->clock.t;
  char phrase[YLEM_PHRASE_SIZE];
  ylem_describe_failure(&sim->level, failure, phrase);
  ylem_prepare_step(&sim->level, t);
  const double rate = ylem_cfl_rate(&sim->level), cfl = isfinite(rate) ? rate * (end - t) : 0;
  return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                   "%s in the step to t = %.6g. Likely cause: %s. The state at t = %.6g is kept",
                   phrase, end, likely_cause(sim, (int)(failure % YLEM_FIELD_LIMIT), cfl), t);
}

static ylem_status try_stages(const ylem_sim *sim, double end, ylem_report reports[YLEM_STAGES],
                              ylem_error *error) {
  ylem_error cause;
  const ylem_status status = ylem_take_stages(&sim->level, sim->clock.t, end, reports, &cause);
  for (int s = 0; s < YLEM_STAGES; s++)
    if (reports[s].failure != YLEM_NO_CELL)
      return explain_failure(sim, reports[s].failure, end, error);
  if (status == YLEM_OK) return YLEM_OK;
  return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                   "%s in the step to t = %.6g. The state at t = %.6g is kept", cause.message, end,
                   sim->clock.t);
}

static void record_step(ylem_sim *sim, const ylem_report reports[YLEM_STAGES], double end) {
  ylem_progress *progress = &sim->clock;
  progress->dt = end - progress->t;
  progress->t = end;
  progress->steps++;
  for (const ylem_report *report = reports; report < reports + YLEM_STAGES; report++) {
    if (!report->repairs) continue;
    progress->repairs += report->repairs;
    progress->repair_t = end;
    ylem_grid_cell_site(&sim->level.grid, report->repaired_cell, progress->repair_site);
  }
}

static ylem_status check_step(double t, double end, double until, ylem_error *error) {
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
  const double t = sim->clock.t;
  if (!(until > t))
    return YLEM_FAIL(error, YLEM_INVALID, "cannot step to t = %g from t = %g", until, t);
  ylem_prepare_step(&sim->level, t);
  const double end = end_of_step(&sim->level, t, until);
  ylem_report reports[YLEM_STAGES];
  /* A gauge that is not finite can leave the step without a size. An empty step names its field. */
  if (end == t || !isfinite(end)) YLEM_TRY(try_stages(sim, t, reports, error));
  YLEM_TRY(check_step(t, end, until, error));
  YLEM_TRY(try_stages(sim, end, reports, error));
  ylem_accept_stages(&sim->level);
  record_step(sim, reports, end);
  return YLEM_OK;
}

ylem_progress ylem_sim_progress(const ylem_sim *sim) { return sim->clock; }
