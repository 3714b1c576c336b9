/* The inside of a simulation, for the rest of the engine. */
#ifndef YLEM_EVOLVE_SIMULATION_H
#define YLEM_EVOLVE_SIMULATION_H

#include "hierarchy/hierarchy.h"

struct ylem_sim {
  ylem_hierarchy hierarchy;
  ylem_progress clock;
};

#endif
