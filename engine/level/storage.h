/* The Runge-Kutta registers of a level. */
#ifndef YLEM_LEVEL_STORAGE_H
#define YLEM_LEVEL_STORAGE_H

#include "grid/ghosts.h"

/* The third stage overwrites its own input, a slab of planes at a time and lower down in memory by
 * a slab and a stencil's reach. That saves a fourth register, and `now` stays whole throughout. */
enum { YLEM_SLAB = 16 };

typedef enum { YLEM_NOW, YLEM_NEXT, YLEM_Y2, YLEM_Y3 } ylem_register;

typedef struct {
  ylem_layout layout;
  ylem_ghosts ghosts;
  double *now;     /* the last good state */
  double *next;    /* y₁, then y₄. Between steps, a draft of a new state */
  double *y2, *y3; /* which overlap, in a workspace that levels may share */
  double *scratch; /* the same memory, between steps: room for one whole state */
  double *spare;   /* for a level that takes substeps: the state from before the first */
  bool has_substeps;
  double *memory[3];
} ylem_storage;

/* The doubles that y₂ and y₃ need. */
ptrdiff_t ylem_workspace_size(const ylem_grid *grid, const ylem_layout *layout);

/* Makes two registers for `layout`, or three with a spare. Release them even after a failure. */
ylem_status ylem_storage_init(ylem_storage *storage, const ylem_grid *grid, int registers,
                              ylem_error *error);
void ylem_storage_release(ylem_storage *storage);
void ylem_storage_attach(ylem_storage *storage, const ylem_grid *grid, double *workspace);

/* Copies a whole state, ghosts and all. */
void ylem_storage_copy(const ylem_layout *layout, const double *from, double *to);

/* Makes `next` the current state. After substeps, ending them keeps that, or undoes them all. */
void ylem_storage_accept(ylem_storage *storage);
void ylem_storage_accept_substep(ylem_storage *storage);
void ylem_storage_end_substeps(ylem_storage *storage, bool keeps);

#endif
