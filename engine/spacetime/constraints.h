/* Einstein's constraints. Both vanish for an exact solution. */
#ifndef YLEM_SPACETIME_CONSTRAINTS_H
#define YLEM_SPACETIME_CONSTRAINTS_H

#include "spacetime/geometry.h"

/* R + ⅔ K² − Ã_ij Ã^ij − 16π ρ */
INLINE vec hamiltonian_constraint(const Cell *cell, const Geometry *m, const Matter *matter) {
  const vec W = cell->value[YLEM_W], K = cell->value[YLEM_K], *d_W = cell->d[YLEM_W];
  const Tensor ricci = scaled_ricci(cell, m), DD_W = conformal_hessian(cell, m, YLEM_W);
  const vec R = trace(m, &ricci) + 3 * (W * trace(m, &DD_W) - 2 * dot(m, d_W, d_W));
  return R + 2.0 / 3 * K * K - A_squared(m) - 16 * PI * matter->rho;
}

/* γ̄^jk D̄_k Ã_ij − 3 Ã^j_i ∂_j W / W − ⅔ ∂_i K − 8π S_i */
INLINE vec momentum_constraint(const Cell *cell, const Geometry *m, const Matter *matter, int i) {
  const vec divergence = SUM(j, SUM(k, m->g_uu[j][k] * cell->d[YLEM_A + sym(i, j)][k] -
                                           m->chris_udd[j][k][i] * m->A_ud[k][j]) -
                                    m->chris_u[j] * m->A_dd[i][j]);
  return divergence - 3 * SUM(j, m->A_ud[j][i] * cell->d[YLEM_W][j]) / cell->value[YLEM_W] -
         2.0 / 3 * cell->d[YLEM_K][i] - 8 * PI * matter->S_d[i];
}

#endif
