/* A tabulated equation of state. The bits of a density number its piece, so no logarithm is taken.
 */
#ifndef YLEM_FLUID_EOS_H
#define YLEM_FLUID_EOS_H

#include "base/simd.h"
#include "ylem.h"

typedef struct {
  double w;     /* p/ρ₀ */
  double slope; /* dw/d ln ρ₀, so that the sound speed's square is w + slope */
} ylem_eos_point;

INLINE ylem_eos_point ylem_eos_at(const ylem_eos *eos, double rho0) {
  enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };
  const uint64_t width = (UINT64_C(1) << MANTISSA_BITS) / YLEM_EOS_PIECES;
  const int64_t first = (int64_t)(eos->first_octave + EXPONENT_BIAS) << MANTISSA_BITS;
  const int64_t last = first + ((int64_t)eos->octaves << MANTISSA_BITS) - 1;
  int64_t bits;
  memcpy(&bits, &rho0, sizeof bits);
  const int64_t held = bits < first ? first : bits > last ? last : bits;
  const uint64_t place = (uint64_t)(held - first), piece = place / width;
  const double *c = eos->cubics + 4 * piece, s = (double)(int64_t)(place % width) / (double)width;
  const double ds_dlog = (double)(YLEM_EOS_PIECES + (int)(piece % YLEM_EOS_PIECES)) + s;
  return (ylem_eos_point){c[0] + s * (c[1] + s * (c[2] + s * c[3])),
                          held == bits ? ds_dlog * (c[1] + s * (2 * c[2] + 3 * s * c[3])) : 0};
}

/* Checks a table, and copies it into one block, which free() releases. NULL gives NULL. */
ylem_status ylem_eos_copy(const ylem_eos *eos, ylem_eos **copy, ylem_error *error);

/* The same for equal tables, and 0 for NULL. */
uint64_t ylem_eos_hash(const ylem_eos *eos);

#endif
