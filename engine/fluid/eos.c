#include "fluid/eos.h"

#include "base/error.h"
#include "base/hash.h"
#include "base/memory.h"

enum { FARTHEST_OCTAVE = 1000 };
static const double ROUND_OFF = 1e-9; /* what a slope from differences may add to a stiff fluid */

static size_t coefficient_count(const ylem_eos *eos) {
  return (size_t)eos->octaves * YLEM_EOS_PIECES * 4;
}

static ylem_status check_density(const ylem_eos *eos, double rho0, ylem_error *error) {
  const ylem_eos_point at = ylem_eos_at(eos, rho0);
  const double sound_squared = at.w + at.slope;
  if (at.w > 0 && at.w <= 1 + ROUND_OFF && sound_squared >= -ROUND_OFF &&
      sound_squared <= 1 + ROUND_OFF)
    return YLEM_OK;
  return YLEM_FAIL(error, YLEM_INVALID,
                   "the equation of state has p/ρ₀ = %g and dp/dρ₀ = %g at ρ₀ = %g, but both must "
                   "lie between 0 and 1; a table must resolve its sharpest feature",
                   at.w, sound_squared, rho0);
}

static ylem_status check_table(const ylem_eos *eos, ylem_error *error) {
  enum { CHECKS = 2 * YLEM_EOS_PIECES }; /* in an octave */
  if (!eos->cubics || eos->octaves < 1 || eos->first_octave < -FARTHEST_OCTAVE ||
      eos->octaves > FARTHEST_OCTAVE - eos->first_octave)
    return YLEM_FAIL(error, YLEM_INVALID, "an equation of state needs octaves from %d to %d",
                     -FARTHEST_OCTAVE, FARTHEST_OCTAVE);
  for (int octave = eos->first_octave; octave < eos->first_octave + eos->octaves; octave++)
    for (int n = 0; n < CHECKS; n++)
      YLEM_TRY(check_density(eos, ldexp(1 + (double)n / CHECKS, octave), error));
  return YLEM_OK;
}

ylem_status ylem_eos_copy(const ylem_eos *eos, ylem_eos **copy, ylem_error *error) {
  *copy = NULL;
  if (!eos) return YLEM_OK;
  YLEM_TRY(check_table(eos, error));
  const size_t bytes = coefficient_count(eos) * sizeof(double);
  *copy = ylem_allocate(1, sizeof *eos + bytes, error);
  if (!*copy) return YLEM_NO_MEMORY;
  **copy = *eos;
  (*copy)->cubics = memcpy(*copy + 1, eos->cubics, bytes);
  return YLEM_OK;
}

uint64_t ylem_eos_hash(const ylem_eos *eos) {
  if (!eos) return 0;
  uint64_t sum = ylem_hash_double(0, eos->first_octave);
  for (size_t n = 0; n < coefficient_count(eos); n++)
    sum += ylem_hash_double(n + 1, eos->cubics[n]);
  return sum;
}
