/* The geometry of a slice, from the BSSN variables. Suffixes give the position of each index:
 * g_dd is γ̄_ij and g_uu is γ̄^ij. The physical metric is γ_ij = γ̄_ij / W². */
#ifndef YLEM_SPACETIME_GEOMETRY_H
#define YLEM_SPACETIME_GEOMETRY_H

#include "grid/cell.h"

typedef struct {
  vec g_dd[3][3], g_uu[3][3];
  vec chris_ddd[3][3][3], chris_udd[3][3][3]; /* Γ̄_kij and Γ̄^k_ij */
  vec chris_u[3];                             /* γ̄^ij Γ̄^k_ij, from the metric */
  vec A_dd[3][3], A_ud[3][3], A_uu[3][3];
} Geometry;

/* The sources of Einstein's equations. */
typedef struct {
  vec rho, S_d[3], S;
  vec stress_dd[3][3]; /* W² S_ij, up to a multiple of the metric */
} Matter;

INLINE vec d_gamma(const Cell *cell, int k, int i, int j) {
  return cell->d[YLEM_GAMMA + sym(i, j)][k];
}

INLINE Tensor inverse_metric(const vec gamma[6]) {
  const Tensor g = symmetric_tensor(gamma);
  return adjugate(&g);
}

INLINE void find_geometry(const Cell *cell, Geometry *m) {
  const Tensor inverse = inverse_metric(cell->value + YLEM_GAMMA);
  FOR(i)
    FOR(j) {
      m->g_dd[i][j] = cell->value[YLEM_GAMMA + sym(i, j)];
      m->g_uu[i][j] = inverse.c[i][j];
      m->A_dd[i][j] = cell->value[YLEM_A + sym(i, j)];
    }
  /* Γ̄_kij = (∂_i γ̄_kj + ∂_j γ̄_ki − ∂_k γ̄_ij) / 2, where two terms cancel if k is i or j */
  FOR(k)
    FOR_SYMMETRIC(i, j) {
      vec twice = d_gamma(cell, i, k, j) + d_gamma(cell, j, k, i) - d_gamma(cell, k, i, j);
      if (k == i || k == j) twice = d_gamma(cell, i + j - k, k, k);
      m->chris_ddd[k][i][j] = m->chris_ddd[k][j][i] = 0.5 * twice;
    }
  FOR(k)
    FOR_SYMMETRIC(i, j) {
      m->chris_udd[k][i][j] = m->chris_udd[k][j][i] = SUM(l, m->g_uu[k][l] * m->chris_ddd[l][i][j]);
    }
  FOR(k) m->chris_u[k] = SUM_SYMMETRIC(i, j, m->g_uu[i][j] * m->chris_udd[k][i][j]);
  FOR(i)
    FOR(j) m->A_ud[i][j] = SUM(k, m->g_uu[i][k] * m->A_dd[k][j]);
  FOR_SYMMETRIC(i, j) m->A_uu[i][j] = m->A_uu[j][i] = SUM(k, m->A_ud[i][k] * m->g_uu[k][j]);
}

INLINE vec trace(const Geometry *m, const Tensor *t_dd) {
  return SUM_SYMMETRIC(i, j, m->g_uu[i][j] * t_dd->c[i][j]);
}

/* γ̄^ij a_i b_j */
INLINE vec dot(const Geometry *m, const vec a_d[3], const vec b_d[3]) {
  return SUM(i, a_d[i] * SUM(j, m->g_uu[i][j] * b_d[j]));
}

/* Ã_ij Ã^ij */
INLINE vec A_squared(const Geometry *m) {
  return SUM_SYMMETRIC(i, j, m->A_dd[i][j] * m->A_uu[i][j]);
}

/* D̄_i D̄_j of a scalar field */
INLINE Tensor conformal_hessian(const Cell *cell, const Geometry *m, int field) {
  Tensor hessian;
  FOR_SYMMETRIC(i, j) {
    hessian.c[i][j] = hessian.c[j][i] =
        cell->dd[field][sym(i, j)] - SUM(k, m->chris_udd[k][i][j] * cell->d[field][k]);
  }
  return hessian;
}

/* R̄_ij = −½ γ̄^kl ∂_k ∂_l γ̄_ij + γ̄_k(i ∂_j) Γ̄^k + Γ̄^k Γ̄_(ij)k
 *         + γ̄^lm Γ̄^k_l(i (2 Γ̄_j)km + Γ̄_kj)m) */
INLINE Tensor conformal_ricci(const Cell *cell, const Geometry *m) {
  Tensor half; /* the bracketed terms, before they are symmetrised */
  FOR(j) {
    vec mixed_du[3][3];
    FOR(k)
      FOR(l) {
        mixed_du[k][l] =
            SUM(n, m->g_uu[l][n] * (2 * m->chris_ddd[j][k][n] + m->chris_ddd[k][j][n]));
      }
    FOR(i) {
      half.c[i][j] = SUM(k, m->g_dd[k][i] * cell->d[YLEM_CONNECTION + k][j] +
                                m->chris_u[k] * m->chris_ddd[j][i][k] +
                                SUM(l, m->chris_udd[k][l][i] * mixed_du[k][l]));
    }
  }
  Tensor ricci;
  FOR_SYMMETRIC(i, j) {
    const vec *dd_gamma = cell->dd[YLEM_GAMMA + sym(i, j)];
    const vec laplacian = SUM_SYMMETRIC(k, l, m->g_uu[k][l] * dd_gamma[sym(k, l)]);
    ricci.c[i][j] = ricci.c[j][i] = 0.5 * (half.c[i][j] + half.c[j][i] - laplacian);
  }
  return ricci;
}

/* W² R_ij, less the pure trace γ̄_ij (W D̄²W − 2 |D̄W|²) */
INLINE Tensor scaled_ricci(const Cell *cell, const Geometry *m) {
  const vec W = cell->value[YLEM_W];
  const Tensor conformal = conformal_ricci(cell, m), DD_W = conformal_hessian(cell, m, YLEM_W);
  Tensor ricci;
  FOR(i)
    FOR(j) ricci.c[i][j] = W * (W * conformal.c[i][j] + DD_W.c[i][j]);
  return ricci;
}

#endif
