/* One block of cells, with its registers. It keeps no clock and no gauge: callers give those. */
#ifndef YLEM_LEVEL_LEVEL_H
#define YLEM_LEVEL_LEVEL_H

#include "kernel/kernel.h"
#include "level/storage.h"

typedef struct {
  ylem_config config; /* which borrows its equation of state */
  const ylem_kernel *kernel;
  ylem_grid grid;
  ylem_storage storage;
  double far_point[3];
} ylem_level;

static inline ylem_domain ylem_domain_of(const ylem_level *level) {
  return (ylem_domain){&level->config, &level->grid, &level->storage.layout,
                       &level->storage.ghosts};
}

static inline double *ylem_state(const ylem_level *level, ylem_register which) {
  const ylem_storage *y = &level->storage;
  return (double *const[]){y->now, y->next, y->y2, y->y3}[which];
}

#endif
