/* The inside of a simulation, for the rest of the engine. */
#ifndef YLEM_EVOLVE_SIMULATION_H
#define YLEM_EVOLVE_SIMULATION_H

#include "level/level.h"

struct ylem_sim {
  ylem_level level;
  ylem_progress clock;
};

#endif
