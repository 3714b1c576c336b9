#include "grid/probe.h"

#include "grid/images.h"
#include "grid/stencil.h"

enum { NODES = 2 * YLEM_GHOSTS };

/* Lagrange weights along one axis, for the value and the first two derivatives. */
typedef struct {
  int count;
  ptrdiff_t offset[NODES];
  double of[3][NODES];
} Weights;

static void lagrange(const double nodes[NODES], double x, Weights *weights) {
  UNROLL
  for (int n = 0; n < NODES; n++) {
    /* The Taylor coefficients, about x, of the polynomial that vanishes at all other nodes. */
    double value = 1, slope = 0, half_curvature = 0, at_node = 1;
    UNROLL
    for (int m = 0; m < NODES; m++) {
      if (m == n) continue;
      half_curvature = half_curvature * (x - nodes[m]) + slope;
      slope = slope * (x - nodes[m]) + value;
      value *= x - nodes[m];
      at_node *= nodes[n] - nodes[m];
    }
    weights->of[0][n] = value / at_node;
    weights->of[1][n] = slope / at_node;
    weights->of[2][n] = 2 * half_curvature / at_node;
  }
}

/* Returns false if x belongs to another rank. */
static bool find_weights(const ylem_probe *probe, int a, double x, ylem_need most,
                         Weights *weights) {
  const ylem_axis *axis = &probe->grid->axis[a];
  const int below = axis->ghosts ? ylem_axis_locate(axis, x) : 0;
  const int owner = below < 0 ? 0 : below;
  if (owner < axis->first || owner >= axis->first + axis->count) return false;
  const bool is_one_cell = !axis->ghosts || (most <= NEED_VALUE && x == axis->centre[below]);
  const int start = is_one_cell ? below : below + 1 - YLEM_GHOSTS;
  *weights = (Weights){.count = is_one_cell ? 1 : NODES, .of = {{1}}};
  if (!is_one_cell) lagrange(axis->centre + start, x, weights);
  for (int n = 0; n < weights->count; n++) {
    int index[3] = {0};
    index[a] = start + n - axis->first;
    weights->offset[n] = ylem_offset(probe->layout, index[0], index[1], index[2]);
  }
  return true;
}

/* result[p][q][r] = ∂x^p ∂y^q ∂z^r f, for p + q + r < terms; summed one axis at a time. */
INLINE void contract(const double *f, const Weights w[3], int terms, double result[3][3][3]) {
  for (int k = 0; k < w[2].count; k++) {
    double plane[3][3] = {{0}};
    for (int j = 0; j < w[1].count; j++) {
      const double *row = f + w[2].offset[k] + w[1].offset[j];
      double line[3] = {0};
      for (int i = 0; i < w[0].count; i++)
        FOR(p)
          if (p < terms) line[p] += w[0].of[p][i] * row[w[0].offset[i]];
      FOR(p)
        FOR(q)
          if (p + q < terms) plane[p][q] += w[1].of[q][j] * line[p];
    }
    FOR(p)
      FOR(q)
        FOR(r)
          if (p + q + r < terms) result[p][q][r] += w[2].of[r][k] * plane[p][q];
  }
}

static void interpolate(const ylem_probe *probe, const Weights w[3], int field, ylem_need need,
                        double result[3][3][3]) {
  const ylem_layout *layout = probe->layout;
  const double *f = probe->state + (ptrdiff_t)layout->fields.slot[field] * layout->lanes;
  memset(result, 0, sizeof(double[3][3][3]));
  if (need == NEED_VALUE)
    contract(f, w, 1, result);
  else if (need == NEED_GRADIENT)
    contract(f, w, 2, result);
  else
    contract(f, w, 3, result);
}

