#include "level/storage.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

/* How far y₃ lies below y₂. */
static ptrdiff_t y3_offset(const ylem_grid *grid, const ylem_layout *layout) {
  const ylem_axis *z = &grid->axis[2];
  return ((z->count < YLEM_SLAB ? z->count : YLEM_SLAB) + z->ghosts) * layout->plane;
}

ptrdiff_t ylem_workspace_size(const ylem_grid *grid, const ylem_layout *layout) {
  return layout->size + y3_offset(grid, layout);
}

ylem_status ylem_storage_init(ylem_storage *storage, const ylem_grid *grid, int registers,
                              ylem_error *error) {
  const ylem_layout *layout = &storage->layout;
  double **const states[3] = {&storage->now, &storage->next, &storage->spare};
  for (int r = 0; r < registers && r < 3; r++) {
    storage->memory[r] = ylem_allocate((size_t)layout->size, sizeof(double), error);
    if (!storage->memory[r]) return YLEM_NO_MEMORY;
    *states[r] = storage->memory[r] + layout->origin;
  }
  return ylem_ghosts_init(&storage->ghosts, grid, layout, error);
}

void ylem_storage_attach(ylem_storage *storage, const ylem_grid *grid, double *workspace) {
  storage->scratch = storage->y3 = workspace + storage->layout.origin;
  storage->y2 = storage->y3 + y3_offset(grid, &storage->layout);
}

void ylem_storage_release(ylem_storage *storage) {
  ylem_ghosts_release(&storage->ghosts);
  for (int r = 0; r < 3; r++) free(storage->memory[r]);
  memset(storage, 0, sizeof *storage);
}

void ylem_storage_copy(const ylem_layout *layout, const double *from, double *to) {
  memcpy(to - layout->origin, from - layout->origin, (size_t)layout->size * sizeof(double));
}

static void swap(double **a, double **b) {
  double *const former = *a;
  *a = *b;
  *b = former;
}

void ylem_storage_accept(ylem_storage *storage) { swap(&storage->now, &storage->next); }

void ylem_storage_accept_substep(ylem_storage *storage) {
  ylem_storage_accept(storage);
  if (!storage->has_substeps) swap(&storage->next, &storage->spare);
  storage->has_substeps = true;
}

void ylem_storage_end_substeps(ylem_storage *storage, bool keeps) {
  if (storage->has_substeps && !keeps) swap(&storage->now, &storage->spare);
  storage->has_substeps = false;
}
