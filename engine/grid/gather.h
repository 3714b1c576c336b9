/* The gather: values and Cartesian derivatives for a vector of cells. Only it knows the geometry.
 * While it has a field's neighbours at hand, it also starts that field's rate with the two terms
 * that all fields share: advection by the shift, and dissipation. */
#ifndef YLEM_GRID_GATHER_H
#define YLEM_GRID_GATHER_H

#include "grid/cartoon.h"
#include "grid/layout.h"
#include "grid/stencil.h"

/* The choices that the compiler specialises on. */
typedef struct {
  bool stores[3]; /* axes that have neighbours */
  int order;
  bool dissipates, advects;
} Style;

typedef struct {
  int count;
  int field[YLEM_FIELD_COUNT], slot[YLEM_FIELD_COUNT];
} FieldList;

typedef struct {
  const ylem_grid *grid;
  const ylem_layout *layout;
  Style style;
  double dissipation;
  ylem_needs needs;
  FieldList bare;                   /* values alone */
  FieldList with[NEED_HESSIAN + 1]; /* by need; these get the shared terms too */
} Gather;

/* Kreiss-Oliger: σ c δ⁶f / (64 Δx), with c = W the speed of light at unit lapse. */
INLINE vec kreiss_oliger(const Gather *gather, const Site *site, int axis) {
  return gather->dissipation / 64 * load(slot_at(site, YLEM_W)) * site->density[axis];
}

/* The weights along one axis: of the derivatives, and of the shared terms. */
typedef struct {
  vec first, second, bend;
  vec advection, damping;
} Weights;

/* Fifth-order upwinding is the sixth-order centred derivative plus |β| δ⁶f / (60 Δx). */
INLINE Weights weights_along(const Gather *gather, const Site *site, Style style, int axis) {
  const vec density = site->density[axis];
  Weights weights = {.first = first_scale(style.order) * density,
                     .second = second_scale(style.order) * density * density,
                     .bend = first_scale(style.order) * site->bend[axis]};
  if (style.dissipates) weights.damping = kreiss_oliger(gather, site, axis);
  if (style.advects) {
    const vec beta = load(slot_at(site, gather->layout->fields.slot[YLEM_BETA + axis]));
    weights.advection = first_scale(6) * beta * density;
    weights.damping += vabs(weights.advection);
  }
  return weights;
}

/* One pass for each axis: loops this short keep their weights and strides in registers. */
INLINE void gather_along(const Gather *gather, const Site *site, Style style, int axis,
                         Cell *restrict cell) {
  const Weights weights = weights_along(gather, site, style, axis);
  UNROLL
  for (ylem_need need = NEED_HESSIAN; need >= NEED_VALUE; need--) {
    const FieldList *list = &gather->with[need];
    for (int n = 0; n < list->count; n++) {
      const ptrdiff_t field = list->field[n];
      const Line f = line_along(site, slot_at(site, list->slot[n]), axis);
      const vec slope = first_difference(&f, style.order);
      vec rate = axis == 0 ? splat(-0.0) : cell->rate[field];
      if (axis == 0) cell->value[field] = AT(f, 0);
      if (need >= NEED_GRADIENT) cell->d[field][axis] = weights.first * slope;
      if (need == NEED_HESSIAN)
        cell->dd[field][sym(axis, axis)] =
            weights.second * second_difference(&f, style.order) + weights.bend * slope;
      if (style.advects) rate += weights.advection * first_difference(&f, 6);
      if (style.dissipates) cell->rate[field] = rate + weights.damping * sixth_difference(&f);
    }
  }
}

INLINE void gather_mixed(const Gather *gather, const Site *site, int order, int a, int b,
                         Cell *restrict cell) {
  const FieldList *list = &gather->with[NEED_HESSIAN];
  const vec weight = first_scale(order) * first_scale(order) * site->density[a] * site->density[b];
  for (int n = 0; n < list->count; n++)
    cell->dd[list->field[n]][sym(a, b)] =
        weight * mixed_difference(site, slot_at(site, list->slot[n]), a, b, order);
}

INLINE void gather_stored(const Gather *gather, const Site *restrict site, Style style,
                          Cell *restrict cell) {
  FOR(b)
    if (style.stores[b]) {
      gather_along(gather, site, style, b, cell);
      FOR(a)
        if (a < b && style.stores[a]) gather_mixed(gather, site, style.order, a, b, cell);
    }
  for (int n = 0; n < gather->bare.count; n++)
    cell->value[gather->bare.field[n]] = load(slot_at(site, gather->bare.slot[n]));
}

