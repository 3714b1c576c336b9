/* A step in which finer levels take shorter substeps, after Berger and Oliger. A block steps first,
 * its children catch up with ghosts from its stages, and their results are restricted into it. */
#include "base/error.h"
#include "evolve/advance.h"
#include "evolve/averages.h"
#include "hierarchy/agree.h"

enum { RATES, LAPSE, PROGRAMS };

typedef struct {
  ylem_hierarchy *hierarchy;
  const ylem_schedule *schedule;
  ylem_outcome *outcome;
  double start;
  ylem_anchor anchors[PROGRAMS];
} Step;

typedef struct Substep {
  ylem_block *block;
  double t, end;
  double theta, ratio; /* where it starts in its parent's substep, and the share of that it takes */
  const struct Substep *parent;
  ylem_averages averages[PROGRAMS];
} Substep;

/* A fine stage needs the value that RK4 would have made there, which is not the solution at that
 * time (McCorquodale and Colella, 2011). This gives it, less y₀, from the parent's samples less y₀.
 */
static double dense_output(const double y[YLEM_SAMPLES], double theta, double r, int sample) {
  const double K1 = 2 * y[1], K2 = 2 * y[2], K3 = y[3], K4 = 6 * y[4] - K1 - 2 * K2 - 2 * K3;
  const double b = (-3 * K1 + 2 * K2 + 2 * K3 - K4) / 2, c = 2 * (K1 - K2 - K3 + K4) / 3;
  const double U = theta * (K1 + theta * (b + theta * c));
  const double D1 = r * (K1 + theta * (2 * b + 3 * theta * c));
  const double D2 = r * r * (2 * b + 6 * theta * c), D3 = 6 * r * r * r * c;
  const double J = 4 * r * r * r * (K3 - K2);
  const double stages[YLEM_SAMPLES] = {U, U + D1 / 2, U + D1 / 2 + D2 / 4 + (D3 - J) / 16,
                                       U + D1 + D2 / 2 + (D3 + J) / 8, U + D1 + D2 / 2 + D3 / 6};
  return stages[sample];
}

static ylem_blend blend_for(const Substep *substep, int sample) {
  ylem_blend blend = {0};
  for (int n = 1; n < YLEM_SAMPLES; n++) {
    double unit[YLEM_SAMPLES] = {0};
    unit[n] = 1;
    blend.of[n] = dense_output(unit, substep->theta, substep->ratio, sample);
  }
  return blend;
}

static void prepare(Step *step, Substep *substep, int which, int sample, const ylem_blend *blend) {
  const ylem_compiled_gauge *gauge = &step->hierarchy->gauge;
  const ylem_program *program = which == RATES ? &gauge->rates : &gauge->lapse;
  const ylem_level *level = &substep->block->level;
  const double t = ylem_stage_time(substep->t, substep->end, sample);
  double *kept = substep->averages[which].of[sample];
  if (substep->parent)
    ylem_blend_averages(&substep->parent->averages[which], blend, program, t, kept);
  else if (sample == 0)
    ylem_anchor_averages(step->hierarchy, program, t, &step->anchors[which], kept);
  else
    ylem_average_on_root(level, ylem_state(level, ylem_stage_input(sample)), program, t,
                         &step->anchors[which], kept);
}

/* Finishes one sample with its ghosts, lapse and averages, and shows it to the children. The state
 * that the step began with is finished already. A result's ghosts are filled when it is next used.
 */
static void finish_sample(Step *step, Substep *substep, int sample, ylem_report *report) {
  const ylem_compiled_gauge *gauge = &step->hierarchy->gauge;
  const ylem_block *block = substep->block;
  const ylem_blend blend = blend_for(substep, sample);
  const bool is_finished = sample == 0 && substep->t == step->start;
  double *state = ylem_state(&block->level, ylem_stage_input(sample));
  if (block->shell.count && !is_finished && (sample < YLEM_STAGES || gauge->sets_lapse))
    ylem_shell_fill(&block->shell, sample == 0 && substep->theta == 0 ? NULL : &blend,
                    &block->level, state);
  if (gauge->sets_lapse) prepare(step, substep, LAPSE, sample, &blend);
  if (gauge->sets_lapse && !is_finished) ylem_set_lapse(block, &gauge->lapse, state, report);
  prepare(step, substep, RATES, sample, &blend);
  FOR_CHILDREN(step->hierarchy, block, child)
  ylem_shell_record(&child->shell, sample, &block->level, state, child->offset);
}

