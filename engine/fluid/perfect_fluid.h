/* A perfect fluid with p = w ρ₀, where w may depend on ρ₀, in flux form:
 *   ∂t E   + ∂_i (α P^i − β^i E)       = K_ij S^ij − P^i ∂_i α
 *   ∂t P_j + ∂_i (S^i_j − β^i P_j)     = −E ∂_j α + P_k ∂_j β^k + ½ S^ik ∂_j γ_ik
 * where S^i_j = α (v^i P_j + δ^i_j √γ p) and P^i = (E + √γ p) v^i. */
#ifndef YLEM_FLUID_PERFECT_FLUID_H
#define YLEM_FLUID_PERFECT_FLUID_H

#include "spacetime/bssn.h"

/* E, then P_j; or their fluxes. */
typedef struct {
  vec c[4];
} Conserved;

#define FOR_CONSERVED(n) \
  UNROLL \
  for (int n = 0; n < 4; n++)

typedef struct {
  vec E, P_d[3], v_u[3];
  vec P_dot_v;
  vec pressure; /* √γ p */
} Fluid;

/* The pressure needs no root once v is known, because ρ₀ = ρ − S_i v^i. */
INLINE Fluid fluid_from(const vec conserved[4], const vec v_u[3], vec w) {
  Fluid fluid = {.E = conserved[0]};
  FOR(i) {
    fluid.P_d[i] = conserved[1 + i];
    fluid.v_u[i] = v_u[i];
  }
  fluid.P_dot_v = SUM(i, fluid.P_d[i] * v_u[i]);
  fluid.pressure = w * (fluid.E - fluid.P_dot_v);
  return fluid;
}

INLINE Fluid fluid_in(const Cell *cell, double w) {
  return fluid_from(cell->value + YLEM_E, cell->value + YLEM_V, w + cell->value[YLEM_DELTA_W]);
}

/* The flux along one axis; `beta` is the shift along it. */
INLINE Conserved fluid_flux(const Fluid *fluid, vec alpha, vec beta, int axis) {
  const vec transport_velocity = alpha * fluid->v_u[axis] - beta,
            alpha_pressure = alpha * fluid->pressure;
  Conserved flux;
  flux.c[0] = fluid->E * transport_velocity + alpha_pressure * fluid->v_u[axis];
  FOR(j) flux.c[1 + j] = fluid->P_d[j] * transport_velocity;
  flux.c[1 + axis] += alpha_pressure;
  return flux;
}

INLINE Matter matter_of(const Fluid *fluid, vec W) {
  const vec W3 = W * W * W, stress_factor = W * W * W3 / (fluid->E + fluid->pressure);
  Matter matter = {.rho = W3 * fluid->E, .S = W3 * (fluid->P_dot_v + 3 * fluid->pressure)};
  FOR(i) matter.S_d[i] = W3 * fluid->P_d[i];
  FOR_SYMMETRIC(i, j) {
    matter.stress_dd[i][j] = matter.stress_dd[j][i] = stress_factor * fluid->P_d[i] * fluid->P_d[j];
  }
  return matter;
}

/* Adds the right-hand sides above to rates that already hold the fluxes. */
INLINE void add_fluid_sources(Cell *cell, const Fluid *fluid, Terms terms) {
  const vec alpha = cell->value[YLEM_ALPHA], over_W = 1 / cell->value[YLEM_W];
  const vec *v = fluid->v_u, *d_alpha = cell->d[YLEM_ALPHA];
  const vec enthalpy = fluid->E + fluid->pressure;
  const vec stress_trace = alpha * (fluid->P_dot_v + 3 * fluid->pressure);
  vec stress_uu[3][3]; /* S^ij / W², less a multiple of γ̄^ij, which both contractions annul */
  FOR_SYMMETRIC(i, j) stress_uu[i][j] = alpha * enthalpy * over_W * over_W * v[i] * v[j];

  cell->rate[YLEM_E] += SUM_SYMMETRIC(i, j, stress_uu[i][j] * cell->value[YLEM_A + sym(i, j)]) +
                        1.0 / 3 * cell->value[YLEM_K] * stress_trace -
                        enthalpy * SUM(i, v[i] * d_alpha[i]);
  FOR(j) {
    cell->rate[YLEM_P + j] += 0.5 * SUM_SYMMETRIC(i, k, stress_uu[i][k] * d_gamma(cell, j, i, k)) -
                              stress_trace * over_W * cell->d[YLEM_W][j] - fluid->E * d_alpha[j];
    if (terms.shift) cell->rate[YLEM_P + j] += SUM(k, fluid->P_d[k] * d_beta(cell, j, k));
  }
}

#endif
