#include "elliptic/lattice.h"

#include <stdlib.h>

#include "base/memory.h"

typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
enum { FOURS = YLEM_ROW_BLOCK / 4, CACHE_LINE = 8 };

INLINE void combine(const double *in, const ptrdiff_t *offsets, const double *weights, int count,
                    ptrdiff_t width, double *out) {
  for (ptrdiff_t i = 0; i < width; i += YLEM_ROW_BLOCK) {
    Four sum[FOURS] = {0};
    for (int n = 0; n < count; n++) {
      const Four *from = (const Four *)(in + offsets[n] + i);
      UNROLL
      for (int f = 0; f < FOURS; f++) sum[f] += weights[n] * from[f];
    }
    UNROLL
    for (int f = 0; f < FOURS; f++) ((Four *)(out + i))[f] = sum[f];
  }
}

static void combine_baseline(const double *in, const ptrdiff_t *offsets, const double *weights,
                             int count, ptrdiff_t width, double *out) {
  combine(in, offsets, weights, count, width, out);
}

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) static void combine_avx2(const double *in,
                                                             const ptrdiff_t *offsets,
                                                             const double *weights, int count,
                                                             ptrdiff_t width, double *out) {
  combine(in, offsets, weights, count, width, out);
}
#endif

double *ylem_lattice_allocate(const ylem_lattice *lattice, int count, ylem_error *error) {
  return ylem_allocate((size_t)count * (size_t)lattice->volume, sizeof(double), error);
}

double ylem_lattice_measure(const ylem_lattice *lattice, int axis, int cell) {
  const ylem_axis *along = &lattice->grid.axis[axis];
  if (!along->ghosts) return 1;
  const int i = lattice->first[axis] + cell;
  const double r = axis == 0 && ylem_grid_is_rotated(&lattice->grid) ? along->centre[i] : 1;
  return (lattice->grid.symmetry == YLEM_SPHERICAL ? r * r : r) / along->di_dx[i];
}

static void weigh_row(const ylem_lattice *lattice, const double total[3], int j, int k) {
  const double share = ylem_lattice_measure(lattice, 1, j) / total[1] *
                       ylem_lattice_measure(lattice, 2, k) / total[2];
  double *row = lattice->weight + ylem_lattice_at(lattice, j, k);
  for (int i = 0; i < lattice->n[0]; i++)
    row[i] = share * ylem_lattice_measure(lattice, 0, i) / total[0];
}

static void find_extent(ylem_lattice *lattice) {
  FOR(a) {
    const ylem_axis *axis = &lattice->grid.axis[a];
    lattice->first[a] = axis->low == YLEM_EDGE_OPEN ? YLEM_GHOSTS : 0;
    lattice->n[a] =
        axis->cells - lattice->first[a] - (axis->high == YLEM_EDGE_OPEN ? YLEM_GHOSTS : 0);
  }
  lattice->width = (ptrdiff_t)((lattice->n[0] - 1) / YLEM_ROW_BLOCK + 1) * YLEM_ROW_BLOCK;
  /* Planes a power of two apart would compete for the same places in the cache. */
  lattice->plane = lattice->width * lattice->n[1] + CACHE_LINE;
  lattice->volume = lattice->plane * lattice->n[2];
  lattice->size = lattice->volume * lattice->components;
  lattice->is_line = !lattice->grid.axis[2].ghosts;
  lattice->wants_threads = !lattice->is_line && ylem_grid_wants_threads(&lattice->grid);
}

ylem_status ylem_lattice_init(ylem_lattice *lattice, const ylem_level *level, int field, int rank,
                              ylem_error *error) {
  const bool is_spherical = level->grid.symmetry == YLEM_SPHERICAL;
  *lattice = (ylem_lattice){.grid = level->grid,
                            .field = field,
                            .components = is_spherical ? 1 : ylem_components(rank),
                            .falloff = is_spherical ? 1 + rank : 1,
                            .combine = combine_baseline};
#ifdef __x86_64__
  if (level->kernel->lanes >= 4) lattice->combine = combine_avx2;
#endif
  find_extent(lattice);
  for (int mirrors = 0; mirrors < 8; mirrors++)
    for (int c = 0; c < lattice->components; c++)
      lattice->sign[mirrors][c] =
          level->storage.ghosts.sign[mirrors][level->storage.layout.fields.slot[field + c]];
  lattice->weight = ylem_lattice_allocate(lattice, 1, error);
  lattice->totals =
      ylem_allocate((size_t)lattice->n[1] * (size_t)lattice->n[2], sizeof(double), error);
  if (!lattice->weight || !lattice->totals) return YLEM_NO_MEMORY;
  double total[3] = {0};
  for (int a = 0; a < 3; a++)
    for (int i = 0; i < lattice->n[a]; i++) total[a] += ylem_lattice_measure(lattice, a, i);
  FOR_ROWS(lattice, j, k, weigh_row(lattice, total, j, k));
  return YLEM_OK;
}

