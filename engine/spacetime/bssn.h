/* The BSSN equations. Each adds to a rate that already holds advection and dissipation, so the
 * left-hand sides below are (∂t − β·∂) of the field. */
#ifndef YLEM_SPACETIME_BSSN_H
#define YLEM_SPACETIME_BSSN_H

#include "spacetime/geometry.h"

/* What the compiler specialises on. */
typedef struct {
  bool shift, matter;
} Terms;

/* ∂_j β^i */
INLINE vec d_beta(const Cell *cell, int j, int i) { return cell->d[YLEM_BETA + i][j]; }
INLINE vec div_beta(const Cell *cell) { return SUM(k, d_beta(cell, k, k)); }

/* The Lie derivative along the shift of a tensor density of weight −2/3, less its advection. */
INLINE vec lie_derivative(const Cell *cell, const vec t_dd[3][3], int i, int j) {
  return SUM(k, t_dd[i][k] * d_beta(cell, j, k) + t_dd[j][k] * d_beta(cell, i, k)) -
         2.0 / 3 * div_beta(cell) * t_dd[i][j];
}

/* W: W (α K − ∂_k β^k) / 3
 * γ̄_ij: −2 α Ã_ij + Lie derivative */
INLINE void evolve_metric(Cell *cell, const Geometry *m, Terms terms) {
  const vec alpha = cell->value[YLEM_ALPHA];
  vec contraction = alpha * cell->value[YLEM_K];
  if (terms.shift) contraction -= div_beta(cell);
  cell->rate[YLEM_W] += 1.0 / 3 * cell->value[YLEM_W] * contraction;
  FOR_SYMMETRIC(i, j) {
    cell->rate[YLEM_GAMMA + sym(i, j)] -= 2 * alpha * m->A_dd[i][j];
    if (terms.shift) cell->rate[YLEM_GAMMA + sym(i, j)] += lie_derivative(cell, m->g_dd, i, j);
  }
}

/* K: −D²α + α (Ã_ij Ã^ij + K²/3) + 4π α (ρ + S)
 * Ã_ij: W² [−D_i D_j α + α R_ij − 8π α S_ij]^TF + α (K Ã_ij − 2 Ã_ik Ã^k_j) + Lie derivative
 * The trace is removed by keep_algebraic_constraints. */
INLINE void evolve_curvature(Cell *cell, const Geometry *m, const Matter *matter, Terms terms) {
  const vec W = cell->value[YLEM_W], K = cell->value[YLEM_K], alpha = cell->value[YLEM_ALPHA];
  const vec *d_W = cell->d[YLEM_W], *d_alpha = cell->d[YLEM_ALPHA];
  const Tensor DD_alpha = conformal_hessian(cell, m, YLEM_ALPHA), ricci = scaled_ricci(cell, m);

  vec K_source = A_squared(m) + 1.0 / 3 * K * K;
  if (terms.matter) K_source += 4 * PI * (matter->rho + matter->S);
  cell->rate[YLEM_K] += alpha * K_source - W * (W * trace(m, &DD_alpha) - dot(m, d_alpha, d_W));

  FOR_SYMMETRIC(i, j) {
    vec source = ricci.c[i][j] + K * m->A_dd[i][j] - 2 * SUM(k, m->A_dd[i][k] * m->A_ud[k][j]);
    if (terms.matter) source -= 8 * PI * matter->stress_dd[i][j];
    const vec lapse_hessian = W * DD_alpha.c[i][j] + d_W[i] * d_alpha[j] + d_W[j] * d_alpha[i];
    cell->rate[YLEM_A + sym(i, j)] += alpha * source - W * lapse_hessian;
    if (terms.shift) cell->rate[YLEM_A + sym(i, j)] += lie_derivative(cell, m->A_dd, i, j);
  }
}

/* Γ̄^i: 2α (Γ̄^i_jk Ã^jk − ⅔ γ̄^ij ∂_j K − 8π γ̄^ij S_j) − 2 Ã^ij (∂_j α + 3α ∂_j W / W)
 *       + γ̄^jk ∂_j ∂_k β^i + ⅓ γ̄^ij ∂_j ∂_k β^k − Γ̄^j ∂_j β^i + ⅔ Γ̄^i ∂_k β^k */
