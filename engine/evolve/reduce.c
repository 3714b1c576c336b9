/* The minimum, maximum and mean of a formula over the grid. */
#include "base/exact_sum.h"
#include "base/threads.h"
#include "evolve/evaluate.h"

/* The largest value so far, and the first cell that has it. */
typedef struct {
  double value;
  int64_t cell;
} Peak;

enum { LOWEST, HIGHEST, NOT_A_NUMBER, PEAKS };

typedef struct {
  const ylem_grid *grid;
  Peak peak[PEAKS];
  double row_sum;
  ylem_exact_sum sum;
} Tally;

static void offer(Peak *peak, double value, int64_t cell) {
  if (value > peak->value || (value == peak->value && cell < peak->cell))
    *peak = (Peak){value, cell};
}

static void add_cells(void *context, int i, int j, int k, int count, const double *const *outputs) {
  Tally *tally = context;
  const ylem_axis *axis = tally->grid->axis;
  const int64_t first = ylem_grid_cell_number(tally->grid, i, j, k);
  double sum = i == 0 ? 0 : tally->row_sum;
  for (int n = 0; n < count; n++) {
    const double value = outputs[0][n];
    sum += axis[0].weight[i + n] * value;
    if (-value >= tally->peak[LOWEST].value) offer(&tally->peak[LOWEST], -value, first + n);
    if (value >= tally->peak[HIGHEST].value) offer(&tally->peak[HIGHEST], value, first + n);
    if (isnan(value)) offer(&tally->peak[NOT_A_NUMBER], 1, first + n);
  }
  tally->row_sum = sum;
  if (i + count < axis[0].count || !isfinite(sum)) return;
  const double weight = axis[1].weight[axis[1].first + j] * axis[2].weight[axis[2].first + k];
  ylem_exact_sum_add(&tally->sum, weight * sum);
}

static void merge(Tally *total, const Tally *part) {
  for (int p = 0; p < PEAKS; p++) offer(&total->peak[p], part->peak[p].value, part->peak[p].cell);
  for (int d = 0; d < YLEM_SUM_DIGITS; d++) total->sum.digit[d] += part->sum.digit[d];
}

static void share(Tally *tally) {
  double values[PEAKS], priorities[PEAKS];
  for (int p = 0; p < PEAKS; p++) values[p] = tally->peak[p].value;
  ylem_ranks_max(values, PEAKS);
  for (int p = 0; p < PEAKS; p++)
    priorities[p] = tally->peak[p].value == values[p] ? -(double)tally->peak[p].cell : -INFINITY;
  ylem_ranks_max(priorities, PEAKS);
  for (int p = 0; p < PEAKS; p++) tally->peak[p] = (Peak){values[p], (int64_t)-priorities[p]};
  ylem_ranks_add(tally->sum.digit, YLEM_SUM_DIGITS);
}

static ylem_summary summary_of(const Tally *tally) {
  const Peak *peak = tally->peak;
  const bool has_nan = peak[NOT_A_NUMBER].value > 0;
  ylem_summary summary = {.min = has_nan ? NAN : -peak[LOWEST].value,
                          .max = has_nan ? NAN : peak[HIGHEST].value};
  const bool is_finite = isfinite(summary.min) && isfinite(summary.max);
  summary.mean = is_finite ? ylem_exact_sum_value(&tally->sum) : summary.min + summary.max;
  ylem_grid_cell_site(tally->grid, peak[has_nan ? NOT_A_NUMBER : LOWEST].cell, summary.min_site);
  ylem_grid_cell_site(tally->grid, peak[has_nan ? NOT_A_NUMBER : HIGHEST].cell, summary.max_site);
  return summary;
}

static Tally empty_tally(const ylem_grid *grid) {
  return (Tally){.grid = grid, .peak = {{-INFINITY, 0}, {-INFINITY, 0}, {-INFINITY, 0}}};
}

static void tally_share(const ylem_sim *sim, const double *state, const ylem_routine *routine,
                        const double *uniform, Tally *total) {
  const ylem_domain domain = ylem_domain_of(sim);
  Tally part = empty_tally(&sim->grid);
  sim->kernel->evaluate(&domain, state, routine, uniform, add_cells, &part);
#pragma omp critical(ylem_reduce)
  merge(total, &part);
}

ylem_summary ylem_reduce(const ylem_sim *sim, const double *state, const ylem_routine *routine,
                         const double *uniform) {
  Tally total = empty_tally(&sim->grid);
  ON_THREADS(ylem_grid_wants_threads(&sim->grid),
             tally_share(sim, state, routine, uniform, &total));
  if (sim->grid.is_split) share(&total);
  return summary_of(&total);
}
