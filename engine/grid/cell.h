/* All that is known about a vector of cells. The gather fills it in; the equations and the
 * formulas read it, and never see the grid. Fields that are not stored stay zero. */
#ifndef YLEM_GRID_CELL_H
#define YLEM_GRID_CELL_H

#include <stddef.h>

#include "base/tensor.h"
#include "grid/fields.h"

/* Every member is a vec, so that a formula can address any of them by one index. */
typedef struct {
  vec value[YLEM_FIELD_LIMIT];
  vec d[YLEM_FIELD_LIMIT][3];  /* ∂_i */
  vec dd[YLEM_FIELD_LIMIT][6]; /* ∂_i ∂_j, at sym(i, j) */
  vec rate[YLEM_FIELD_LIMIT];  /* ∂_t */
  vec position[3], spacing[3];
  vec hamiltonian, momentum[3], connection_rate[3];
  vec node[YLEM_MAX_NODES + 1]; /* a formula's intermediate results */
} Cell;

/* How much of a field to gather. */
typedef enum { NEED_NOTHING, NEED_VALUE, NEED_GRADIENT, NEED_HESSIAN } ylem_need;

typedef struct {
  ylem_need of[YLEM_FIELD_LIMIT];
} ylem_needs;

/* What the BSSN equations and the fluid's sources read of each field. */
INLINE ylem_need ylem_evolution_need(int field) {
  if (field == YLEM_K || (field >= YLEM_CONNECTION && field < YLEM_ALPHA)) return NEED_GRADIENT;
  if (field < YLEM_K || field == YLEM_ALPHA || (field >= YLEM_BETA && field < YLEM_V))
    return NEED_HESSIAN;
  return field >= YLEM_SOUND && field < YLEM_OWN ? NEED_NOTHING : NEED_VALUE;
}

/* The shift carries along all evolved fields but the fluid's, which have fluxes of their own. */
static inline bool ylem_is_advected(int field) {
  return field <= YLEM_ALPHA || (field >= YLEM_BETA && field < YLEM_V) ||
         (field >= YLEM_OWN && field != YLEM_DELTA_W);
}

/* Raises the need for `count` consecutive components. */
static inline void ylem_require(ylem_needs *needs, int first, int count, ylem_need need) {
  for (int field = first; field < first + count; field++)
    if (needs->of[field] < need) needs->of[field] = need;
}

/* Rotations mix the components of a tensor, so each needs as much as any of them does. */
static inline ylem_needs ylem_whole_tensors(const ylem_field_set *fields, const ylem_needs *needs) {
  ylem_needs whole = {0};
  for (int slot = 0; slot < fields->count; slot++) {
    const int field = fields->field[slot];
    ylem_require(&whole, fields->first[field], ylem_components(fields->rank[field]),
                 needs->of[field]);
  }
  return whole;
}

INLINE void clear_cell(Cell *cell) { memset(cell, 0, offsetof(Cell, node)); }

#endif