static void take_stages(Step *step, Substep *substep) {
  const ylem_level *level = &substep->block->level;
  ylem_report reports[YLEM_STAGES], first = YLEM_EMPTY_REPORT;
  finish_sample(step, substep, 0, &first); /* a bad lapse here shows in the first stage */
  for (int s = 0; s < YLEM_STAGES; s++) {
    reports[s] = ylem_take_stage(level, &step->hierarchy->gauge, s, substep->end - substep->t);
    finish_sample(step, substep, s + 1, &reports[s]);
  }
  ylem_outcome_add(step->outcome, level, reports, YLEM_STAGES);
}

/* Leaves the block's result in its `next`. Returns false if it or a descendant has failed. */
/* NOLINTNEXTLINE(misc-no-recursion): once for each level */
static bool advance(Step *step, Substep *substep) {
  const ylem_block *block = substep->block;
  take_stages(step, substep);
  if (step->outcome->failed) return false;
  FOR_CHILDREN(step->hierarchy, block, child) {
    const int *halvings = &step->schedule->halvings[block->extent.level];
    const int count = halvings[1] > halvings[0] ? 2 : 1;
    const double times[3] = {
        substep->t, count == 2 ? ylem_stage_time(substep->t, substep->end, 1) : substep->end,
        substep->end};
    for (int n = 0; n < count; n++) {
      Substep part = {.block = child,
                      .t = times[n],
                      .end = times[n + 1],
                      .theta = (double)n / count,
                      .ratio = 1.0 / count,
                      .parent = substep};
      if (!advance(step, &part)) return false;
      ylem_storage_accept_substep(&child->level.storage);
    }
  }
  ylem_restrict_children(step->hierarchy, block, YLEM_NOW, block->level.storage.next);
  return true;
}

/* Brings the root's result beside the others, and finishes them all. */
static ylem_status conclude(const Step *step, double end, ylem_error *error) {
  ylem_hierarchy *hierarchy = step->hierarchy;
  ylem_report reports[YLEM_MAX_BLOCKS];
  const int count = hierarchy->count;
  for (int b = 0; b < count; b++) reports[b] = YLEM_EMPTY_REPORT;
  ylem_storage_accept(&hierarchy->blocks[0].level.storage);
  ylem_fill_shells(hierarchy, YLEM_NOW);
  const ylem_status status =
      ylem_impose_lapse(hierarchy, YLEM_NOW, end, YLEM_NO_STAGE, reports, error);
  for (int b = 0; b < count && hierarchy->gauge.sets_lapse; b++)
    ylem_outcome_add(step->outcome, &hierarchy->blocks[b].level, &reports[b], 1);
  if (status != YLEM_OK || step->outcome->failed)
    ylem_storage_accept(&hierarchy->blocks[0].level.storage);
  return status;
}

ylem_status ylem_advance_subcycled(ylem_hierarchy *hierarchy, const ylem_schedule *schedule,
                                   double t, double end, ylem_outcome *outcome, ylem_error *error) {
  Step step = {.hierarchy = hierarchy, .schedule = schedule, .outcome = outcome, .start = t};
  Substep whole = {.block = hierarchy->blocks, .t = t, .end = end};
  const bool has_advanced = advance(&step, &whole) && end > t;
  const ylem_status status = has_advanced ? conclude(&step, end, error) : YLEM_OK;
  const bool keeps = has_advanced && status == YLEM_OK && !outcome->failed;
  FOR_BLOCKS(hierarchy, block) ylem_storage_end_substeps(&block->level.storage, keeps);
  return status;
}