/* The stored point that is equivalent to a point of the box, and the mirrors between the two. */
static unsigned fold(const ylem_grid *grid, const double point[3], double folded[3]) {
  unsigned mirrors = 0;
  FOR(a) folded[a] = point[a];
  if (ylem_grid_is_rotated(grid)) {
    const double z = grid->symmetry == YLEM_SPHERICAL ? point[2] : 0;
    folded[0] = sqrt(point[0] * point[0] + point[1] * point[1] + z * z);
  }
  FOR(a) {
    const ylem_axis *axis = &grid->whole[a];
    const double edge = axis->high == YLEM_EDGE_OPEN ? axis->face[axis->cells] : axis->length / 2;
    if (fabs(folded[a]) > edge)
      folded[a] = axis->high == YLEM_EDGE_OPEN ? copysign(edge, folded[a])
                                               : remainder(folded[a], axis->length);
    if (axis->low == YLEM_EDGE_MIRROR && folded[a] < 0) {
      folded[a] = -folded[a];
      mirrors |= 1U << a;
    }
    const bool goes_across =
        axis->low == YLEM_EDGE_PERIODIC && grid->axis[a].low == YLEM_EDGE_COARSE;
    if (goes_across && folded[a] < grid->axis[a].face[0]) folded[a] += axis->length;
  }
  return mirrors;
}

static bool probe_cartesian(const ylem_probe *probe, const double point[3], Cell *cell) {
  double folded[3], flip[3], f[3][3][3];
  const unsigned mirrors = fold(probe->grid, point, folded);
  Weights weights[3];
  for (int a = 2; a >= 0; a--) {
    if (!find_weights(probe, a, folded[a], probe->most, &weights[a])) return false;
    flip[a] = mirrors & 1U << a ? -1 : 1;
  }
  for (int field = 0; field < YLEM_FIELD_LIMIT; field++) {
    if (probe->needs.of[field] == NEED_NOTHING) continue;
    interpolate(probe, weights, field, probe->needs.of[field], f);
    const double sign = ylem_parity(&probe->layout->fields, field, mirrors);
    cell->value[field] = sign * f[0][0][0];
    FOR(i) cell->d[field][i] = sign * flip[i] * f[i == 0][i == 1][i == 2];
    FOR_SYMMETRIC(i, j) {
      cell->dd[field][sym(i, j)] = sign * flip[i] * flip[j] *
                                   f[(i == 0) + (j == 0)][(i == 1) + (j == 1)][(i == 2) + (j == 2)];
    }
  }
  return true;
}

static void rotate(const Tensor *rotation, int rank, double *components) {
  const double(*R)[3] = rotation->c;
  if (rank == 1) {
    const double v[3] = {components[0], components[1], components[2]};
    FOR(i) components[i] = SUM(k, R[i][k] * v[k]);
  } else if (rank == 2) {
    const Tensor t = symmetric_tensor(components);
    FOR_SYMMETRIC(i, j) components[sym(i, j)] = SUM(k, R[i][k] * SUM(l, R[j][l] * t.c[k][l]));
  }
}

/* The values, on a spherical or axial grid, of the fields that need at least `least`. */
static void rotated_values(const ylem_probe *probe, const double point[3], ylem_need least,
                           double values[YLEM_FIELD_LIMIT]) {
  const ylem_field_set *fields = &probe->layout->fields;
  const Tensor rotation = ylem_rotation_onto(probe->grid, point);
  double folded[3], weight[NODES * NODES];
  ptrdiff_t offset[NODES * NODES];
  Weights x = {0}, z = {0}; /* empty beyond a box's cells */
  fold(probe->grid, point, folded);
  find_weights(probe, 0, folded[0], NEED_VALUE, &x);
  find_weights(probe, 2, folded[2], NEED_VALUE, &z);
  int count = 0;
  for (int k = 0; k < z.count; k++)
    for (int i = 0; i < x.count; i++, count++) {
      weight[count] = z.of[0][k] * x.of[0][i];
      offset[count] = z.offset[k] + x.offset[i];
    }
  for (int field = YLEM_FIELD_LIMIT - 1; field >= 0; field--) {
    if (probe->needs.of[field] < least) continue;
    const double *f = probe->state + (ptrdiff_t)fields->slot[field] * probe->layout->lanes;
    double value = 0;
    for (int n = 0; n < count; n++) value += weight[n] * f[offset[n]];
    values[field] = value;
    if (fields->first[field] == field) rotate(&rotation, fields->rank[field], values + field);
  }
}

