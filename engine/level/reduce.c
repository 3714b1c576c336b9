/* The minimum, maximum and mean of a formula over the grid. */
#include "base/exact_sum.h"
#include "base/threads.h"
#include "grid/images.h"
#include "level/evaluate.h"
#include "level/survey.h"

/* The largest value so far, and the first cell that has it. */
typedef struct {
  double value;
  int64_t cell;
  double image[3]; /* where a survey of that cell found it */
} Peak;

enum { LOWEST, HIGHEST, NOT_A_NUMBER, PEAKS };

/* What the cells stand for. */
typedef struct {
  bool is_box;               /* what lies outside the box is left out */
  const ylem_survey *survey; /* NULL if each cell counts once, with its own value */
} Scope;

typedef struct {
  const ylem_level *level;
  Scope scope;
  Peak peak[PEAKS];
  double row_sum;
  ylem_exact_sum sum;
} Tally;

static void offer(Peak *peak, Peak other) {
  if (other.value > peak->value || (other.value == peak->value && other.cell < peak->cell))
    *peak = other;
}

static void offer_cell(Tally *tally, double value, int64_t cell) {
  Peak *peak = tally->peak;
  if (-value >= peak[LOWEST].value) offer(&peak[LOWEST], (Peak){-value, cell, {0}});
  if (value >= peak[HIGHEST].value) offer(&peak[HIGHEST], (Peak){value, cell, {0}});
  if (isnan(value)) offer(&peak[NOT_A_NUMBER], (Peak){1, cell, {0}});
}

static void offer_survey(Tally *tally, const ylem_summary *found, int64_t cell) {
  const double *low = found->min_site, *high = found->max_site;
  offer(&tally->peak[LOWEST], (Peak){-found->min, cell, {low[0], low[1], low[2]}});
  offer(&tally->peak[HIGHEST], (Peak){found->max, cell, {high[0], high[1], high[2]}});
  if (isnan(found->min))
    offer(&tally->peak[NOT_A_NUMBER], (Peak){1, cell, {low[0], low[1], low[2]}});
}

/* How many of the `count` cells from (i, k) on are in scope. Those that are not end their row. */
static int count_in_scope(const Tally *tally, int i, int k, int count) {
  while (tally->scope.is_box && count > 0 &&
         !ylem_reaches_box(&tally->level->grid, i + count - 1, k))
    count--;
  return count;
}

static void add_cells(void *context, int i, int j, int k, int count, const double *const *outputs) {
  Tally *tally = context;
  const ylem_survey *survey = tally->scope.survey;
  const ylem_grid *grid = &tally->level->grid;
  const ylem_axis *axis = grid->axis;
  const int64_t first = ylem_grid_cell_number(grid, i, j, k);
  const int counted = count_in_scope(tally, i, axis[2].first + k, count);
  double sum = i == 0 ? 0 : tally->row_sum;
  for (int n = 0; n < counted; n++) {
    if (grid->cover_count && ylem_is_covered(grid, i + n, j, k)) continue;
    double value = outputs[0][n];
    if (survey) {
      const ylem_summary found =
          ylem_survey_cell(survey, i + n, outputs[0] + n, tally->level->kernel->lanes);
      offer_survey(tally, &found, first + n);
      value = found.mean;
    } else {
      offer_cell(tally, value, first + n);
    }
    sum += axis[0].weight[i + n] * value;
  }
  tally->row_sum = sum;
  if (i + count < axis[0].count || !isfinite(sum)) return;
  const double weight = axis[1].weight[axis[1].first + j] * axis[2].weight[axis[2].first + k];
  ylem_exact_sum_add(&tally->sum, weight * sum);
}

static void merge(Tally *total, const Tally *part) {
  for (int p = 0; p < PEAKS; p++) offer(&total->peak[p], part->peak[p]);
  for (int d = 0; d < YLEM_SUM_DIGITS; d++) total->sum.digit[d] += part->sum.digit[d];
}

/* Only grids that store all three axes are split, and they need no survey. */
static void share(Tally *tally) {
  double values[PEAKS], priorities[PEAKS];
  for (int p = 0; p < PEAKS; p++) values[p] = tally->peak[p].value;
  ylem_ranks_max(values, PEAKS);
  for (int p = 0; p < PEAKS; p++)
    priorities[p] = tally->peak[p].value == values[p] ? -(double)tally->peak[p].cell : -INFINITY;
  ylem_ranks_max(priorities, PEAKS);
  for (int p = 0; p < PEAKS; p++) tally->peak[p] = (Peak){values[p], (int64_t)-priorities[p], {0}};
  ylem_ranks_add(tally->sum.digit, YLEM_SUM_DIGITS);
}

static void find_site(const Tally *tally, const Peak *peak, double site[3]) {
  if (tally->scope.survey) {
    FOR(a) site[a] = peak->image[a];
    return;
  }
  ylem_grid_cell_site(&tally->level->grid, peak->cell, site);
  if (tally->scope.is_box) ylem_bring_into_box(&tally->level->grid, site);
}

static ylem_summary summary_of(const Tally *tally) {
  const Peak *peak = tally->peak;
  const bool has_nan = peak[NOT_A_NUMBER].value > 0;
  ylem_summary summary = {.min = has_nan ? NAN : -peak[LOWEST].value,
                          .max = has_nan ? NAN : peak[HIGHEST].value};
  const bool is_finite = isfinite(summary.min) && isfinite(summary.max);
  summary.mean = is_finite ? ylem_exact_sum_value(&tally->sum) : summary.min + summary.max;
  find_site(tally, &peak[has_nan ? NOT_A_NUMBER : LOWEST], summary.min_site);
  find_site(tally, &peak[has_nan ? NOT_A_NUMBER : HIGHEST], summary.max_site);
  return summary;
}

static Tally empty_tally(const ylem_level *level, Scope scope) {
  const Peak none = {.value = -INFINITY, .cell = INT32_MAX}; /* loses a tie to the first cell */
  return (Tally){.level = level, .scope = scope, .peak = {none, none, none}};
}

static void tally_share(const ylem_level *level, const double *state, const ylem_routine *routine,
                        const double *uniform, Tally *total) {
  const ylem_domain domain = ylem_domain_of(level);
  Tally part = empty_tally(level, total->scope);
  level->kernel->evaluate(&domain, state, routine, uniform, add_cells, &part);
#pragma omp critical(ylem_reduce)
  merge(total, &part);
}

static ylem_summary reduce(const ylem_level *level, const double *state,
                           const ylem_routine *routine, const double *uniform, Scope scope) {
  Tally total = empty_tally(level, scope);
  ON_THREADS(ylem_grid_wants_threads(&level->grid),
             tally_share(level, state, routine, uniform, &total));
  if (level->grid.is_split) share(&total);
  return summary_of(&total);
}

ylem_summary ylem_reduce(const ylem_level *level, const double *state, const ylem_routine *routine,
                         const double *uniform) {
  return reduce(level, state, routine, uniform, (Scope){0});
}

ylem_summary ylem_reduce_box(const ylem_level *level, const double *state,
                             const ylem_routine *routine, const double *uniform) {
  ylem_survey survey;
  if (!ylem_plan_survey(&survey, &level->grid, &level->storage.layout.fields, routine, uniform))
    return reduce(level, state, routine, uniform,
                  (Scope){ylem_grid_is_rotated(&level->grid), NULL});
  /* The survey runs the formula. The sweep only gathers, and hands over the start of its Cell. */
  ylem_routine gathering = *routine;
  gathering.instruction_count = gathering.outputs[0] = 0;
  return reduce(level, state, &gathering, uniform, (Scope){true, &survey});
}
