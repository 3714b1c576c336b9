/* The inside of a simulation, for the rest of the engine. */
#ifndef YLEM_EVOLVE_SIMULATION_H
#define YLEM_EVOLVE_SIMULATION_H

#include "evolve/gauge.h"
#include "evolve/storage.h"
#include "kernel/kernel.h"

/* Besides the fields, all that a run needs to go on exactly as it would have. */
typedef struct {
  ylem_progress progress;
  double pace; /* measured in the last stage of the last step */
  uint64_t
      pace_gauge; /* the fingerprint of the gauge it holds for; 0 if it must be measured anew */
} ylem_clock;

struct ylem_sim {
  ylem_config config;
  const ylem_kernel *kernel;
  ylem_grid grid;
  ylem_storage storage;
  ylem_compiled_gauge gauge;
  ylem_clock clock;
  double far_point[3];
};

static inline ylem_domain ylem_domain_of(const ylem_sim *sim) {
  return (ylem_domain){&sim->config, &sim->grid, &sim->storage.layout, &sim->storage.ghosts};
}

/* Checks the draft in storage.next as a state at time t, completes it, and makes it current. */
ylem_status ylem_commit_draft(ylem_sim *sim, double t, ylem_error *error);

/* Sets the lapse of a state whose ghosts are filled, if the gauge gives it directly. */
void ylem_impose_lapse(const ylem_sim *sim, double *state, double t, ylem_report *report);

#endif
