/* Sixth-order interpolation between levels, along one axis. */
#ifndef YLEM_HIERARCHY_INTERPOLATE_H
#define YLEM_HIERARCHY_INTERPOLATE_H

#include "level/level.h"

enum { YLEM_TAPS = 6, YLEM_TAPS_BEFORE = 2 };

/* The weights of cells −2..3, for the point that lies `share` of the way from cell 0 to cell 1. */
typedef struct {
  double share, weight[YLEM_TAPS];
} ylem_interpolant;

static const ylem_interpolant YLEM_PROLONGATION = {
    0.25, {77 / 8192.0, -693 / 8192.0, 6930 / 8192.0, 2310 / 8192.0, -495 / 8192.0, 63 / 8192.0}};
static const ylem_interpolant YLEM_RESTRICTION = {
    0.5, {3 / 256.0, -25 / 256.0, 150 / 256.0, 150 / 256.0, -25 / 256.0, 3 / 256.0}};

/* How values lie side by side: in groups of `size`, of which [first, end) may hold a shock. */
typedef struct {
  ptrdiff_t size, first, end;
} ylem_grouping;

static inline ylem_grouping ylem_grouping_of(const ylem_config *config, ptrdiff_t slots,
                                             ptrdiff_t lanes) {
  const bool has_shocks = config->scheme == YLEM_SHOCK_CAPTURING;
  return (ylem_grouping){slots * lanes, YLEM_E * lanes, (has_shocks ? YLEM_BETA : YLEM_E) * lanes};
}

/* A value may leave the range of its two neighbours only where the curvature on both sides agrees
 * that there is a smooth extremum, and only as far as that curvature bears out. */
INLINE double limited(double value, const double *f, ptrdiff_t stride, double share) {
  const double f0 = f[0], f1 = f[stride];
  if ((value - f0) * (value - f1) <= 0) return value;
  const double d0 = (f[-stride] + f1) - 2 * f0, d1 = (f0 + f[2 * stride]) - 2 * f1;
  const double curvature = d0 * d1 > 0 ? copysign(vmin(fabs(d0), fabs(d1)), d0) : 0;
  const double bound = (1 - share) * f0 + share * f1 - share * (1 - share) * curvature;
  return vmin(vmax(value, vmin(vmin(f0, f1), bound)), vmax(vmax(f0, f1), bound));
}

/* `f` is cell 0. A negative stride gives the mirror image, to the last bit. */
INLINE void ylem_interpolate(const ylem_interpolant *rule, const double *f, ptrdiff_t stride,
                             ylem_grouping grouping, ptrdiff_t groups, double *restrict out) {
  const double *w = rule->weight;
  const ptrdiff_t count = groups * grouping.size;
#pragma omp simd
  for (ptrdiff_t n = 0; n < count; n++)
    out[n] = (w[0] * f[n - 2 * stride] + w[5] * f[n + 3 * stride]) +
             (w[1] * f[n - stride] + w[4] * f[n + 2 * stride]) +
             (w[2] * f[n] + w[3] * f[n + stride]);
  for (ptrdiff_t group = 0; grouping.first < grouping.end && group < count; group += grouping.size)
    for (ptrdiff_t n = group + grouping.first; n < group + grouping.end; n++)
      out[n] = limited(out[n], f + n, stride, rule->share);
}

/* The coarse cell that holds a fine one, and the way from there to its other near neighbour. */
static inline int ylem_coarse_cell(int fine) { return fine >> 1; }
static inline int ylem_coarse_way(int fine) { return fine & 1 ? 1 : -1; }

#endif
