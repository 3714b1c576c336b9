/* Derivatives along the axes that a spherical or axial grid does not store (the Cartoon method).
 * A step y off the x axis is a rotation by y/x. With G the generator of that rotation,
 *   ∂y T = G T / x,   ∂y ∂y T = ∂x T / x + G G T / x²,   ∂x ∂y T = G ∂x T / x − G T / x². */
#ifndef YLEM_GRID_CARTOON_H
#define YLEM_GRID_CARTOON_H

#include "grid/cell.h"
#include "grid/fields.h"

typedef struct {
  vec c[6];
} Components;

#define FOR_COMPONENTS(n, rank) \
  UNROLL \
  for (int n = 0; n < ylem_components(rank); n++)

/* Component i of G v, where G turns x towards the axis `to`. */
INLINE vec turn_vector(vec v_x, vec v_to, int to, int i) {
  if (i == 0) return -v_to;
  return i == to ? v_x : splat(-0.0);
}

/* G T / x. G acts on each index in turn. */
INLINE Components turn(const Components *t, int rank, int to, vec over_x) {
  const vec *c = t->c;
  Components turned = {0};
  if (rank == 1)
    FOR(i) turned.c[i] = over_x * turn_vector(c[0], c[to], to, i);
  if (rank == 2)
    FOR_SYMMETRIC(i, j) {
      turned.c[sym(i, j)] = over_x * (turn_vector(c[sym(0, j)], c[sym(to, j)], to, i) +
                                      turn_vector(c[sym(i, 0)], c[sym(i, to)], to, j));
    }
  return turned;
}

INLINE Components gradient_components(const Cell *cell, int first, int rank, int axis) {
  Components t = {0};
  FOR_COMPONENTS(n, rank) t.c[n] = cell->d[first + n][axis];
  return t;
}

INLINE void complete_gradient(Cell *cell, int first, int rank, int to, vec over_x) {
  Components value = {0};
  FOR_COMPONENTS(n, rank) value.c[n] = cell->value[first + n];
  const Components d_to = turn(&value, rank, to, over_x);
  FOR_COMPONENTS(n, rank) cell->d[first + n][to] = d_to.c[n];
}

/* Each second derivative is G/x on a first one, plus a term from the turning of the axes. */
INLINE void complete_hessian(Cell *cell, int first, int rank, int to, vec over_x) {
  FOR(i) {
    const Components d_i = gradient_components(cell, first, rank, i);
    const Components turned = turn(&d_i, rank, to, over_x);
    FOR_COMPONENTS(n, rank) {
      const vec *d = cell->d[first + n];
      cell->dd[first + n][sym(i, to)] = turned.c[n] + over_x * turn_vector(d[0], d[to], to, i);
    }
  }
}

INLINE void complete_tensor(Cell *cell, int first, int rank, ylem_need need, bool is_spherical) {
  const vec over_x = 1 / cell->position[0];
  complete_gradient(cell, first, rank, 1, over_x);
  if (is_spherical) complete_gradient(cell, first, rank, 2, over_x);
  if (need < NEED_HESSIAN) return;
  complete_hessian(cell, first, rank, 1, over_x);
  if (is_spherical) complete_hessian(cell, first, rank, 2, over_x);
}

/* Completes the derivatives of the tensor whose first component is `first`. */
OUTLINE void cartoon(Cell *cell, int first, int rank, ylem_need need, bool is_spherical) {
  if (rank == 0)
    complete_tensor(cell, first, 0, need, is_spherical);
  else if (rank == 1)
    complete_tensor(cell, first, 1, need, is_spherical);
  else
    complete_tensor(cell, first, 2, need, is_spherical);
}

#endif
