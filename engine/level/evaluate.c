#include "level/evaluate.h"

#include "base/error.h"
#include "base/threads.h"
#include "grid/probe.h"
#include "kernel/equations.h"

enum { POINTS_WORTH_THREADS = 256 };

/* Runs a routine on what the probe found, and keeps its outputs. */
static void evaluate_probed(const ylem_config *config, const ylem_routine *routine, Cell *cell,
                            double *values) {
  if (reads_derived(routine)) find_derived(cell, config);
  run_routine(routine, cell);
  for (int o = 0; o < routine->output_count; o++) values[o] = routine_output(routine, cell, o);
}

/* On an open grid the far point is the box's corner. Waves pass through that, so its fields are
 * read from the undisturbed universe at the end of the sponge layer. */
static double far_value(const ylem_level *level, const double *state, const ylem_routine *routine,
                        const double *uniform) {
  const ylem_axis *axis = level->grid.axis;
  const ylem_needs needs = needs_of(routine);
  const ylem_probe probe = ylem_probe_for(&level->grid, &level->storage.layout, state, &needs);
  double farthest[3], value = 0;
  FOR(a) farthest[a] = axis[a].sponge ? axis[a].centre[axis[a].cells - 1] : level->far_point[a];
  Cell cell;
  start_routine(routine, uniform, &cell);
  if (ylem_probe_at(&probe, farthest, &cell)) {
    FOR(a) cell.position[a] = level->far_point[a];
    evaluate_probed(&level->config, routine, &cell, &value);
  }
  if (level->grid.is_split) ylem_ranks_merge(&value, 1);
  return value;
}

static double average_of(const ylem_level *level, const double *state, const ylem_average *average,
                         const double *uniform) {
  if (average->op == YLEM_OP_FAR) return far_value(level, state, &average->routine, uniform);
  return ylem_reduce_box(level, state, &average->routine, uniform).mean;
}

void ylem_prepare(const ylem_level *level, const double *state, double t,
                  const ylem_program *program) {
  program->uniform[0] = t;
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    program->uniform[average->node] = average_of(level, state, average, program->uniform);
  }
}

static bool has_average(const ylem_program *program, int node) {
  for (int n = 0; n < program->average_count; n++)
    if (program->averages[n].node == node) return true;
  return false;
}

void ylem_prepare_like(const ylem_level *level, const double *state, const ylem_program *prepared,
                       const ylem_program *program) {
  program->uniform[0] = prepared->uniform[0];
  for (int n = 0; n < program->average_count; n++) {
    const ylem_average *average = &program->averages[n];
    program->uniform[average->node] = has_average(prepared, average->node)
                                          ? prepared->uniform[average->node]
                                          : average_of(level, state, average, program->uniform);
  }
}

void ylem_evaluate_cells(const ylem_level *level, const double *state, const ylem_program *program,
                         ylem_sink sink, void *context) {
  const ylem_domain domain = ylem_domain_of(level);
  ON_THREADS(
      ylem_grid_wants_threads(&level->grid),
      level->kernel->evaluate(&domain, state, &program->main, program->uniform, sink, context));
}

typedef struct {
  const ylem_layout *layout;
  const int *slots;
  int slot_count;
  double *state;
} Target;

static void write_slots(void *context, int i, int j, int k, int count,
                        const double *const *outputs) {
  const Target *target = context;
  double *block = target->state + ylem_offset(target->layout, i, j, k);
  for (int o = 0; o < target->slot_count; o++)
    memcpy(block + (ptrdiff_t)target->slots[o] * target->layout->lanes, outputs[o],
           (size_t)count * sizeof(double));
}

void ylem_evaluate_into(const ylem_level *level, const double *state, const ylem_program *program,
                        const int *slots, double *target) {
  Target context = {&level->storage.layout, slots, program->main.output_count, NULL};
  context.state = target;
  ylem_evaluate_cells(level, state, program, write_slots, &context);
}

static void share_points(const ylem_config *config, const ylem_probe *probe,
                         const ylem_routine *routine, const double *uniform, const double *points,
                         size_t count, double *values) {
  const size_t outputs = (size_t)routine->output_count;
  Cell cell;
  start_routine(routine, uniform, &cell);
#pragma omp for nowait
  for (size_t p = 0; p < count; p++) {
    if (ylem_probe_at(probe, points + 3 * p, &cell))
      evaluate_probed(config, routine, &cell, values + p * outputs);
    else
      memset(values + p * outputs, 0, outputs * sizeof *values);
  }
}

void ylem_evaluate_points(const ylem_level *level, const double *state, const ylem_routine *routine,
                          const double *uniform, const double *points, size_t count,
                          double *values) {
  const ylem_needs needs = needs_of(routine);
  const ylem_probe probe = ylem_probe_for(&level->grid, &level->storage.layout, state, &needs);
  ON_THREADS(count >= POINTS_WORTH_THREADS,
             share_points(&level->config, &probe, routine, uniform, points, count, values));
  if (level->grid.is_split) ylem_ranks_merge(values, count * (size_t)routine->output_count);
}

static ylem_status check_same_on_all_ranks(const ylem_formula *formula, ylem_error *error) {
  const double hash = (double)ylem_formula_hash(formula);
  double extremes[2] = {hash, -hash};
  ylem_ranks_max(extremes, 2);
  if (extremes[0] == -extremes[1]) return YLEM_OK;
  return YLEM_FAIL(
      error, YLEM_INVALID,
      "the MPI ranks ask for different formulas; all must make the same calls in the same order");
}

ylem_status ylem_compile_for(const ylem_level *level, double t, const ylem_formula *formula,
                             ylem_program *program, ylem_error *error) {
  ylem_status status = ylem_ranks_agree(ylem_program_compile(program, formula, error), error);
  if (status == YLEM_OK && level->grid.is_split) status = check_same_on_all_ranks(formula, error);
  if (status == YLEM_OK)
    ylem_prepare(level, level->storage.now, t, program);
  else
    ylem_program_release(program);
  return status;
}
