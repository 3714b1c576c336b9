#include "io/volume.h"

#include <stdlib.h>

#include "base/memory.h"
#include "evolve/simulation.h"
#include "level/evaluate.h"

ylem_part ylem_shape_like_grid(const ylem_grid *grid, ylem_array *array) {
  ylem_part part = {.is_common = !grid->is_split};
  array->rank = 0;
  for (const ylem_axis *axis = grid->axis + 3; axis-- > grid->axis;) {
    if (!axis->ghosts) continue;
    part.start[array->rank] = axis->first;
    part.size[array->rank] = axis->count;
    array->size[array->rank++] = axis->cells;
  }
  return part;
}

typedef struct {
  const ylem_axis *axis;
  double *values;
} Packing;

static void pack(void *context, int i, int j, int k, int count, const double *const *outputs) {
  const Packing *packing = context;
  const ptrdiff_t row = (ptrdiff_t)k * packing->axis[1].count + j;
  memcpy(packing->values + row * packing->axis[0].count + i, outputs[0],
         (size_t)count * sizeof(double));
}

static bool compile(ylem_store *store, const ylem_sim *sim, const ylem_formula *formula,
                    ylem_program *program) {
  ylem_store_agree(store);
  const ylem_formula first = {formula->nodes, formula->node_count, formula->outputs,
                              formula->output_count > 0};
  return ylem_store_ok(store) &&
         ylem_compile_for(&sim->level, sim->clock.t, &first, program, &store->error) == YLEM_OK;
}

void ylem_store_cells(ylem_store *store, ylem_sim *sim, const ylem_formula *formula,
                      ylem_array array) {
  ylem_program program;
  if (!compile(store, sim, formula, &program)) return;
  Packing packing = {sim->level.grid.axis, sim->level.storage.scratch};
  ylem_evaluate_cells(&sim->level, sim->level.storage.now, &program, pack, &packing);
  ylem_program_release(&program);
  const ylem_part part = ylem_shape_like_grid(&sim->level.grid, &array);
  ylem_store_declare(store, &array);
  ylem_store_transfer(store, &array, &part, packing.values);
}

static void place_plane(const ylem_lattice *lattice, int k, double *points) {
  for (int j = 0; j < lattice->count[1]; j++)
    for (int i = 0; i < lattice->count[0]; i++) {
      *points++ = lattice->along[0][i];
      *points++ = lattice->along[1][j];
      *points++ = lattice->along[2][k];
    }
}

/* One plane at a time, so that no rank holds the whole of a large lattice. */
void ylem_store_samples(ylem_store *store, const ylem_sim *sim, const ylem_formula *formula,
                        const ylem_lattice *lattice, ylem_array array) {
  ylem_program program;
  if (!compile(store, sim, formula, &program)) return;
  array.rank = 0;
  for (int a = 2; a >= 0; a--)
    if (lattice->count[a] > 1 || (a == 0 && array.rank == 0))
      array.size[array.rank++] = lattice->count[a];
  ylem_part part = {.size = {array.size[0], array.size[1], array.size[2]}, .is_common = true};
  if (lattice->count[2] > 1) part.size[0] = 1;

  const size_t count = (size_t)lattice->count[0] * (size_t)lattice->count[1];
  double *points = ylem_allocate(count, 4 * sizeof(double), &store->error);
  ylem_store_declare(store, &array);
  for (int k = 0; k < lattice->count[2] && points; k++) {
    ylem_store_agree(store);
    if (!ylem_store_ok(store)) break;
    double *values = points + 3 * count;
    place_plane(lattice, k, points);
    ylem_evaluate_points(&sim->level, sim->level.storage.now, &program.main, program.uniform,
                         points, count, values);
    part.start[0] = k;
    ylem_store_transfer(store, &array, &part, values);
  }
  if (!points) ylem_store_agree(store);
  free(points);
  ylem_program_release(&program);
}
