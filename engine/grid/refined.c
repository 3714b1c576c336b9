#include "grid/refined.h"

#include "base/error.h"
#include "base/tensor.h"
#include "grid/maps.h"

/* With less dissipation than this, waves that the level below cannot carry grow at an edge. */
static const double EDGE_DISSIPATION = 0.3;
enum { DAMPED_CELLS = 8 };

static double measure(const ylem_axis *axis, int power, int i) {
  return pow(axis->centre[i], power) / axis->di_dx[i];
}

/* The midpoint rule errs by h²/24 times the slope at each end. The correction gives the fine cells
 * the error of the coarse ones that they replace, so that a mean keeps its fourth order. */
static void weigh(ylem_axis *axis, const ylem_axis *root, int power) {
  static const double CORRECTION[3] = {-2.0 / 8, 3.0 / 8, -1.0 / 8};
  const int central = root->low == YLEM_EDGE_MIRROR ? 0 : root->cells / 2;
  const double density = root->weight[central] / measure(root, power, central);
  for (int i = 0; i < axis->cells; i++) {
    const int from_end = axis->cells - 1 - i;
    double factor = 1;
    if (axis->low == YLEM_EDGE_COARSE && i < 3) factor += CORRECTION[i];
    if (axis->high == YLEM_EDGE_COARSE && from_end < 3) factor += CORRECTION[from_end];
    axis->weight[i] = factor * density * measure(axis, power, i);
  }
}

static void damp_edges(ylem_axis *axis) {
  for (int depth = 0; depth < DAMPED_CELLS && depth < axis->cells; depth++) {
    const double strength = EDGE_DISSIPATION * fmin(1, 2 - 2.0 * depth / DAMPED_CELLS);
    double *low = &axis->dissipation[depth], *high = &axis->dissipation[axis->cells - 1 - depth];
    if (axis->low == YLEM_EDGE_COARSE) *low = fmax(*low, strength);
    if (axis->high == YLEM_EDGE_COARSE) *high = fmax(*high, strength);
  }
}

static ylem_status refine_axis(ylem_axis *axis, const ylem_grid *root, const ylem_extent *extent,
                               int a, ylem_error *error) {
  const ylem_axis *whole = &root->axis[a];
  *axis = *whole;
  axis->parts = 1;
  axis->memory = NULL;
  if (!whole->ghosts) return YLEM_OK;
  axis->cells = 2 * (int)(extent->end[a] - extent->first[a]);
  axis->sponge = 0;
  axis->low = ylem_extent_edge(root, extent, a, false);
  axis->high = ylem_extent_edge(root, extent, a, true);
  YLEM_TRY(ylem_axis_allocate(axis, error));
  ylem_place_cells(axis, whole, extent->level, 2 * extent->first[a]);
  const bool is_radial = a == 0 && ylem_grid_is_rotated(root);
  weigh(axis, whole, is_radial + (root->symmetry == YLEM_SPHERICAL));
  damp_edges(axis);
  return YLEM_OK;
}

ylem_status ylem_grid_refine(ylem_grid *grid, const ylem_grid *root, const ylem_extent *extent,
                             ylem_error *error) {
  *grid = (ylem_grid){.symmetry = root->symmetry};
  FOR(a) grid->whole[a] = root->axis[a];
  for (int a = 0; a < 3; a++) YLEM_TRY(refine_axis(&grid->axis[a], root, extent, a, error));
  ylem_grid_split(grid);
  return YLEM_OK;
}

static double share_of(const ylem_grid *grid, const ylem_box *box) {
  double share = 1;
  FOR(a) {
    double along = 0;
    for (int i = box->first[a]; i < box->end[a]; i++)
      along += grid->axis[a].weight[i % grid->axis[a].cells];
    share *= along;
  }
  return share;
}

double ylem_uncovered_share(const ylem_grid *grid) {
  const ylem_box all = {.end = {grid->axis[0].cells, grid->axis[1].cells, grid->axis[2].cells}};
  double share = share_of(grid, &all);
  for (int n = 0; n < grid->cover_count; n++) share -= share_of(grid, &grid->covers[n].covered);
  return share;
}
