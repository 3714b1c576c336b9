#include "grid/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/ranks.h"
#include "base/tensor.h"
#include "grid/maps.h"

enum { TABLES = 7, CELLS_WORTH_THREADS = 1500 };
static const double MAX_STRETCH = 1e9;

ylem_status ylem_axis_allocate(ylem_axis *axis, ylem_error *error) {
  const size_t size = (size_t)axis->cells + YLEM_GHOSTS + YLEM_PADDING;
  axis->memory = ylem_allocate(TABLES * size, sizeof(double), error);
  if (!axis->memory) return YLEM_NO_MEMORY;
  double **const tables[TABLES] = {&axis->centre,  &axis->position, &axis->face,       &axis->di_dx,
                                   &axis->d2i_dx2, &axis->weight,   &axis->dissipation};
  for (size_t t = 0; t < TABLES; t++) *tables[t] = axis->memory + t * size + YLEM_GHOSTS;
  return YLEM_OK;
}

static bool is_stored(ylem_symmetry symmetry, int a) {
  if (symmetry == YLEM_SPHERICAL || symmetry == YLEM_PLANAR) return a == 0;
  return symmetry != YLEM_AXIAL || a != 1;
}

static ylem_status check_axis(const ylem_config *config, int a, bool must_be_even,
                              ylem_error *error) {
  const int n = config->n[a];
  if (n < 1 || n > YLEM_MAX_CELLS_PER_AXIS)
    return YLEM_FAIL(error, YLEM_INVALID, "n must be from 1 to %d, not %d", YLEM_MAX_CELLS_PER_AXIS,
                     n);
  if (must_be_even && n % 2)
    return YLEM_FAIL(error, YLEM_INVALID, "with this symmetry n must be even, not %d", n);
  if (!(config->length[a] >= 1e-30 && config->length[a] <= 1e30))
    return YLEM_FAIL(error, YLEM_INVALID, "length must be from 1e-30 to 1e30, not %g",
                     config->length[a]);
  return YLEM_OK;
}

static ylem_status init_axis(ylem_grid *grid, const ylem_config *config, int a, ylem_error *error) {
  ylem_axis *axis = &grid->axis[a];
  *axis = (ylem_axis){.cells = 1, .parts = 1, .length = config->length[0]};
  if (!is_stored(grid->symmetry, a)) {
    YLEM_TRY(ylem_axis_allocate(axis, error));
    axis->weight[0] = 1;
    axis->face[0] = -axis->length / 2;
    axis->face[1] = axis->length / 2;
    return YLEM_OK;
  }
  const bool is_radial = ylem_grid_is_rotated(grid) && a == 0;
  const bool is_halved = is_radial || grid->symmetry == YLEM_OCTANT;
  YLEM_TRY(check_axis(config, a, is_halved || ylem_grid_is_rotated(grid), error));
  axis->cells = config->n[a] / (is_halved ? 2 : 1);
  axis->length = config->length[a];
  axis->ghosts = YLEM_GHOSTS;
  axis->high = is_halved ? YLEM_EDGE_MIRROR : YLEM_EDGE_PERIODIC;
  if (ylem_grid_is_rotated(grid)) axis->high = YLEM_EDGE_OPEN;
  axis->low = is_halved ? YLEM_EDGE_MIRROR : axis->high;
  const int dimensions = grid->symmetry == YLEM_SPHERICAL ? 3 : 1 + is_radial;
  const double to_corners = ylem_grid_is_rotated(grid) ? sqrt(dimensions) * axis->length / 2 : 0;
  const ylem_map map = ylem_map_for(config->n[a], axis->length, config->stretch, to_corners);
  axis->map = map;
  axis->sponge = map.sponge;
  if (map.sponge) axis->cells = is_radial ? map.inner + map.sponge : config->n[a] + 2 * map.sponge;
  YLEM_TRY(ylem_axis_allocate(axis, error));
  ylem_place_cells(axis, axis, 0, 0);
  ylem_weigh_cells(axis, dimensions);
  return YLEM_OK;
}

/* Splits y and z into the blocks with the least surface. Rows along x stay whole, which keeps the
 * vectors full and the sums in one order. Grids that are not 3D are too small to be worth it. */
