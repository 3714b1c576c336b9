/* The gather: values and Cartesian derivatives for a vector of cells. Only it knows the geometry.
 */
#ifndef YLEM_GRID_GATHER_H
#define YLEM_GRID_GATHER_H

#include "grid/cartoon.h"
#include "grid/derivatives.h"
#include "grid/mixed.h"

typedef struct {
  int count;
  int field[YLEM_FIELD_LIMIT];
} FieldList;

typedef struct {
  const ylem_grid *grid;
  const ylem_layout *layout;
  Style style;
  double dissipation, damping; /* the strength, and its weight in this sweep */
  bool stores[3];              /* axes that have neighbours */
  ylem_needs needs;
  FieldList plain,
      differentiated; /* what an evolution leaves out: values alone, or derivatives too */
  FieldList rotated;  /* fields with derivatives along the axes that are not stored */
} Gather;

INLINE void gather_evolved(const Gather *gather, const Site *site, Cell *cell) {
  pass_x(site, &gather->style, &gather->needs, cell);
  for (int axis = 1; axis < 3; axis++)
    if (gather->stores[axis]) pass_y_or_z(site, &gather->style, &gather->needs, axis == 2, cell);
}

/* The derivatives that only a formula asks for. */
OUTLINE void gather_differentiated(const Gather *gather, const Site *site, Cell *restrict cell) {
  const Style style = {.order = gather->style.order};
  FOR(b)
    if (gather->stores[b]) {
      const Weights weights = weights_along(site, style, b);
      for (int n = 0; n < gather->differentiated.count; n++) {
        const Run run = {gather->differentiated.field[n], 1,
                         gather->needs.of[gather->differentiated.field[n]]};
        differentiate(site, &weights, style, b, run, cell);
        FOR(a)
          if (run.need == NEED_HESSIAN && a < b && gather->stores[a])
            differentiate_across(site, style.order, a, b, run, cell);
      }
    }
}

static void gather_rotated(const Gather *gather, Cell *cell) {
  const ylem_field_set *fields = &gather->layout->fields;
  const bool is_spherical = gather->grid->symmetry == YLEM_SPHERICAL;
  for (int n = 0; n < gather->rotated.count; n++) {
    const int field = gather->rotated.field[n];
    if (fields->first[field] == field)
      cartoon(cell, field, fields->rank[field], gather->needs.of[field], is_spherical);
    if (gather->style.advects && !is_spherical && ylem_is_advected(field))
      cell->rate[field] += cell->value[YLEM_BETA + 1] * cell->d[field][1];
  }
}

INLINE void gather_cell(const Gather *gather, const Site *site, Cell *restrict cell) {
  if (gather->differentiated.count) gather_differentiated(gather, site, cell);
  if (gather->style.evolves) gather_evolved(gather, site, cell);
  for (int n = 0; n < gather->plain.count; n++)
    cell->value[gather->plain.field[n]] = load(field_at(site, gather->plain.field[n]));
  if (gather->rotated.count) gather_rotated(gather, cell);
}

/* An entry of an axis's table, for each cell of a block. */
INLINE vec along(const double *entry, int axis) { return axis == 0 ? load(entry) : splat(*entry); }

/* Moves to the block that starts at cell (i, j, k) of a state. */
INLINE void visit(const Gather *gather, const double *state, int i, int j, int k, Site *site,
                  Cell *cell) {
  const ylem_layout *layout = gather->layout;
  const ylem_axis *axis = gather->grid->axis;
  const int index[3] = {i, axis[1].first + j, axis[2].first + k};
  site->block = state + k * layout->plane + j * layout->row + i / LANES * layout->block;
  site->layout = layout;
  FOR(a) {
    const int n = index[a];
    site->di_dx[a] = along(axis[a].di_dx + n, a);
    site->d2i_dx2[a] = along(axis[a].d2i_dx2 + n, a);
    site->dissipation[a] =
        gather->damping * vmax(along(axis[a].dissipation + n, a), splat(gather->dissipation));
    cell->position[a] = along(axis[a].position + n, a);
  }
}

static void append(FieldList *list, int field) { list->field[list->count++] = field; }

/* How much of a field the passes of an evolution gather. */
static ylem_need evolved_need(const Gather *gather, int field) {
  if (!gather->style.evolves || !ylem_is_advected(field)) return NEED_NOTHING;
  return field >= YLEM_OWN ? gather->needs.of[field] : ylem_evolution_need(field);
}

/* Decides how each stored field is gathered. `evolves` asks for the shared terms too. */
static Gather plan_gather(const ylem_grid *grid, const ylem_layout *layout,
                          const ylem_config *config, const ylem_needs *needs, bool evolves) {
  const ylem_field_set *fields = &layout->fields;
  const bool is_rotated = ylem_grid_is_rotated(grid);
  Gather gather = {
      .grid = grid, .layout = layout, .dissipation = config->dissipation, .damping = 1};
  gather.style = (Style){.order = config->order,
                         .evolves = evolves,
                         .damps = evolves,
                         .advects = evolves && fields->slot[YLEM_BETA] != YLEM_ABSENT};
  FOR(a) gather.stores[a] = grid->axis[a].ghosts > 0;

  gather.needs = is_rotated ? ylem_whole_tensors(fields, needs) : *needs;
  for (int slot = 0; slot < fields->count; slot++) {
    const int field = fields->field[slot];
    if (gather.style.advects && ylem_is_advected(field) && grid->symmetry == YLEM_AXIAL)
      ylem_require(&gather.needs, field, 1, NEED_GRADIENT);
    const ylem_need need = gather.needs.of[field];
    if (need > evolved_need(&gather, field))
      append(need == NEED_VALUE ? &gather.plain : &gather.differentiated, field);
    if (is_rotated && need >= NEED_GRADIENT) append(&gather.rotated, field);
  }
  return gather;
}

/* An evolution takes these mixed derivatives apart from gather_cell, and before it. */
static void plan_mixed(const Gather *gather, Mixed *mixed) {
  const ylem_field_set *fields = &gather->layout->fields;
  mixed->order = gather->style.order;
  mixed->count = 0;
  for (int slot = 0; slot < fields->count && gather->stores[2]; slot++) {
    const int field = fields->field[slot];
    if (evolved_need(gather, field) < NEED_HESSIAN) continue;
    mixed->field[mixed->count] = field;
    mixed->slot[mixed->count++] = slot;
  }
}

#endif
