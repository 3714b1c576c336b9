/* Copies of a state in memory, to go back to. */
#ifndef YLEM_EVOLVE_MARK_H
#define YLEM_EVOLVE_MARK_H

#include "evolve/simulation.h"

struct ylem_mark {
  ylem_config config; /* without its equation of state, which the mark may outlive */
  uint64_t eos_hash;
  ylem_field_set fields;
  int lanes;
  ylem_progress clock;
  ylem_extent extents[YLEM_MAX_BOXES];
  int box_count;
  double values[]; /* the state of each block in turn, ghosts and all */
};

/* Whether the mark has the simulation's grid and fluid. It may still hold other fields. */
bool ylem_mark_fits(const ylem_mark *mark, const ylem_sim *sim);

#endif
