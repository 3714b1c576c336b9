/* One block of cells, with its registers and its gauge. It keeps no clock: callers give the time.
 */
#ifndef YLEM_LEVEL_LEVEL_H
#define YLEM_LEVEL_LEVEL_H

#include "kernel/kernel.h"
#include "level/gauge.h"
#include "level/storage.h"

typedef struct ylem_level ylem_level;

enum { YLEM_NO_STAGE = -1 };

/* Sets the lapse, ghosts and all, of a draft or of the state that a stage has made. It comes from
 * the floor above. All ranks fail together. */
typedef struct {
  void *context;
  ylem_status (*solve)(void *context, const ylem_level *level, double *state, double t, int stage,
                       ylem_error *error);
  void (*destroy)(void *context);
} ylem_lapse_solver;

struct ylem_level {
  ylem_config config;
  ylem_eos *eos; /* the copy that `config` points to */
  const ylem_kernel *kernel;
  ylem_grid grid;
  ylem_storage storage;
  ylem_compiled_gauge gauge;
  ylem_lapse_solver lapse_solver; /* or zeros */
  double far_point[3];
};

/* The bytes that this rank would hold. */
ylem_status ylem_level_bytes(const ylem_config *config, const ylem_gauge *gauge, double *bytes,
                             ylem_error *error);

/* Places the cells. The fields come with the first gauge. Release the level even after a failure.
 */
ylem_status ylem_level_init(ylem_level *level, const ylem_config *config, ylem_error *error);
void ylem_level_release(ylem_level *level);

/* A failure leaves the level as it was. The solver, which may be NULL, is taken over either way. */
ylem_status ylem_level_set_gauge(ylem_level *level, double t, const ylem_gauge *gauge,
                                 const ylem_lapse_solver *solver, ylem_error *error);
ylem_status ylem_level_set_far_point(ylem_level *level, double t, const double point[3],
                                     ylem_error *error);

static inline ylem_domain ylem_domain_of(const ylem_level *level) {
  return (ylem_domain){&level->config, &level->grid, &level->storage.layout,
                       &level->storage.ghosts};
}

#endif