void ylem_grid_split(ylem_grid *grid) {
  ylem_axis *y = &grid->axis[1], *z = &grid->axis[2];
  const int ranks = ylem_rank_count();
  double least = INFINITY;
  for (int parts = 1; y->ghosts && parts <= ranks && parts <= y->cells; parts++) {
    const int z_parts = ranks / parts;
    const double surface = (double)y->cells / parts + (double)z->cells / z_parts;
    if (ranks % parts || z_parts > z->cells || surface >= least) continue;
    least = surface;
    y->parts = parts;
    z->parts = z_parts;
  }
  grid->is_split = y->parts * z->parts > 1;
  const int part[3] = {0, ylem_rank() % y->parts, ylem_rank() / y->parts % z->parts};
  FOR(a) {
    ylem_axis *axis = &grid->axis[a];
    axis->first = ylem_axis_part_start(axis, part[a]);
    axis->count = ylem_axis_part_start(axis, part[a] + 1) - axis->first;
  }
}

ylem_status ylem_grid_init(ylem_grid *grid, const ylem_config *config, ylem_error *error) {
  *grid = (ylem_grid){.symmetry = config->symmetry};
  if ((unsigned)config->symmetry > YLEM_PLANAR)
    return YLEM_FAIL(error, YLEM_INVALID, "unknown symmetry");
  if (!(config->stretch >= 1 && config->stretch <= MAX_STRETCH))
    return YLEM_FAIL(error, YLEM_INVALID, "stretch must be from 1 to %g, not %g", MAX_STRETCH,
                     config->stretch);
  for (int a = 0; a < 3; a++) YLEM_TRY(init_axis(grid, config, a, error));
  ylem_grid_split(grid);
  FOR(a) grid->whole[a] = grid->axis[a];
  return YLEM_OK;
}

void ylem_grid_release(ylem_grid *grid) {
  FOR(a) free(grid->axis[a].memory);
  memset(grid, 0, sizeof *grid);
}

ylem_box ylem_grid_box(const ylem_grid *grid) {
  return (ylem_box){.end = {grid->axis[0].count, grid->axis[1].count, grid->axis[2].count}};
}

bool ylem_grid_is_rotated(const ylem_grid *grid) {
  return grid->symmetry == YLEM_AXIAL || grid->symmetry == YLEM_SPHERICAL;
}

bool ylem_grid_wants_threads(const ylem_grid *grid) {
  const ylem_axis *axis = grid->axis;
  const double rows = (double)axis[1].count * axis[2].count;
  return rows * axis[0].count >= CELLS_WORTH_THREADS;
}

int64_t ylem_grid_cell_number(const ylem_grid *grid, int i, int j, int k) {
  const ylem_axis *axis = grid->axis;
  return ((int64_t)(axis[2].first + k) * axis[1].cells + axis[1].first + j) * axis[0].cells + i;
}

void ylem_grid_cell_site(const ylem_grid *grid, int64_t number, double site[3]) {
  FOR(a) {
    site[a] = grid->axis[a].position[number % grid->axis[a].cells];
    number /= grid->axis[a].cells;
  }
}

bool ylem_box_holds(const ylem_grid *grid, const ylem_box *box, int i, int j, int k) {
  const int local[3] = {i, j, k};
  for (int a = 2; a >= 0; a--) {
    const ylem_axis *axis = &grid->axis[a];
    int index = axis->first + local[a];
    if (index < box->first[a] && axis->low == YLEM_EDGE_PERIODIC) index += axis->cells;
    if (index < box->first[a] || index >= box->end[a]) return false;
  }
  return true;
}

bool ylem_is_covered(const ylem_grid *grid, int i, int j, int k) {
  for (int n = 0; n < grid->cover_count; n++)
    if (ylem_box_holds(grid, &grid->covers[n].covered, i, j, k)) return true;
  return false;
}

bool ylem_is_replaced(const ylem_grid *grid, int i, int j, int k) {
  for (int n = 0; n < grid->cover_count; n++)
    if (ylem_box_holds(grid, &grid->covers[n].replaced, i, j, k)) return true;
  return false;
}

int ylem_axis_part_start(const ylem_axis *axis, int part) {
  return (int)((int64_t)axis->cells * part / axis->parts);
}

int ylem_axis_source(const ylem_axis *axis, int cell, bool *mirrored) {
  const int n = axis->cells;
  *mirrored = false;
  while (cell < 0 || cell >= n) {
    switch (cell < 0 ? axis->low : axis->high) {
    case YLEM_EDGE_PERIODIC: cell += cell < 0 ? n : -n; break;
    case YLEM_EDGE_OPEN: cell = cell < 0 ? 0 : n - 1; break;
    case YLEM_EDGE_COARSE: return cell;
    case YLEM_EDGE_MIRROR: cell = cell < 0 ? -1 - cell : 2 * n - 1 - cell; *mirrored = !*mirrored;
    }
  }
  return cell;
}

int ylem_axis_locate(const ylem_axis *axis, double x) {
  int low = -1, high = axis->cells;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (axis->centre[middle] <= x)
      low = middle;
    else
      high = middle;
  }
  return low;
}
