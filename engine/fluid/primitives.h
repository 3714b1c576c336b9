/* From the conserved E and P_j to the fluid's velocity, in closed form. */
#ifndef YLEM_FLUID_PRIMITIVES_H
#define YLEM_FLUID_PRIMITIVES_H

#include "spacetime/geometry.h"

/* 1 − P²/E² stays above this. For radiation that allows Lorentz factors up to 700. */
static const double LEAST_TIMELIKE = 1e-6;

/* γ^ij */
INLINE Tensor physical_inverse(vec W, const vec gamma[6]) {
  Tensor inverse = inverse_metric(gamma);
  FOR(i)
    FOR(j) inverse.c[i][j] *= W * W;
  return inverse;
}

INLINE vec norm_squared(const Tensor *gamma_uu, const vec P_d[3]) {
  return SUM(i, P_d[i] * SUM(j, gamma_uu->c[i][j] * P_d[j]));
}

/* Positive where no fluid has this energy and momentum. */
INLINE vec excess_momentum(const Tensor *gamma_uu, const vec conserved[4]) {
  const vec E = conserved[0];
  return choose(E <= 0, splat(1),
                norm_squared(gamma_uu, conserved + 1) - (1 - LEAST_TIMELIKE) * E * E);
}

/* Slows a fluid that has outrun light. One that has run out comes to rest, with a small part of the
 * energy that it had before. */
INLINE void repair_fluid(const Tensor *gamma_uu, vec earlier_E, vec conserved[4]) {
  const vec E = conserved[0];
  const mask is_broken = excess_momentum(gamma_uu, conserved) > 0, is_empty = E <= 0;
  const vec slowing = E * vsqrt((1 - 2 * LEAST_TIMELIKE) / norm_squared(gamma_uu, conserved + 1));
  const vec scale = choose(is_empty, splat(0), choose(is_broken, slowing, splat(1)));
  FOR(j) conserved[1 + j] *= scale;
  conserved[0] = choose(is_empty, vmax(0.01 * earlier_E, splat(1e-100)), E);
}

/* √γ ρ₀ = 2 (E² − P²) / ((1 − w) E + √((1 − w)² E² + 4w (E² − P²))), and v^i = P^i / (E + √γ p) */
INLINE void find_velocity(const Tensor *gamma_uu, const vec conserved[4], double w, vec v_u[3]) {
  const vec E = conserved[0], *P_d = conserved + 1;
  const vec mass_squared = E * E - norm_squared(gamma_uu, P_d), linear = (1 - w) * E;
  const vec denominator = linear + vsqrt(linear * linear + 4 * w * mass_squared);
  const vec over_enthalpy = denominator / (E * denominator + 2 * w * mass_squared);
  FOR(i) v_u[i] = over_enthalpy * SUM(j, gamma_uu->c[i][j] * P_d[j]);
}

/* A bound on the characteristic speeds along each axis: sound added to the whole of the flow. */
INLINE void find_signal_speeds(const Tensor *gamma_uu, const vec conserved[4], const vec v_u[3],
                               double w, vec speeds[3]) {
  const vec E = conserved[0], P_dot_v = SUM(i, conserved[1 + i] * v_u[i]);
  const vec v = vsqrt(vabs(P_dot_v / (E + w * (E - P_dot_v))));
  const vec fastest = (v + sqrt(w)) / (1 + v * sqrt(w));
  FOR(i) speeds[i] = fastest * vsqrt(vabs(gamma_uu->c[i][i]));
}

#endif
