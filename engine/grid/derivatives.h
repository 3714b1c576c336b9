/* Filling a Cell with values and derivatives along the axes that a grid stores. While a field's
 * neighbours are at hand, its rate is started with the two terms that all fields share: advection
 * by the shift, and dissipation. */
#ifndef YLEM_GRID_DERIVATIVES_H
#define YLEM_GRID_DERIVATIVES_H

#include "grid/cell.h"
#include "grid/stencil.h"

/* The compiler specialises on these. */
typedef struct {
  int order;
  bool evolves, damps, advects; /* whether to start the rates; with dissipation; with a shift too */
} Style;

/* Kreiss-Oliger: σ c δ⁶f / (64 Δx), with c = W the speed of light at unit lapse. */
INLINE vec kreiss_oliger(const Site *site, int axis) {
  return site->dissipation[axis] / 64 * load(slot_at(site, YLEM_W)) * site->di_dx[axis];
}

/* The weights along one axis: of the derivatives, and of the shared terms. */
typedef struct {
  vec first, second, d2i_dx2;
  vec advection, damping;
} Weights;

/* Fifth-order upwinding is the sixth-order centred derivative plus |β| δ⁶f / (60 Δx). */
INLINE Weights weights_along(const Site *site, Style style, int axis) {
  const vec di_dx = site->di_dx[axis];
  Weights weights = {.first = first_scale(style.order) * di_dx,
                     .second = second_scale(style.order) * di_dx * di_dx,
                     .d2i_dx2 = first_scale(style.order) * site->d2i_dx2[axis]};
  if (style.damps) weights.damping = kreiss_oliger(site, axis);
  if (style.advects) {
    weights.advection = first_scale(6) * load(field_at(site, YLEM_BETA + axis)) * di_dx;
    weights.damping += vabs(weights.advection);
  }
  return weights;
}

/* Fields with consecutive numbers and slots, of which the same is needed. */
typedef struct {
  int first, count;
  ylem_need need;
} Run;

INLINE Run evolved(int first, int count) { return (Run){first, count, ylem_evolution_need(first)}; }

#define FOR_RUN(field, at, site, run) \
  const double *at = field_at(site, (run).first); \
  _Pragma("GCC unroll 7") for (ptrdiff_t field = (run).first; field < (run).first + (run).count; \
                               field++, at += LANES)

INLINE void differentiate(const Site *site, const Weights *weights, Style style, int axis, Run run,
                          Cell *restrict cell) {
  FOR_RUN(field, at, site, run) {
    const Line f = line_along(site, at, axis);
    const vec slope = first_difference(&f, style.order);
    vec rate = axis == 0 ? splat(-0.0) : cell->rate[field];
    if (axis == 0) cell->value[field] = AT(f, 0);
    if (run.need >= NEED_GRADIENT) cell->d[field][axis] = weights->first * slope;
    if (run.need == NEED_HESSIAN)
      cell->dd[field][sym(axis, axis)] =
          weights->second * second_difference(&f, style.order) + weights->d2i_dx2 * slope;
    if (style.advects) rate += weights->advection * first_difference(&f, 6);
    if (style.damps) rate += weights->damping * sixth_difference(&f);
    if (style.damps || (style.evolves && axis == 0)) cell->rate[field] = rate;
  }
}

/* ∂_a ∂_b, for a < b */
INLINE void differentiate_across(const Site *site, int order, int a, int b, Run run,
                                 Cell *restrict cell) {
  const vec weight = first_scale(order) * first_scale(order) * site->di_dx[a] * site->di_dx[b];
  FOR_RUN(field, at, site, run) {
    cell->dd[field][sym(a, b)] = weight * mixed_difference(site, at, a, b, order);
  }
}

/* All that an evolution needs along one axis. What it needs of the own fields depends on their
 * formulas. */
INLINE void evolution_pass(const Site *restrict site, Style style, const ylem_needs *needs,
                           int axis, Cell *restrict cell) {
  const Weights weights = weights_along(site, style, axis);
  const int own_count = site->layout->fields.own_count;
  differentiate(site, &weights, style, axis, evolved(YLEM_W, 7), cell);
  differentiate(site, &weights, style, axis, evolved(YLEM_K, 1), cell);
  differentiate(site, &weights, style, axis, evolved(YLEM_A, 6), cell);
  differentiate(site, &weights, style, axis, evolved(YLEM_CONNECTION, 3), cell);
  differentiate(site, &weights, style, axis, evolved(YLEM_ALPHA, 1), cell);
  if (style.advects) differentiate(site, &weights, style, axis, evolved(YLEM_BETA, 3), cell);
  for (int field = YLEM_OWN; field < YLEM_OWN + own_count; field++)
    differentiate(site, &weights, style, axis, (Run){field, 1, needs->of[field]}, cell);
}

INLINE void pass_of_order(const Site *site, const Style *style, const ylem_needs *needs, int order,
                          int axis, Cell *cell) {
  if (style->advects)
    evolution_pass(site, (Style){order, true, true, true}, needs, axis, cell);
  else if (style->damps)
    evolution_pass(site, (Style){order, true, true, false}, needs, axis, cell);
  else
    evolution_pass(site, (Style){order, true, false, false}, needs, axis, cell);
}

/* Each style has its own machine code. */
INLINE void specialised_pass(const Site *site, const Style *style, const ylem_needs *needs,
                             int axis, Cell *cell) {
  if (style->order == 4)
    pass_of_order(site, style, needs, 4, axis, cell);
  else
    pass_of_order(site, style, needs, 6, axis, cell);
}

/* As functions of their own, the passes keep their weights and addresses in registers. Along x the
 * neighbours lie in other lanes, and so need other code than along y or z. */
OUTLINE void pass_x(const Site *site, const Style *style, const ylem_needs *needs, Cell *cell) {
  specialised_pass(site, style, needs, 0, cell);
}

OUTLINE void pass_y_or_z(const Site *site, const Style *style, const ylem_needs *needs, bool is_z,
                         Cell *cell) {
  specialised_pass(site, style, needs, 1 + is_z, cell);
}

#endif
