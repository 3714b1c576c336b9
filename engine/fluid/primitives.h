/* From the conserved E and P_j to the fluid's velocity: in closed form, if w is constant. */
#ifndef YLEM_FLUID_PRIMITIVES_H
#define YLEM_FLUID_PRIMITIVES_H

#include "fluid/eos.h"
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

/* √γ ρ₀ = 2 (E² − P²) / ((1 − w) E + √((1 − w)² E² + 4w (E² − P²))) */
INLINE vec density_denominator(vec E, vec mass_squared, double w) {
  const vec linear = (1 - w) * E;
  return linear + vsqrt(linear * linear + 4 * w * mass_squared);
}

/* v^i = P^i / (E + √γ p) */
INLINE void velocity_from(const Tensor *gamma_uu, const vec P_d[3], vec over_enthalpy, vec v_u[3]) {
  FOR(i) v_u[i] = over_enthalpy * SUM(j, gamma_uu->c[i][j] * P_d[j]);
}

INLINE void find_velocity(const Tensor *gamma_uu, const vec conserved[4], double w, vec v_u[3]) {
  const vec E = conserved[0], *P_d = conserved + 1;
  const vec mass_squared = E * E - norm_squared(gamma_uu, P_d);
  const vec denominator = density_denominator(E, mass_squared, w);
  velocity_from(gamma_uu, P_d, denominator / (E * denominator + 2 * w * mass_squared), v_u);
}

/* The fluid in its rest frame. */
typedef struct {
  vec density; /* √γ ρ₀ */
  vec w, sound_squared;
} RestFrame;

INLINE RestFrame rest_frame_at(const ylem_eos *eos, vec density, vec W3) {
  const vec rho0 = density * W3;
  double w[LANES], slope[LANES];
  FOR_LANES(lane) {
    const ylem_eos_point at = ylem_eos_at(eos, LANE(rho0, lane));
    w[lane] = at.w;
    slope[lane] = at.slope;
  }
  return (RestFrame){density, load(w), load(w) + load(slope)};
}

/* Solves E² − P² − E D + w D (E − D) = 0 for D = √γ ρ₀, by Newton's method within a bracket. The
 * left side falls with D for any causal fluid. A lane stops when it has converged, so its result
 * does not depend on its neighbours. Those where `is_wanted` is 0 are not waited for. */
INLINE RestFrame find_rest_frame(const ylem_eos *eos, double typical_w, vec E, vec mass_squared,
                                 vec W3, vec is_wanted) {
  const double last_step = 1e-8; /* relative: it leaves an error of its square */
  vec density = 2 * mass_squared / density_denominator(E, mass_squared, typical_w);
  vec low = splat(0), high = 2 * E;
  for (int tries = 1;; tries++) {
    RestFrame frame = rest_frame_at(eos, density, W3);
    const vec pressure = frame.w * density, kinetic = E - density;
    const vec residual = mass_squared - E * density + pressure * kinetic;
    const vec share = residual / (density * (E + pressure - frame.sound_squared * kinetic));
    const vec next = density + share * density, size = vabs(share) * is_wanted;
    if (!any_greater(size, splat(last_step)) || tries == 64) {
      frame.density = next;
      frame.w += (frame.sound_squared - frame.w) * share;
      return frame;
    }
    low = choose(residual > 0, density, low);
    high = choose(residual > 0, high, density);
    const vec safe = choose((next > low) & (next < high), next, 0.5 * (low + high));
    density = choose(size > last_step, safe, density);
  }
}

/* A bound on the characteristic speeds along each axis: sound added to the whole of the flow. */
INLINE void find_signal_speeds(const Tensor *gamma_uu, const vec conserved[4], const vec v_u[3],
                               vec w, vec sound, vec speeds[3]) {
  const vec E = conserved[0], P_dot_v = SUM(i, conserved[1 + i] * v_u[i]);
  const vec v = vsqrt(vabs(P_dot_v / (E + w * (E - P_dot_v))));
  const vec fastest = (v + sound) / (1 + v * sound);
  FOR(i) speeds[i] = fastest * vsqrt(vabs(gamma_uu->c[i][i]));
}

#endif