void ylem_lattice_release(ylem_lattice *lattice) {
  free(lattice->weight);
  free(lattice->totals);
}

void ylem_lattice_site(const ylem_lattice *lattice, ptrdiff_t at, double site[3]) {
  const ptrdiff_t cell = at % lattice->volume, in_plane = cell % lattice->plane;
  const ptrdiff_t index[3] = {in_plane % lattice->width, in_plane / lattice->width,
                              cell / lattice->plane};
  FOR(a) site[a] = lattice->grid.axis[a].centre[lattice->first[a] + index[a]];
}

bool ylem_lattice_admits_constant(const ylem_lattice *lattice, int component) {
  if (lattice->grid.symmetry == YLEM_OCTANT) return lattice->sign[7][component] > 0;
  return !ylem_grid_is_rotated(&lattice->grid);
}

static int nearest(const ylem_lattice *lattice, int axis, int cell) {
  const int index = cell - lattice->first[axis];
  if (index < 0) return 0;
  return index < lattice->n[axis] ? index : lattice->n[axis] - 1;
}

int ylem_lattice_source(const ylem_lattice *lattice, int component, int i, double z,
                        double source_z, double *factor) {
  const ylem_axis *axis = &lattice->grid.axis[0];
  bool mirrored = false;
  const int cell = ylem_axis_source(axis, i, &mirrored), source = nearest(lattice, 0, cell);
  *factor = lattice->sign[mirrored][component];
  if (source == cell && z == source_z) return source;
  const double x = axis->centre[cell], source_x = axis->centre[source];
  const double ratio_squared = (source_x * source_x + source_z * source_z) / (x * x + z * z);
  *factor *= lattice->falloff == 2 ? ratio_squared : sqrt(ratio_squared);
  return source;
}

void ylem_lattice_row(const ylem_lattice *lattice, const double *values, int component,
                      double outside, int j, int k, double *row) {
  const ylem_axis *axis = lattice->grid.axis;
  bool flip_y = false, flip_z = false;
  const int cell_j = ylem_axis_source(&axis[1], j, &flip_y);
  const int cell_k = ylem_axis_source(&axis[2], k, &flip_z), source_k = nearest(lattice, 2, cell_k);
  const double sign = lattice->sign[2 * flip_y + 4 * flip_z][component];
  const double z = axis[2].centre[cell_k], source_z = axis[2].centre[lattice->first[2] + source_k];
  const double *from = values + ylem_lattice_at(lattice, cell_j, source_k);
  const int plain = z == source_z ? lattice->n[0] : 0;
#pragma omp simd
  for (int i = 0; i < plain; i++) row[i] = sign * from[i];
  for (int i = -YLEM_GHOSTS; i < axis[0].cells + YLEM_GHOSTS; i++) {
    if (i == 0) i = plain;
    double factor = 1;
    const double value = from[ylem_lattice_source(lattice, component, i, z, source_z, &factor)];
    row[i] = sign * (fabs(factor) == 1 ? factor * value : outside + factor * (value - outside));
  }
}

static void dot_row(const ylem_lattice *lattice, const double *a, const double *b, int count, int j,
                    int k) {
  double sum[4] = {0};
  for (int c = 0; c < count; c++) {
    const ptrdiff_t start = c * lattice->volume + ylem_lattice_at(lattice, j, k);
    for (ptrdiff_t i = start; i < start + lattice->width; i += 4) {
      UNROLL
      for (int lane = 0; lane < 4; lane++) sum[lane] += a[i + lane] * b[i + lane];
    }
  }
  lattice->totals[(ptrdiff_t)k * lattice->n[1] + j] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

double ylem_lattice_dot(const ylem_lattice *lattice, const double *a, const double *b, int count) {
  FOR_ROWS(lattice, j, k, dot_row(lattice, a, b, count, j, k));
  double total = 0;
  for (int row = 0; row < lattice->n[1] * lattice->n[2]; row++) total += lattice->totals[row];
  return total;
}

static void add_row(const ylem_lattice *lattice, const double *a, double factor, const double *b,
                    double *out, ptrdiff_t row) {
  for (ptrdiff_t start = row; start < lattice->size; start += lattice->volume) {
    const ptrdiff_t end = start + lattice->n[0];
#pragma omp simd
    for (ptrdiff_t i = start; i < end; i++) out[i] = a[i] + factor * b[i];
  }
}

void ylem_lattice_add(const ylem_lattice *lattice, const double *a, double factor, const double *b,
                      double *out) {
  FOR_ROWS(lattice, j, k, add_row(lattice, a, factor, b, out, ylem_lattice_at(lattice, j, k)));
}

static void lower_row(double *row, int count, double by) {
  for (int i = 0; i < count; i++) row[i] -= by;
}

double ylem_lattice_centre(const ylem_lattice *lattice, double *values) {
  const double mean = ylem_lattice_dot(lattice, lattice->weight, values, 1);
  FOR_ROWS(lattice, j, k, lower_row(values + ylem_lattice_at(lattice, j, k), lattice->n[0], mean));
  return mean;
}
