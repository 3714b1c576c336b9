/* A gauge, compiled. */
#ifndef YLEM_LEVEL_GAUGE_H
#define YLEM_LEVEL_GAUGE_H

#include "formula/program.h"

typedef struct {
  int fields[4 + YLEM_MAX_COMPONENTS]; /* whose rates the programs give */
  int field_count;
  ylem_program rates;  /* and after them the stress, if there is one */
  ylem_program limits; /* on the time step */
  bool sets_lapse;
  ylem_program lapse;
} ylem_compiled_gauge;

/* Release the result even after a failure. */
ylem_status ylem_gauge_compile(ylem_compiled_gauge *compiled, const ylem_gauge *gauge,
                               const ylem_field_set *fields, ylem_error *error);
void ylem_gauge_release(ylem_compiled_gauge *compiled);

#endif
