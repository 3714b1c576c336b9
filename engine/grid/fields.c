#include "grid/fields.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

static const ylem_field_info FIELDS[] = {
    {"W", "the conformal factor as it is evolved: W = ψ⁻²", YLEM_W, 0},
    {"gamma", "the conformal metric γ̄_ij, of determinant 1", YLEM_GAMMA, 2},
    {"K", "the mean curvature; −3H in a homogeneous universe", YLEM_K, 0},
    {"A", "the conformal trace-free extrinsic curvature Ã_ij", YLEM_A, 2},
    {"Gamma", "the conformal connection functions Γ̄ⁱ", YLEM_CONNECTION, 1},
    {"alpha", "the lapse α", YLEM_ALPHA, 0},
    {"E", "the fluid's energy per coordinate volume, √γ ρ", YLEM_E, 0},
    {"P", "the fluid's momentum per coordinate volume, P_i = √γ S_i", YLEM_P, 1},
    {"beta", "the shift βⁱ", YLEM_BETA, 1},
    {"v", "the fluid's velocity vⁱ, as the normal observer sees it", YLEM_V, 1},
    {"δw", "p/ρ₀ − w, where the fluid has a pressure of its own", YLEM_DELTA_W, 0},
};
enum { BUILT_IN = sizeof FIELDS / sizeof *FIELDS };

const ylem_field_info *ylem_field_describe(int index) {
  return index >= 0 && index < BUILT_IN ? &FIELDS[index] : NULL;
}

static void add(ylem_field_set *set, const char *name, int first, int rank) {
  /* Those of each rank start at its square. */
  static const char *const SUFFIX[] = {"",    "_x",  "_y",  "_z",  "_xx",
                                       "_xy", "_xz", "_yy", "_yz", "_zz"};
  for (int component = 0; component < ylem_components(rank); component++) {
    const int field = first + component;
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): no rank is above 2 */
    const char *suffix = SUFFIX[rank * rank + component];
    set->field[set->count] = field;
    set->slot[field] = set->count++;
    set->rank[field] = rank;
    set->first[field] = first;
    for (int index = 1; index <= rank; index++) set->odd[field] ^= 1U << (suffix[index] - 'x');
    snprintf(set->name[field], YLEM_FULL_NAME_SIZE, "%.*s%s", YLEM_NAME_SIZE - 1, name, suffix);
  }
}

/* Adds the built-in fields numbered from `first` up to, but not including, `end`. */
static void add_built_in(ylem_field_set *set, int first, int end) {
  for (const ylem_field_info *info = FIELDS; info < FIELDS + BUILT_IN; info++)
    if (info->first >= first && info->first < end) add(set, info->name, info->first, info->rank);
}

static bool is_identifier(const char name[YLEM_NAME_SIZE]) {
  static const char ALLOWED[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
  return memchr(name, 0, YLEM_NAME_SIZE) && name[0] && name[strspn(name, ALLOWED)] == 0;
}

/* Adds a list of fields that has room for `most` components. */
static ylem_status add_own(ylem_field_set *set, const ylem_own_field *list, int count, int most,
                           ylem_error *error) {
  const int end = set->own_count + most;
  for (int index = 0; index < count; index++) {
    if (index == most || set->own_count + ylem_components(list[index].is_vector) > end)
      return YLEM_FAIL(error, YLEM_INVALID, "the own fields can have %d components at most", end);
    const ylem_own_field *own = &list[index];
    if (!is_identifier(own->name))
      return YLEM_FAIL(error, YLEM_INVALID, "a gauge field needs a name of letters, digits and _");
    add(set, own->name, YLEM_OWN + set->own_count, own->is_vector);
    set->own_count += ylem_components(own->is_vector);
  }
  return YLEM_OK;
}

ylem_status ylem_field_set_init(ylem_field_set *set, ylem_scheme scheme, const ylem_gauge *gauge,
                                ylem_error *error) {
  memset(set, 0, sizeof *set);
  for (int field = 0; field < YLEM_FIELD_LIMIT; field++) set->slot[field] = YLEM_ABSENT;
  add_built_in(set, YLEM_W, scheme == YLEM_VACUUM ? YLEM_E : YLEM_BETA);
  if (gauge->shift_rate[0] || gauge->shift_rate[1] || gauge->shift_rate[2])
    add_built_in(set, YLEM_BETA, YLEM_V);
  YLEM_TRY(add_own(set, gauge->own, gauge->own_count, YLEM_MAX_OWN, error));
  if (gauge->matter)
    YLEM_TRY(add_own(set, gauge->matter->fields, gauge->matter->field_count,
                     YLEM_MAX_COMPONENTS - set->own_count, error));
  set->evolved = set->count;
  if (scheme != YLEM_VACUUM) add_built_in(set, YLEM_V, YLEM_SOUND);
  if (scheme == YLEM_SHOCK_CAPTURING) {
    /* Three magnitudes, not a vector. */
    add(set, "sound x", YLEM_SOUND, 0);
    add(set, "sound y", YLEM_SOUND + 1, 0);
    add(set, "sound z", YLEM_SOUND + 2, 0);
  }
  for (int slot = 0; slot < set->count; slot++) {
    const char *name = set->name[set->field[slot]];
    if (ylem_field_set_find(set, name) != slot)
      return YLEM_FAIL(error, YLEM_INVALID, "two fields are named '%s'", name);
  }
  return YLEM_OK;
}

void ylem_field_set_add_eos(ylem_field_set *set) {
  add_built_in(set, YLEM_DELTA_W, YLEM_DELTA_W + 1);
}

int ylem_field_set_find(const ylem_field_set *set, const char *name) {
  for (int slot = 0; slot < set->count; slot++)
    if (strcmp(set->name[set->field[slot]], name) == 0) return slot;
  return YLEM_ABSENT;
}

bool ylem_field_set_equal(const ylem_field_set *a, const ylem_field_set *b) {
  return memcmp(a, b, sizeof *a) == 0;
}