/* Differences along a line through the point, in steps of `step`. */
static void differences_along(const ylem_probe *probe, const double point[3], const double step[3],
                              ylem_need least, const Cell *cell, double first[], double second[]) {
  double values[5][YLEM_FIELD_LIMIT] = {{0}};
  for (int o = -2; o <= 2; o++) {
    const double at[3] = {point[0] + o * step[0], point[1] + o * step[1], point[2] + o * step[2]};
    if (o != 0) rotated_values(probe, at, least, values[o + 2]);
  }
  for (int field = 0; field < YLEM_FIELD_LIMIT; field++) {
    const Line f = {{0, values[0][field], values[1][field], cell->value[field], values[3][field],
                     values[4][field], 0}};
    first[field] = first_scale(4) * first_difference(&f, 4);
    second[field] = second_scale(4) * second_difference(&f, 4);
  }
}

/* Differencing the rotated values has no trouble on the axis, where the Cartoon formulas do. */
static void probe_rotated(const ylem_probe *probe, const double point[3], Cell *cell) {
  const double h = ylem_probe_spacing(probe->grid, point);
  double first[YLEM_FIELD_LIMIT], second[YLEM_FIELD_LIMIT], opposite[YLEM_FIELD_LIMIT];
  rotated_values(probe, point, NEED_VALUE, cell->value);
  for (int i = 0; i < 3 && probe->most >= NEED_GRADIENT; i++) {
    double step[3] = {0};
    step[i] = h;
    differences_along(probe, point, step, NEED_GRADIENT, cell, first, second);
    for (int field = 0; field < YLEM_FIELD_LIMIT; field++) {
      cell->d[field][i] = first[field] / h;
      cell->dd[field][sym(i, i)] = second[field] / (h * h);
    }
  }
  for (int i = 0; i < 3 && probe->most >= NEED_HESSIAN; i++) {
    const int j = (i + 1) % 3;
    double step[3] = {0};
    step[i] = step[j] = h;
    differences_along(probe, point, step, NEED_HESSIAN, cell, first, second);
    step[j] = -h;
    differences_along(probe, point, step, NEED_HESSIAN, cell, first, opposite);
    for (int field = 0; field < YLEM_FIELD_LIMIT; field++)
      cell->dd[field][sym(i, j)] = (second[field] - opposite[field]) / (4 * h * h);
  }
}

static void spacings_at(const ylem_grid *grid, const double point[3], double spacing[3]) {
  double folded[3];
  fold(grid, point, folded);
  FOR(a) {
    const ylem_axis *axis = &grid->axis[a];
    spacing[a] = axis->ghosts ? 1 / axis->di_dx[ylem_axis_locate(axis, folded[a])] : INFINITY;
  }
}

double ylem_probe_spacing(const ylem_grid *grid, const double point[3]) {
  double spacing[3];
  spacings_at(grid, point, spacing);
  return fmin(spacing[0], fmin(spacing[1], spacing[2]));
}

bool ylem_probe_reaches(const ylem_grid *grid, ylem_need most, const double point[3]) {
  const int margin = ylem_grid_is_rotated(grid) && most > NEED_VALUE ? YLEM_GHOSTS : 0;
  double folded[3];
  fold(grid, point, folded);
  FOR(a) {
    const ylem_axis *axis = &grid->axis[a];
    if (axis->low == YLEM_EDGE_COARSE && folded[a] < axis->face[margin]) return false;
    if (axis->high == YLEM_EDGE_COARSE && folded[a] > axis->face[axis->cells - margin])
      return false;
  }
  return true;
}

ylem_probe ylem_probe_for(const ylem_grid *grid, const ylem_layout *layout, const double *state,
                          const ylem_needs *needs) {
  ylem_probe probe = {.grid = grid, .layout = layout, .state = state};
  probe.needs = ylem_whole_tensors(&layout->fields, needs);
  for (int field = 0; field < YLEM_FIELD_LIMIT; field++)
    if (probe.needs.of[field] > probe.most) probe.most = probe.needs.of[field];
  return probe;
}

bool ylem_probe_at(const ylem_probe *probe, const double point[3], Cell *cell) {
  if (ylem_grid_is_rotated(probe->grid))
    probe_rotated(probe, point, cell);
  else if (!probe_cartesian(probe, point, cell))
    return false;
  FOR(a) cell->position[a] = point[a];
  spacings_at(probe->grid, point, cell->spacing);
  return true;
}
