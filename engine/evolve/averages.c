#include "evolve/averages.h"

#include "hierarchy/query.h"
#include "level/evaluate.h"

static double on_root(const ylem_level *root, const double *state, const ylem_average *average,
                      const double *uniform) {
  if (average->op == YLEM_OP_FAR) return ylem_far_value(root, state, &average->routine, uniform);
  ylem_level alone = *root;
  alone.grid.cover_count = 0;
  return ylem_reduce_box(&alone, state, &average->routine, uniform).mean;
}

/* The mean of something that has one sign must keep it, even where the root's is far too large. */
static double gain_of(const ylem_summary *whole, double on_root) {
  const bool has_one_sign = whole->min >= 0 || whole->max <= 0;
  return has_one_sign && fabs(whole->mean) < fabs(on_root) ? fabs(whole->mean / on_root) : 1;
}

void ylem_anchor_averages(const ylem_hierarchy *hierarchy, const ylem_program *program, double t,
                          ylem_anchor *anchor, double *kept) {
  const ylem_level *root = ylem_root(hierarchy);
  program->uniform[0] = t;
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    anchor->whole[n] = anchor->root[n] =
        on_root(root, root->storage.now, average, program->uniform);
    anchor->gain[n] = 1;
    if (average->op == YLEM_OP_MEAN) {
      const ylem_summary whole =
          ylem_summarise(hierarchy, YLEM_NOW, &average->routine, program->uniform, true);
      anchor->whole[n] = whole.mean;
      anchor->gain[n] = gain_of(&whole, anchor->root[n]);
    }
    program->uniform[average->node] = kept[n] = anchor->whole[n];
  }
}

void ylem_average_on_root(const ylem_level *root, const double *state, const ylem_program *program,
                          double t, const ylem_anchor *anchor, double *kept) {
  program->uniform[0] = t;
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    const double change = on_root(root, state, average, program->uniform) - anchor->root[n];
    program->uniform[average->node] = kept[n] = anchor->whole[n] + anchor->gain[n] * change;
  }
}

void ylem_blend_averages(const ylem_averages *parent, const ylem_blend *blend,
                         const ylem_program *program, double t, double *kept) {
  program->uniform[0] = t;
  for (int n = 0; n < program->average_count; n++) {
    double change = 0;
    for (int sample = 1; sample < YLEM_SAMPLES; sample++)
      change += blend->of[sample] * (parent->of[sample][n] - parent->of[0][n]);
    program->uniform[program->averages[n].node] = kept[n] = parent->of[0][n] + change;
  }
}
