/* What further matter adds to the BSSN equations. They are linear in it, so it can come last. */
#ifndef YLEM_SPACETIME_SOURCES_H
#define YLEM_SPACETIME_SOURCES_H

#include "spacetime/geometry.h"

/* The places of ρ, S_i and S_ij in a list. */
enum { STRESS_RHO = 0, STRESS_S_D = 1, STRESS_S_DD = 4, STRESS_COMPONENTS = 10 };

/* K: 4π α (ρ + S)      Ã_ij: −8π α W² S_ij^TF      Γ̄^i: −16π α γ̄^ij S_j */
INLINE void add_stress(Cell *cell, const vec stress[STRESS_COMPONENTS]) {
  const vec *gamma = cell->value + YLEM_GAMMA, *S_d = stress + STRESS_S_D;
  const vec *S_dd = stress + STRESS_S_DD;
  const vec W2 = cell->value[YLEM_W] * cell->value[YLEM_W];
  const vec coupling = 8 * PI * cell->value[YLEM_ALPHA];
  const Tensor g_uu = inverse_metric(gamma);
  const vec S = W2 * SUM_SYMMETRIC(i, j, g_uu.c[i][j] * S_dd[sym(i, j)]);
  cell->rate[YLEM_K] += 0.5 * coupling * (stress[STRESS_RHO] + S);
  FOR_SYMMETRIC(i, j) {
    const int ij = sym(i, j);
    cell->rate[YLEM_A + ij] -= coupling * (W2 * S_dd[ij] - 1.0 / 3 * S * gamma[ij]);
  }
  FOR(i) cell->rate[YLEM_CONNECTION + i] -= 2 * coupling * SUM(j, g_uu.c[i][j] * S_d[j]);
}

#endif
