/* One step of a simulation: its size, its record, and why it failed. */
#include "base/error.h"
#include "evolve/advance.h"
#include "evolve/simulation.h"
#include "hierarchy/query.h"
#include "level/report.h"

/* Beyond this many cells in a step, fourth-order waves in three dimensions grow. */
static const double STABLE_CFL = 0.7;

/* A free step shares out what is left evenly, so that the last one before `until` is not tiny. */
static double end_of_step(const ylem_hierarchy *hierarchy, ylem_schedule *schedule, double t,
                          double until) {
  const ylem_config *config = &hierarchy->model.config;
  if (config->dt == 0) ylem_schedule_measure(schedule, hierarchy);
  const double longest = config->dt > 0 ? config->dt : ylem_schedule_best_step(schedule, hierarchy);
  const double steps_left = ceil((until - t) / longest - 1e-6);
  if (steps_left <= 1) return until;
  return t + (config->dt > 0 || isinf(steps_left) ? longest : (until - t) / steps_left);
}

static const char *likely_cause(const ylem_sim *sim, int field, double cfl) {
  if (cfl > STABLE_CFL) return "the time step is too long to be stable; lower dt or cfl";
  if (field >= YLEM_OWN &&
      sim->hierarchy.gauge.rates.main.output_count > sim->hierarchy.gauge.field_count)
    return "that field's rate is not defined there, or is unstable, or the cells are too wide";
  if (field == YLEM_ALPHA || field >= YLEM_BETA)
    return "the gauge's formula is not defined there, or is unstable";
  if (sim->hierarchy.model.config.scheme == YLEM_CENTRAL && sim->clock.repairs > 0)
    return "a shock or a void in the fluid; use scheme = \"shock_capturing\"";
  return "a feature narrower than the cells, such as a coordinate shock or a singularity; raise n "
         "or stretch, or change the gauge";
}

static ylem_status explain_failure(const ylem_sim *sim, ylem_schedule *schedule,
                                   const ylem_outcome *outcome, double end, ylem_error *error) {
  const double t = sim->clock.t;
  char phrase[YLEM_PHRASE_SIZE];
  ylem_describe_failure(outcome->failed, outcome->failure, phrase);
  ylem_prepare(&sim->hierarchy, YLEM_NOW, t, &sim->hierarchy.gauge.rates);
  ylem_schedule_measure(schedule, &sim->hierarchy);
  const char *cause = likely_cause(sim, (int)(outcome->failure % YLEM_FIELD_LIMIT),
                                   ylem_schedule_courant(schedule, end - t));
  return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                   "%s in the step to t = %.6g. Likely cause: %s. The state at t = %.6g is kept",
                   phrase, end, cause, t);
}

static ylem_status try_step(ylem_sim *sim, ylem_schedule *schedule, double end,
                            ylem_outcome *outcome, ylem_error *error) {
  ylem_hierarchy *hierarchy = &sim->hierarchy;
  const double t = sim->clock.t;
  ylem_error cause;
  *outcome = (ylem_outcome){0};
  ylem_schedule_divide(schedule, hierarchy, end - t);
  const ylem_status status =
      ylem_steps_together(hierarchy)
          ? ylem_advance_together(hierarchy, t, end, outcome, &cause)
          : ylem_advance_subcycled(hierarchy, schedule, t, end, outcome, &cause);
  if (outcome->failed) return explain_failure(sim, schedule, outcome, end, error);
  if (status == YLEM_OK) return YLEM_OK;
  return YLEM_FAIL(error, YLEM_BROKE_DOWN,
                   "%s in the step to t = %.6g. The state at t = %.6g is kept", cause.message, end,
                   t);
}

static void record_step(ylem_progress *progress, const ylem_outcome *outcome, double end) {
  progress->dt = end - progress->t;
  progress->t = end;
  progress->steps++;
  if (!outcome->repairs) return;
  progress->repairs += outcome->repairs;
  progress->repair_t = end;
  FOR(a) progress->repair_site[a] = outcome->repair_site[a];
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
  ylem_prepare(&sim->hierarchy, YLEM_NOW, t, &sim->hierarchy.gauge.rates);
  ylem_schedule schedule = {0};
  ylem_outcome outcome;
  const double end = end_of_step(&sim->hierarchy, &schedule, t, until);
  /* A gauge that is not finite can leave the step without a size. An empty step names its field. */
  if (end == t || !isfinite(end)) YLEM_TRY(try_step(sim, &schedule, t, &outcome, error));
  YLEM_TRY(check_step(t, end, until, error));
  YLEM_TRY(try_step(sim, &schedule, end, &outcome, error));
  record_step(&sim->clock, &outcome, end);
  return YLEM_OK;
}

ylem_progress ylem_sim_progress(const ylem_sim *sim) { return sim->clock; }
