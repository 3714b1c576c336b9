#include "level/evaluate.h"

#include "base/threads.h"
#include "grid/probe.h"
#include "kernel/equations.h"

void ylem_evaluate_probed(const ylem_config *config, const ylem_routine *routine, Cell *cell,
                          double *values) {
  if (reads_derived(routine)) find_derived(cell, config);
  run_routine(routine, cell);
  for (int o = 0; o < routine->output_count; o++) values[o] = routine_output(routine, cell, o);
}

/* On an open grid the far point is the box's corner. Waves pass through that, so its fields are
 * read from the undisturbed universe at the end of the sponge layer. */
double ylem_far_value(const ylem_level *level, const double *state, const ylem_routine *routine,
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
    ylem_evaluate_probed(&level->config, routine, &cell, &value);
  }
  if (level->grid.is_split) ylem_ranks_merge(&value, 1);
  return value;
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
