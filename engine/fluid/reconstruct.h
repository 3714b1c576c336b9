/* MP5: the fifth-order, monotonicity-preserving reconstruction of Suresh and Huynh (1997). */
#ifndef YLEM_FLUID_RECONSTRUCT_H
#define YLEM_FLUID_RECONSTRUCT_H

#include "base/simd.h"

/* The one nearer to zero, or zero if their signs differ. */
INLINE vec minmod(vec a, vec b) { return vmax(vmin(a, b), vmin(vmax(a, b), splat(0))); }

/* Clips `value` to a range that forbids new extrema at a jump but leaves room for smooth ones. */
INLINE vec mp5_clip(vec value, vec a, vec b, vec c, vec d, vec e) {
  const vec behind = a - 2 * b + c, here = b - 2 * c + d, ahead = c - 2 * d + e;
  const vec curve_ahead = minmod(minmod(4 * here - ahead, 4 * ahead - here), minmod(here, ahead));
  const vec curve_behind =
      minmod(minmod(4 * here - behind, 4 * behind - here), minmod(here, behind));
  const vec steepest = c + 4 * (c - b), median = 0.5 * (c + d - curve_ahead);
  const vec curved = c + 0.5 * (c - b) + 4.0 / 3 * curve_behind;
  const vec low = vmax(vmin(vmin(c, d), median), vmin(vmin(c, steepest), curved));
  const vec high = vmin(vmax(vmax(c, d), median), vmax(vmax(c, steepest), curved));
  return vmin(vmax(value, low), high);
}

/* The value at the face between c and d, for a wave that travels from a towards e.
 * Overshoots whose square is below `noise` are round-off, and not worth clipping. */
INLINE vec mp5(vec a, vec b, vec c, vec d, vec e, vec noise) {
  const vec rise = 1.0 / 30 * (a - c) - 13.0 / 60 * (b - c) + 0.45 * (d - c) - 0.05 * (e - c);
  const vec overshoot = rise * (rise - minmod(d - c, 4 * (c - b)));
  if (!any_greater(overshoot, noise)) return c + rise;
  return choose(overshoot > noise, mp5_clip(c + rise, a, b, c, d, e), c + rise);
}

#endif