static void gather_rotated(const Gather *gather, Cell *cell) {
  const ylem_field_set *fields = &gather->layout->fields;
  const bool is_spherical = gather->grid->symmetry == YLEM_SPHERICAL;
  for (ylem_need need = NEED_GRADIENT; need <= NEED_HESSIAN; need++)
    for (int n = 0; n < gather->with[need].count; n++) {
      const int field = gather->with[need].field[n];
      if (fields->first[field] == field)
        cartoon(cell, field, fields->rank[field], need, is_spherical);
      if (gather->style.advects && !is_spherical)
        cell->rate[field] += cell->value[YLEM_BETA + 1] * cell->d[field][1];
    }
}

/* The shapes of grid and the orders that an evolution can have, each with its own machine code. */
#define SPECIALISED(gather, site, cell, y, z) \
  do { \
    const Style given = (gather)->style; \
    if (given.order == 4 && !given.advects) \
      gather_stored(gather, site, (Style){{true, y, z}, 4, true, false}, cell); \
    else if (given.order == 4) \
      gather_stored(gather, site, (Style){{true, y, z}, 4, true, true}, cell); \
    else if (!given.advects) \
      gather_stored(gather, site, (Style){{true, y, z}, 6, true, false}, cell); \
    else \
      gather_stored(gather, site, (Style){{true, y, z}, 6, true, true}, cell); \
  } while (0)

OUTLINE void gather_cell(const Gather *gather, const Site *site, Cell *restrict cell) {
  if (!gather->style.dissipates)
    gather_stored(gather, site, gather->style, cell);
  else if (gather->style.stores[1])
    SPECIALISED(gather, site, cell, true, true);
  else if (gather->style.stores[2])
    SPECIALISED(gather, site, cell, false, true);
  else
    SPECIALISED(gather, site, cell, false, false);
  if (ylem_grid_is_rotated(gather->grid)) gather_rotated(gather, cell);
}

/* Moves to the block that starts at cell (i, j, k) of a state. */
INLINE void visit(const Gather *gather, const double *state, int i, int j, int k, Site *site,
                  Cell *cell) {
  const ylem_layout *layout = gather->layout;
  const ylem_axis *axis = gather->grid->axis;
  const int index[3] = {i, axis[1].first + j, axis[2].first + k};
  site->block = state + k * layout->plane + j * layout->row + i / LANES * layout->block;
  site->stride[0] = layout->block;
  site->stride[1] = layout->row;
  site->stride[2] = layout->plane;
  FOR(a) {
    const int n = index[a];
    site->density[a] = a == 0 ? load(axis[a].density + n) : splat(axis[a].density[n]);
    site->bend[a] = a == 0 ? load(axis[a].bend + n) : splat(axis[a].bend[n]);
    cell->position[a] = a == 0 ? load(axis[a].centre + n) : splat(axis[a].centre[n]);
  }
}

/* Sorts the stored fields into lists. `evolving` adds the shared terms to all but the fluid's
 * fields, which have fluxes of their own. */
static Gather plan_gather(const ylem_grid *grid, const ylem_layout *layout,
                          const ylem_config *config, const ylem_needs *needs, bool evolving) {
  const ylem_field_set *fields = &layout->fields;
  Gather gather = {.grid = grid, .layout = layout, .dissipation = config->dissipation};
  gather.style = (Style){.order = config->order,
                         .dissipates = evolving,
                         .advects = evolving && fields->slot[YLEM_BETA] != YLEM_ABSENT};
  FOR(a) gather.style.stores[a] = grid->axis[a].ghosts > 0;
  const bool advects_around_axis = gather.style.advects && grid->symmetry == YLEM_AXIAL;
  gather.needs = ylem_grid_is_rotated(grid) ? ylem_whole_tensors(fields, needs) : *needs;
  for (int slot = 0; slot < fields->count; slot++) {
    const int field = fields->field[slot];
    const bool is_fluid = slot >= fields->evolved || (field >= YLEM_E && field < YLEM_BETA);
    const bool is_transported = evolving && !is_fluid;
    if (is_transported)
      ylem_require(&gather.needs, field, 1, advects_around_axis ? NEED_GRADIENT : NEED_VALUE);
    const ylem_need need = gather.needs.of[field];
    if (need == NEED_NOTHING) continue;
    FieldList *list = need == NEED_VALUE && !is_transported ? &gather.bare : &gather.with[need];
    list->field[list->count] = field;
    list->slot[list->count++] = slot;
  }
  return gather;
}

#endif
