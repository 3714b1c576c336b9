#include "evolve/schedule.h"

#include "hierarchy/query.h"
#include "level/stages.h"

/* Hooks, new boxes and new rates come only between the root's steps. So that they keep up with the
 * finest level, it takes at most 16 substeps, and the coarse levels of a deep hierarchy share one.
 */
enum { MOST_HALVINGS = 4 };

bool ylem_steps_together(const ylem_hierarchy *hierarchy) {
  return hierarchy->count == 1 || hierarchy->lapse_solver.solve;
}

void ylem_schedule_measure(ylem_schedule *schedule, const ylem_hierarchy *hierarchy) {
  const ylem_compiled_gauge *gauge = &hierarchy->gauge;
  ylem_prepare_like(hierarchy, YLEM_NOW, &gauge->rates, &gauge->limits);
  FOR_BLOCKS(hierarchy, block) {
    const ylem_axis *axis = block->level.grid.axis;
    const int level = schedule->finest = block->extent.level;
    schedule->rate[level] = fmax(schedule->rate[level], ylem_cfl_rate(&block->level, gauge));
    schedule->cells[level] += (double)axis[0].cells * axis[1].cells * axis[2].cells;
  }
}

/* The fewest halvings that keep each level within `cfl`. Returns the cells that they update. */
static double fewest_halvings(ylem_schedule *schedule, double cfl, double step) {
  const double allowed = cfl * (1 + 1e-5); /* a step may be stretched to land on a time */
  int *halvings = schedule->halvings;
  for (int level = schedule->finest, least = 0; level >= 0; level--) {
    halvings[level] = least;
    while (halvings[level] <= MOST_HALVINGS &&
           ldexp(step, -halvings[level]) * schedule->rate[level] > allowed)
      halvings[level]++;
    least = halvings[level] > 0 ? halvings[level] - 1 : 0;
  }
  double work = schedule->cells[0];
  for (int level = 1; level <= schedule->finest; level++) {
    if (halvings[level] < halvings[level - 1]) halvings[level] = halvings[level - 1];
    work += ldexp(schedule->cells[level], halvings[level]);
  }
  return halvings[0] == 0 && halvings[schedule->finest] <= MOST_HALVINGS ? work : INFINITY;
}

/* At the best step, some level is just at its limit. */
double ylem_schedule_best_step(ylem_schedule *schedule, const ylem_hierarchy *hierarchy) {
  const double cfl = hierarchy->model.config.cfl;
  double best = INFINITY, least_cost = INFINITY;
  for (int level = 0; level <= schedule->finest; level++)
    best = fmin(best, cfl / schedule->rate[level]);
  if (ylem_steps_together(hierarchy)) return best;
  for (int level = 0; level <= schedule->finest; level++)
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
      const double step = ldexp(cfl / schedule->rate[level], halvings);
      const double cost = fewest_halvings(schedule, cfl, step) / step;
      if (!(cost < least_cost && isfinite(step))) continue;
      least_cost = cost;
      best = step;
    }
  return best;
}

void ylem_schedule_divide(ylem_schedule *schedule, const ylem_hierarchy *hierarchy, double step) {
  const ylem_config *config = &hierarchy->model.config;
  if (ylem_steps_together(hierarchy)) return;
  if (config->dt > 0) {
    for (int level = 0; level <= YLEM_MAX_LEVELS; level++) schedule->halvings[level] = level;
  } else {
    fewest_halvings(schedule, config->cfl, step);
  }
}

double ylem_schedule_courant(const ylem_schedule *schedule, double step) {
  double largest = 0;
  for (int level = 0; level <= schedule->finest; level++)
    largest = fmax(largest, schedule->rate[level] * ldexp(step, -schedule->halvings[level]));
  return isfinite(largest) ? largest : 0;
}
