/* Puts spacetime, fluid and formulas together for one gathered Cell, vector or point alike. */
#ifndef YLEM_KERNEL_EQUATIONS_H
#define YLEM_KERNEL_EQUATIONS_H

#include "fluid/perfect_fluid.h"
#include "formula/interpret.h"
#include "spacetime/constraints.h"
#include "spacetime/sources.h"

INLINE void add_rates_with(Cell *cell, double w, Terms terms) {
  Matter matter;
  if (terms.matter) {
    const Fluid fluid = fluid_in(cell, w);
    matter = matter_of(&fluid, cell->value[YLEM_W]);
    add_fluid_sources(cell, &fluid, terms);
  }
  Geometry geometry;
  find_geometry(cell, &geometry);
  evolve_spacetime(cell, &geometry, &matter, terms);
}

/* The right-hand sides of all fields but the gauge's. */
OUTLINE void add_rates(Cell *cell, double w, Terms terms) {
  if (terms.shift && terms.matter)
    add_rates_with(cell, w, (Terms){true, true});
  else if (terms.shift)
    add_rates_with(cell, w, (Terms){true, false});
  else if (terms.matter)
    add_rates_with(cell, w, (Terms){false, true});
  else
    add_rates_with(cell, w, (Terms){false, false});
}

/* Adds the sources of a stress that a routine has just given, from its output `first` on. */
OUTLINE void add_recorded_stress(Cell *cell, const ylem_routine *routine, int first) {
  vec stress[STRESS_COMPONENTS];
  UNROLL
  for (int n = 0; n < STRESS_COMPONENTS; n++) stress[n] = routine_output(routine, cell, first + n);
  add_stress(cell, stress);
}

/* The quantities that a formula can read although they are not fields. */
OUTLINE void find_derived(Cell *cell, const ylem_config *config) {
  Matter matter = {0};
  if (config->scheme != YLEM_VACUUM) {
    const Fluid fluid = fluid_in(cell, config->w);
    matter = matter_of(&fluid, cell->value[YLEM_W]);
  }
  Geometry geometry;
  find_geometry(cell, &geometry);
  cell->hamiltonian = hamiltonian_constraint(cell, &geometry, &matter);
  FOR(i) cell->momentum[i] = momentum_constraint(cell, &geometry, &matter, i);
  find_connection_rate(cell, &geometry, &matter, (Terms){true, true});
}

static inline bool reads_derived(const ylem_routine *routine) {
  return routine->reads_constraints || routine->reads_connection_rate;
}

/* All that must be gathered before a routine can run. */
static inline ylem_needs needs_of(const ylem_routine *routine) {
  ylem_needs needs = routine->needs;
  if (reads_derived(routine)) require_bssn(&needs);
  if (routine->reads_constraints) ylem_require(&needs, YLEM_A, 6, NEED_GRADIENT);
  return needs;
}

#endif
