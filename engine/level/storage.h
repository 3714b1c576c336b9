/* The three Runge-Kutta registers of a level. */
#ifndef YLEM_LEVEL_STORAGE_H
#define YLEM_LEVEL_STORAGE_H

#include "grid/ghosts.h"

/* The third stage overwrites its own input, a slab of planes at a time and lower down in memory by
 * a slab and a stencil's reach. That saves a fourth register, and `now` stays whole throughout. */
enum { YLEM_SLAB = 16 };

typedef struct {
  ylem_layout layout;
  ylem_ghosts ghosts;
  double *now;     /* the last good state */
  double *next;    /* y₁, then y₄. Between steps, a draft of a new state */
  double *y2, *y3; /* which overlap */
  double *scratch; /* the same memory, between steps: room for one whole state */
  double *memory[3];
} ylem_storage;

double ylem_storage_bytes(const ylem_grid *grid, const ylem_layout *layout);

/* Release the storage even after a failure. */
ylem_status ylem_storage_init(ylem_storage *storage, const ylem_grid *grid,
                              const ylem_layout *layout, ylem_error *error);
void ylem_storage_release(ylem_storage *storage);

/* Copies a whole state, ghosts and all. */
void ylem_storage_copy(const ylem_layout *layout, const double *from, double *to);

/* Makes `next` the current state. */
void ylem_storage_accept(ylem_storage *storage);

#endif
