#include "hierarchy/query.h"

#include "base/error.h"
#include "base/threads.h"
#include "grid/refined.h"
#include "kernel/equations.h"
#include "level/evaluate.h"

enum { POINTS_WORTH_THREADS = 256 };

/* ---- Reductions ---- */

static void join(ylem_summary *all, const ylem_summary *part) {
  if (isnan(all->min)) return;
  const bool is_taken = isnan(part->min) || all->min > all->max;
  if (is_taken || part->min < all->min) {
    all->min = part->min;
    FOR(a) all->min_site[a] = part->min_site[a];
  }
  if (is_taken || part->max > all->max) {
    all->max = part->max;
    FOR(a) all->max_site[a] = part->max_site[a];
  }
}

ylem_summary ylem_summarise(const ylem_hierarchy *hierarchy, ylem_register which,
                            const ylem_routine *routine, const double *uniform, bool is_box) {
  ylem_summary all = {.min = INFINITY, .max = -INFINITY};
  double share = 0;
  FOR_BLOCKS(hierarchy, block) {
    const ylem_level *level = &block->level;
    const ylem_summary part =
        (is_box ? ylem_reduce_box : ylem_reduce)(level, ylem_state(level, which), routine, uniform);
    if (hierarchy->count == 1) return part;
    if (part.min > part.max) continue;
    join(&all, &part);
    all.mean += part.mean;
    share += ylem_uncovered_share(&level->grid);
  }
  all.mean /= share;
  return all;
}

static double average_of(const ylem_hierarchy *hierarchy, ylem_register which,
                         const ylem_average *average, const double *uniform) {
  const ylem_level *root = ylem_root(hierarchy);
  if (average->op == YLEM_OP_FAR)
    return ylem_far_value(root, ylem_state(root, which), &average->routine, uniform);
  return ylem_summarise(hierarchy, which, &average->routine, uniform, true).mean;
}

void ylem_prepare(const ylem_hierarchy *hierarchy, ylem_register which, double t,
                  const ylem_program *program) {
  program->uniform[0] = t;
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    program->uniform[average->node] = average_of(hierarchy, which, average, program->uniform);
  }
}

static bool has_average(const ylem_program *program, int node) {
  for (int n = 0; n < program->average_count; n++)
    if (program->averages[n].node == node) return true;
  return false;
}

void ylem_prepare_like(const ylem_hierarchy *hierarchy, ylem_register which,
                       const ylem_program *prepared, const ylem_program *program) {
  program->uniform[0] = prepared->uniform[0];
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    program->uniform[average->node] = has_average(prepared, average->node)
                                          ? prepared->uniform[average->node]
                                          : average_of(hierarchy, which, average, program->uniform);
  }
}

ylem_status ylem_check_agreed(uint64_t hash, const char *what, ylem_error *error) {
  double extremes[2] = {(double)hash, -(double)hash};
  ylem_ranks_max(extremes, 2);
  if (extremes[0] == -extremes[1]) return YLEM_OK;
  return YLEM_FAIL(
      error, YLEM_INVALID,
      "the MPI ranks ask for different %s; all must make the same calls in the same order", what);
}

ylem_status ylem_compile_for(const ylem_hierarchy *hierarchy, double t, const ylem_formula *formula,
                             ylem_program *program, ylem_error *error) {
  ylem_status status = ylem_ranks_agree(ylem_program_compile(program, formula, error), error);
  if (status == YLEM_OK && hierarchy->is_split)
    status = ylem_check_agreed(ylem_formula_hash(formula), "formulas", error);
  if (status == YLEM_OK)
    ylem_prepare(hierarchy, YLEM_NOW, t, program);
  else
    ylem_program_release(program);
  return status;
}

/* ---- Points ---- */

const ylem_level *ylem_finest_at(const ylem_hierarchy *hierarchy, ylem_need most,
                                 const double point[3]) {
  const ylem_block *block = hierarchy->blocks;
  for (int b = block->first_child; b < block->end_child; b++) {
    if (!ylem_probe_reaches(&hierarchy->blocks[b].level.grid, most, point)) continue;
    block = &hierarchy->blocks[b];
    b = block->first_child - 1;
  }
  return &block->level;
}

ylem_probe ylem_root_probe(const ylem_hierarchy *hierarchy, const ylem_needs *needs) {
  const ylem_level *root = ylem_root(hierarchy);
  return ylem_probe_for(&root->grid, &root->storage.layout, root->storage.now, needs);
}

bool ylem_probe_finest(const ylem_hierarchy *hierarchy, const ylem_probe *probe,
                       const double point[3], Cell *cell) {
  const ylem_level *level = ylem_finest_at(hierarchy, probe->most, point);
  const ylem_probe there = {&level->grid, &level->storage.layout, level->storage.now, probe->needs,
                            probe->most};
  return ylem_probe_at(&there, point, cell);
}

static void share_points(const ylem_hierarchy *hierarchy, const ylem_probe *probe,
                         const ylem_program *program, const double *points, size_t count,
                         double *values) {
  const size_t outputs = (size_t)program->main.output_count;
  Cell cell;
  start_routine(&program->main, program->uniform, &cell);
#pragma omp for nowait
  for (size_t p = 0; p < count; p++) {
    if (ylem_probe_finest(hierarchy, probe, points + 3 * p, &cell))
      ylem_evaluate_probed(&hierarchy->model.config, &program->main, &cell, values + p * outputs);
    else
      memset(values + p * outputs, 0, outputs * sizeof *values);
  }
}

void ylem_evaluate_points(const ylem_hierarchy *hierarchy, const ylem_program *program,
                          const double *points, size_t count, double *values) {
  const ylem_needs needs = needs_of(&program->main);
  const ylem_probe probe = ylem_root_probe(hierarchy, &needs);
  ON_THREADS(count >= POINTS_WORTH_THREADS,
             share_points(hierarchy, &probe, program, points, count, values));
  if (hierarchy->is_split) ylem_ranks_merge(values, count * (size_t)program->main.output_count);
}
