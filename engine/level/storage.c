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

double ylem_storage_bytes(const ylem_grid *grid, const ylem_layout *layout) {
  return sizeof(double) * (3.0 * (double)layout->size + (double)y3_offset(grid, layout));
}

ylem_status ylem_storage_init(ylem_storage *storage, const ylem_grid *grid,
                              const ylem_layout *layout, ylem_error *error) {
  *storage = (ylem_storage){.layout = *layout};
  for (int r = 0; r < 3; r++) {
    const ptrdiff_t size = layout->size + (r == 2 ? y3_offset(grid, layout) : 0);
    storage->memory[r] = ylem_allocate((size_t)size, sizeof(double), error);
    if (!storage->memory[r]) return YLEM_NO_MEMORY;
  }
  storage->now = storage->memory[0] + layout->origin;
  storage->next = storage->memory[1] + layout->origin;
  storage->scratch = storage->y3 = storage->memory[2] + layout->origin;
  storage->y2 = storage->y3 + y3_offset(grid, layout);
  return ylem_ghosts_init(&storage->ghosts, grid, layout, error);
}

void ylem_storage_release(ylem_storage *storage) {
  ylem_ghosts_release(&storage->ghosts);
  for (int r = 0; r < 3; r++) free(storage->memory[r]);
  memset(storage, 0, sizeof *storage);
}

void ylem_storage_copy(const ylem_layout *layout, const double *from, double *to) {
  memcpy(to - layout->origin, from - layout->origin, (size_t)layout->size * sizeof(double));
}

void ylem_storage_accept(ylem_storage *storage) {
  double *const former = storage->now;
  storage->now = storage->next;
  storage->next = former;
}
