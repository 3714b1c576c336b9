/* The CFL condition. A cell's CFL rate is its Courant number for a step of unit length, so the
 * time step is cfl over the largest rate. */
#ifndef YLEM_KERNEL_CFL_H
#define YLEM_KERNEL_CFL_H

#include "grid/stencil.h"
#include "kernel/kernel.h"
#include "spacetime/geometry.h"

/* A field that is not stored is zero. */
INLINE vec value_at(const Site *site, int field) {
  const bool is_stored = field < YLEM_E || site->layout->fields.slot[field] != YLEM_ABSENT;
  return is_stored ? load(field_at(site, field)) : splat(0);
}

/* The fastest of light (and so of sound), lapse and shift, carried along by the shift. */
INLINE vec signal_rate(const Site *site, const vec limits[]) {
  const vec W = value_at(site, YLEM_W), alpha = value_at(site, YLEM_ALPHA);
  const Tensor g_uu = inverse_metric((const vec *)(const void *)field_at(site, YLEM_GAMMA));
  const vec physical = W * W * vmax(limits[LAPSE_STIFFNESS], alpha * alpha);
  const vec stiffness = vmax(limits[SHIFT_STIFFNESS], physical);
  vec rate = splat(0);
  FOR(i) {
    /* Where the lapse has collapsed, the dissipation can be what limits the step. */
    const vec speed = vmax(vsqrt(vabs(stiffness * g_uu.c[i][i])), site->dissipation[i] * W);
    rate = vmax(rate, site->di_dx[i] * (speed + vabs(value_at(site, YLEM_BETA + i))));
  }
  return rate;
}

/* Outside the Hubble radius the expansion is quicker than any signal between cells. At cfl = 1/2
 * this allows a step of 1/24 of a Hubble time, or a like share of a free-fall time.
 * A step's error of (H Δt)⁴ acts as spatial curvature, whose effect on a box of N Hubble radii
 * grows N² times before it all comes into view. So a box of more than 16 gets steps shorter by
 * √(N/16), where N is counted along its longest side. */
INLINE vec expansion_rate(const Site *site, vec other_density, double length) {
  const vec W = value_at(site, YLEM_W), K = value_at(site, YLEM_K);
  const vec rho = value_at(site, YLEM_E) * W * W * W + other_density;
  const vec hubble_radii = -length * K / (3 * W);
  const vec safety = vmin(vmax(hubble_radii / 16, splat(1)), splat(1000));
  return 4 * vabs(value_at(site, YLEM_ALPHA)) * vsqrt(safety * vmax(K * K, 24 * PI * rho));
}

static double longest_side(const ylem_grid *grid) {
  return fmax(grid->axis[0].length, fmax(grid->axis[1].length, grid->axis[2].length));
}

/* A limit that is NaN asks for nothing, since vmax then gives its second argument. The step keeps
 * an ordinary size, and its first stage names the field whose rate is not defined. */
INLINE vec cfl_rate_of(const Site *site, const vec limits[], double length) {
  const vec local =
      vmax(0.5 * limits[RELAXATION], expansion_rate(site, limits[OTHER_DENSITY], length));
  return vmax(signal_rate(site, limits), local);
}

#endif
