/* The CFL condition. A cell's CFL rate is its Courant number for a step of unit length, so the
 * time step is cfl over the largest rate. */
#ifndef YLEM_KERNEL_CFL_H
#define YLEM_KERNEL_CFL_H

#include "grid/stencil.h"
#include "kernel/kernel.h"
#include "spacetime/geometry.h"

/* The fastest of light (and so of sound), lapse and shift, carried along by the shift. */
INLINE vec signal_rate(const Cell *cell, const Site *site, const vec limits[], double dissipation) {
  const vec W = cell->value[YLEM_W], alpha = cell->value[YLEM_ALPHA];
  const Tensor g_uu = inverse_metric(cell->value + YLEM_GAMMA);
  const vec physical = W * W * vmax(alpha * alpha, limits[LAPSE_STIFFNESS]);
  const vec stiffness = vmax(physical, limits[SHIFT_STIFFNESS]);
  vec rate = splat(0);
  FOR(i) {
    /* Where the lapse has collapsed, the dissipation can be what limits the step. */
    const vec speed = vmax(vsqrt(vabs(stiffness * g_uu.c[i][i])), dissipation * W);
    rate = vmax(rate, site->di_dx[i] * (speed + vabs(cell->value[YLEM_BETA + i])));
  }
  return rate;
}

/* Outside the Hubble radius the expansion is quicker than any signal between cells. At cfl = 1/2
 * this allows a step of 1/24 of a Hubble time, or a like share of a free-fall time.
 * A step's error of (H Δt)⁴ acts as spatial curvature, whose effect on a box of N Hubble radii
 * grows N² times before it all comes into view. So a box of more than 16 gets steps shorter by
 * √(N/16), where N is counted along its longest side. */
INLINE vec expansion_rate(const Cell *cell, double length) {
  const vec W = cell->value[YLEM_W], K = cell->value[YLEM_K];
  const vec rho = cell->value[YLEM_E] * W * W * W, hubble_radii = -length * K / (3 * W);
  const vec safety = vmin(vmax(hubble_radii / 16, splat(1)), splat(1000));
  return 4 * vabs(cell->value[YLEM_ALPHA]) * vsqrt(safety * vmax(K * K, 24 * PI * rho));
}

INLINE vec cfl_rate_of(const Cell *cell, const Site *site, const vec limits[],
                       const ylem_domain *domain) {
  double longest = 0;
  FOR(a)
    if (domain->grid->axis[a].length > longest) longest = domain->grid->axis[a].length;
  const vec local = vmax(expansion_rate(cell, longest), 0.5 * limits[RELAXATION]);
  return vmax(signal_rate(cell, site, limits, domain->config->dissipation), local);
}

#endif
