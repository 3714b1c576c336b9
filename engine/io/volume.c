#include "io/volume.h"

#include <stdlib.h>

#include "base/memory.h"
#include "evolve/simulation.h"
#include "hierarchy/query.h"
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
  if (!ylem_store_agree(store)) return false;
  const ylem_formula first = {formula->nodes, formula->node_count, formula->outputs,
                              formula->output_count > 0};
  return ylem_compile_for(&sim->hierarchy, sim->clock.t, &first, program, &store->error) == YLEM_OK;
}

void ylem_store_cells(ylem_store *store, ylem_sim *sim, const ylem_formula *formula,
                      ylem_array array) {
  ylem_program program;
  if (!compile(store, sim, formula, &program)) return;
  const ylem_level *level = ylem_root(&sim->hierarchy);
  Packing packing = {level->grid.axis, level->storage.scratch};
  ylem_evaluate_cells(level, level->storage.now, &program, pack, &packing);
  ylem_program_release(&program);
  const ylem_part part = ylem_shape_like_grid(&level->grid, &array);
  ylem_store_declare(store, &array);
  ylem_store_transfer(store, &array, &part, packing.values);
}

/* The points are numbered with x running fastest. */
static void place_points(const ylem_lattice *lattice, int64_t first, int64_t count,
                         double *points) {
  for (int64_t number = first; number < first + count; number++) {
    int64_t rest = number;
    FOR(a) {
      *points++ = lattice->along[a][rest % lattice->count[a]];
      rest /= lattice->count[a];
    }
  }
}

static void shape_like_lattice(const ylem_lattice *lattice, ylem_array *array) {
  array->rank = 0;
  for (int a = 2; a >= 0; a--)
    if (lattice->count[a] > 1 || (a == 0 && array->rank == 0))
      array->size[array->rank++] = lattice->count[a];
}

/* A layer of chunks at a time: each is compressed once, and no rank holds a whole volume. */
static void write_samples(ylem_store *store, const ylem_hierarchy *hierarchy,
                          const ylem_program *program, const ylem_lattice *lattice,
                          const ylem_array *array) {
  const int64_t *size = array->size, layer = array->rank == 3 ? 1 : YLEM_CHUNK;
  int64_t stride = 1;
  for (int a = 1; a < array->rank; a++) stride *= size[a];
  const size_t room = (size_t)(stride * (layer < size[0] ? layer : size[0]));
  double *points = ylem_allocate(room, 4 * sizeof(double), &store->error);
  for (int64_t first = 0; ylem_store_agree(store) && first < size[0]; first += layer) {
    const int64_t height = first + layer < size[0] ? layer : size[0] - first;
    const ylem_part part = {
        .start = {first}, .size = {height, size[1], size[2]}, .is_common = true};
    double *values = points + 3 * room;
    place_points(lattice, first * stride, height * stride, points);
    ylem_evaluate_points(hierarchy, program, points, (size_t)(height * stride), values);
    ylem_store_transfer(store, array, &part, values);
  }
  free(points);
}

void ylem_store_samples(ylem_store *store, const ylem_sim *sim, const ylem_formula *formula,
                        const ylem_lattice *lattice, ylem_array array) {
  ylem_program program;
  if (!compile(store, sim, formula, &program)) return;
  shape_like_lattice(lattice, &array);
  ylem_store_declare(store, &array);
  if (ylem_store_agree(store)) write_samples(store, &sim->hierarchy, &program, lattice, &array);
  ylem_program_release(&program);
}
