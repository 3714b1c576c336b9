#include "elliptic/nested.h"

#include <limits.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "hierarchy/interpolate.h"

typedef struct {
  ylem_nested *nested;
  const ylem_hierarchy *hierarchy;
  const ylem_system *systems;
} Assembly;

static double spacing_squared(const ylem_system *systems, const ylem_unknown *unknown) {
  const double di_dx = systems[unknown->block].op.lattice.grid.axis[0].di_dx[unknown->i];
  return 1 / (di_dx * di_dx);
}

double ylem_nested_residual(const ylem_system *systems, const ylem_unknown *unknown) {
  return spacing_squared(systems, unknown) * systems[unknown->block].residual[unknown->i];
}

/* ---- Rows ---- */

/* Adds to a block's own cell, or to the one that a mirror or the open edge gives it from. */
static void add_own(const Assembly *assembly, int block, int i, double weight) {
  ylem_nested *nested = assembly->nested;
  const ylem_lattice *lattice = &assembly->systems[block].op.lattice;
  double factor = 1;
  if (i < 0 || i >= lattice->n[0]) i = ylem_lattice_source(lattice, 0, i, 0, 0, &factor);
  const int cell = nested->start[block] + i;
  nested->row[cell] += factor * weight;
  if (cell < nested->lowest) nested->lowest = cell;
  if (cell > nested->highest) nested->highest = cell;
}

static void add_cell(const Assembly *assembly, int b, int i, double weight) {
  const ylem_block *block = &assembly->hierarchy->blocks[b];
  const ylem_axis *axis = &block->level.grid.axis[0];
  if (!(i < 0 && axis->low == YLEM_EDGE_COARSE) &&
      !(i >= axis->cells && axis->high == YLEM_EDGE_COARSE)) {
    add_own(assembly, b, i, weight);
    return;
  }
  for (int n = 0; n < YLEM_TAPS; n++) {
    const int coarse = ylem_coarse_cell(i) + ylem_coarse_way(i) * (n - YLEM_TAPS_BEFORE);
    add_own(assembly, block->parent, block->offset[0] + coarse,
            weight * YLEM_PROLONGATION.weight[n]);
  }
}

/* Hands a replaced cell's weight to the finer cells, which come later in the numbering. */
static void pass_down(const Assembly *assembly, int b, int i, double weight) {
  const ylem_hierarchy *hierarchy = assembly->hierarchy;
  FOR_CHILDREN(hierarchy, &hierarchy->blocks[b], child) {
    const int coarse = i - child->offset[0];
    if (coarse < child->restricted.box.first[0] || coarse >= child->restricted.box.end[0]) continue;
    for (int n = 0; n < YLEM_TAPS; n++)
      add_own(assembly, (int)(child - hierarchy->blocks), 2 * coarse + n - YLEM_TAPS_BEFORE,
              weight * YLEM_RESTRICTION.weight[n]);
  }
}

/* Enters the row in the matrix; or if there is none yet, widens the band to hold it. */
static void finish_row(const Assembly *assembly, int place) {
  ylem_nested *nested = assembly->nested;
  ylem_banded *banded = &nested->banded;
  for (int cell = nested->lowest, b = 0; cell <= nested->highest; cell++) {
    const double weight = nested->row[cell];
    if (weight == 0) continue;
    while (cell >= nested->start[b + 1]) b++;
    nested->row[cell] = 0;
    if (nested->place[cell] < 0)
      pass_down(assembly, b, cell - nested->start[b], weight);
    else if (banded->matrix)
      *ylem_banded_at(banded, place, nested->place[cell]) = weight;
    else if (abs(nested->place[cell] - place) > banded->band)
      banded->band = abs(nested->place[cell] - place);
  }
  nested->lowest = INT_MAX;
  nested->highest = -1;
}

/* One tap at a time, so that no weights cancel. */
static void measure_band(const Assembly *assembly) {
  const ylem_nested *nested = assembly->nested;
  const int reach = assembly->systems[0].op.order / 2;
  for (int place = 0; place < nested->banded.size; place++)
    for (int offset = -reach; offset <= reach; offset++) {
      add_cell(assembly, nested->unknowns[place].block, nested->unknowns[place].i + offset, 1);
      finish_row(assembly, place);
    }
}

static void make_row(const Assembly *assembly, int place) {
  const ylem_unknown *unknown = &assembly->nested->unknowns[place];
  const ylem_operator *op = &assembly->systems[unknown->block].op;
  const double scale = spacing_squared(assembly->systems, unknown);
  for (const ylem_term *term = op->terms; term < op->terms + op->term_count; term++) {
    const ylem_taps *taps = &op->taps[term->derivative];
    for (int n = 0; n < taps->count; n++)
      add_cell(assembly, unknown->block, unknown->i + (int)taps->offset[n],
               scale * taps->weight[n] * term->coefficient[unknown->i]);
  }
  finish_row(assembly, place);
}

bool ylem_nested_step(ylem_nested *nested, const ylem_hierarchy *hierarchy,
                      const ylem_system *systems) {
  const ylem_banded *banded = &nested->banded;
  ylem_banded_clear(banded);
  for (int place = 0; place < banded->size; place++) {
    make_row(&(Assembly){nested, hierarchy, systems}, place);
    banded->column[place] = ylem_nested_residual(systems, &nested->unknowns[place]);
  }
  if (!ylem_banded_decompose(banded)) return false;
  ylem_banded_substitute(banded);
  return true;
}

/* ---- Unknowns ---- */

static int by_radius(const void *one, const void *other) {
  const ylem_unknown *a = one, *b = other;
  return (a->radius > b->radius) - (a->radius < b->radius);
}

static void list_unknowns(ylem_nested *nested, const ylem_hierarchy *hierarchy) {
  int count = 0;
  for (int b = 0; b < hierarchy->count; b++) {
    const ylem_grid *grid = &hierarchy->blocks[b].level.grid;
    for (int i = 0; i < nested->start[b + 1] - nested->start[b]; i++) {
      nested->place[nested->start[b] + i] = -1;
      if (!ylem_is_replaced(grid, i, 0, 0))
        nested->unknowns[count++] = (ylem_unknown){b, i, grid->axis[0].centre[i]};
    }
  }
  qsort(nested->unknowns, (size_t)count, sizeof *nested->unknowns, by_radius);
  for (int place = 0; place < count; place++)
    nested->place[nested->start[nested->unknowns[place].block] + nested->unknowns[place].i] = place;
  nested->banded.size = count;
}

ylem_status ylem_nested_init(ylem_nested *nested, const ylem_hierarchy *hierarchy,
                             const ylem_system *systems, ylem_error *error) {
  *nested = (ylem_nested){.lowest = INT_MAX, .highest = -1};
  for (int b = 0; b < hierarchy->count; b++)
    nested->start[b + 1] = nested->start[b] + systems[b].op.lattice.n[0];
  const size_t cells = (size_t)nested->start[hierarchy->count];
  nested->place = ylem_allocate(cells, sizeof *nested->place, error);
  nested->row = ylem_allocate(cells, sizeof *nested->row, error);
  nested->unknowns = ylem_allocate(cells, sizeof *nested->unknowns, error);
  if (!nested->place || !nested->row || !nested->unknowns) return YLEM_NO_MEMORY;
  list_unknowns(nested, hierarchy);
  measure_band(&(Assembly){nested, hierarchy, systems});
  return ylem_banded_allocate(&nested->banded, error);
}

void ylem_nested_release(ylem_nested *nested) {
  free(nested->place);
  free(nested->row);
  free(nested->unknowns);
  ylem_banded_release(&nested->banded);
}