INLINE void find_connection_rate(Cell *cell, const Geometry *m, const Matter *matter, Terms terms) {
  const vec alpha = cell->value[YLEM_ALPHA], alpha_over_W = alpha / cell->value[YLEM_W];
  vec source_d[3], gradient_d[3];
  FOR(j) {
    source_d[j] = -4.0 / 3 * alpha * cell->d[YLEM_K][j];
    if (terms.matter) source_d[j] -= 16 * PI * alpha * matter->S_d[j];
    if (terms.shift) source_d[j] += 1.0 / 3 * SUM(k, cell->dd[YLEM_BETA + k][sym(j, k)]);
    gradient_d[j] = cell->d[YLEM_ALPHA][j] + 3 * alpha_over_W * cell->d[YLEM_W][j];
  }
  FOR(i) {
    vec rate = 2 * (alpha * SUM_SYMMETRIC(j, k, m->chris_udd[i][j][k] * m->A_uu[j][k]) -
                    SUM(j, m->A_uu[i][j] * gradient_d[j])) +
               SUM(j, m->g_uu[i][j] * source_d[j]);
    if (terms.shift)
      rate += SUM_SYMMETRIC(j, k, m->g_uu[j][k] * cell->dd[YLEM_BETA + i][sym(j, k)]) -
              SUM(j, m->chris_u[j] * d_beta(cell, j, i)) + 2.0 / 3 * m->chris_u[i] * div_beta(cell);
    cell->connection_rate[i] = rate;
  }
}

/* Removes from the rates whatever would change det γ̄ or the trace of Ã. That includes the part
 * due to dissipation, which would otherwise cost the Runge-Kutta method its order. */
INLINE void keep_algebraic_constraints(Cell *cell, const Geometry *m) {
  vec *gamma_rate = cell->rate + YLEM_GAMMA, *A_rate = cell->rate + YLEM_A;
  const vec log_det_rate = SUM_SYMMETRIC(i, j, m->g_uu[i][j] * gamma_rate[sym(i, j)]);
  const vec trace_rate = SUM_SYMMETRIC(i, j, m->g_uu[i][j] * A_rate[sym(i, j)]) -
                         SUM_SYMMETRIC(i, j, m->A_uu[i][j] * gamma_rate[sym(i, j)]);
  FOR_SYMMETRIC(i, j) {
    gamma_rate[sym(i, j)] -= 1.0 / 3 * log_det_rate * m->g_dd[i][j];
    A_rate[sym(i, j)] -= 1.0 / 3 * trace_rate * m->g_dd[i][j];
  }
}

INLINE void evolve_spacetime(Cell *cell, const Geometry *m, const Matter *matter, Terms terms) {
  find_connection_rate(cell, m, matter, terms);
  FOR(i) cell->rate[YLEM_CONNECTION + i] += cell->connection_rate[i];
  evolve_curvature(cell, m, matter, terms);
  evolve_metric(cell, m, terms);
  keep_algebraic_constraints(cell, m);
}

/* Restores det γ̄ = 1 and a trace-free Ã, which a step leaves off by its own truncation error.
 * Returns the factor that the metric was scaled by: NaN if its determinant was negative. */
INLINE vec enforce_algebraic_constraints(vec gamma[6], vec A[6]) {
  const Tensor adjoint = inverse_metric(gamma);
  const vec determinant = SUM(i, gamma[sym(0, i)] * adjoint.c[0][i]);
  const vec third_of_trace =
      SUM_SYMMETRIC(i, j, adjoint.c[i][j] * A[sym(i, j)]) / (3 * determinant);
  vec scale = splat(1); /* det^(−1/3), by Newton's method while that is sure to converge */
  for (int round = 0; round < 3; round++)
    scale *= (4 - determinant * scale * scale * scale) * (1.0 / 3);
  const vec violation = vabs(determinant - 1);
  if (any_greater(violation, splat(0.01)))
    FOR_LANES(lane)
      if (LANE(violation, lane) > 0.01) LANE(scale, lane) = pow(LANE(determinant, lane), -1.0 / 3);
  FOR_SYMMETRIC(i, j) {
    A[sym(i, j)] -= third_of_trace * gamma[sym(i, j)];
    gamma[sym(i, j)] *= scale;
  }
  return scale;
}

static inline void require_bssn(ylem_needs *needs) {
  for (int field = 0; field < YLEM_OWN; field++)
    ylem_require(needs, field, 1, ylem_evolution_need(field));
  ylem_require(needs, YLEM_DELTA_W, 1, NEED_VALUE);
}

#endif
