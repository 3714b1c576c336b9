/* Which fields a simulation stores, and how they behave under reflections. */
#ifndef YLEM_GRID_FIELDS_H
#define YLEM_GRID_FIELDS_H

#include "ylem.h"

enum { YLEM_ABSENT = -1, YLEM_FULL_NAME_SIZE = YLEM_NAME_SIZE + 4 };
enum {
  YLEM_DELTA_W =
      YLEM_OWN + YLEM_MAX_COMPONENTS, /* p/ρ₀ − w under a ylem_eos; after all own fields */
  YLEM_FIELD_LIMIT                    /* above every field's number */
};

/* Stored components occupy consecutive slots: first the evolved ones, then those derived from them.
 * Up to YLEM_BETA, a stored field's slot equals its number. */
typedef struct {
  int count, evolved, own_count;
  int field[YLEM_FIELD_LIMIT]; /* by slot */
  /* By field: */
  int slot[YLEM_FIELD_LIMIT]; /* or YLEM_ABSENT */
  int rank[YLEM_FIELD_LIMIT];
  int first[YLEM_FIELD_LIMIT];    /* the first component of the same tensor */
  unsigned odd[YLEM_FIELD_LIMIT]; /* bit i is set if reflecting axis i flips the sign */
  char name[YLEM_FIELD_LIMIT][YLEM_FULL_NAME_SIZE];
} ylem_field_set;

static inline int ylem_components(int rank) { return rank == 0 ? 1 : 3 * rank; }

/* The sign of a field's image when the axes in the bit set `mirrors` are reflected. */
static inline double ylem_parity(const ylem_field_set *set, int field, unsigned mirrors) {
  return __builtin_parity(set->odd[field] & mirrors) ? -1 : 1;
}

ylem_status ylem_field_set_init(ylem_field_set *set, ylem_scheme scheme, const ylem_gauge *gauge,
                                ylem_error *error);

/* Adds what a tabulated equation of state derives. */
void ylem_field_set_add_eos(ylem_field_set *set);

/* The slot of the component with this name, or YLEM_ABSENT. */
int ylem_field_set_find(const ylem_field_set *set, const char *name);

bool ylem_field_set_equal(const ylem_field_set *a, const ylem_field_set *b);

#endif
