#include "elliptic/separable.h"

#include <lapacke.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"

/* The fourth-order difference across a face. */
static const double ACROSS[4] = {1.0 / 24, -27.0 / 24, 27.0 / 24, -1.0 / 24};

typedef struct {
  const ylem_lattice *lattice;
  int axis, n;
  double parity;
  double *matrix;
} Energy;

static bool is_radial(const Energy *energy) {
  return energy->axis == 0 && ylem_grid_is_rotated(&energy->lattice->grid);
}

/* Adds (∂f)² at the face below a cell, times the volume that the face stands for. */
static void add_face(const Energy *energy, int face) {
  ylem_axis axis = energy->lattice->grid.axis[energy->axis];
  const int cell = energy->lattice->first[energy->axis] + face;
  const bool is_edge = face == 0 || face == energy->n;
  axis.cells = energy->n;
  int source[4];
  double weight[4], width = 0;
  for (int n = 0; n < 4; n++) {
    bool mirrored = false;
    source[n] = ylem_axis_source(&axis, face - 2 + n, &mirrored);
    weight[n] = mirrored ? energy->parity * ACROSS[n] : ACROSS[n];
    width += ACROSS[n] * axis.centre[cell - 2 + n];
  }
  if (!(width > 0)) width = axis.centre[cell] - axis.centre[cell - 1];
  const double area = is_radial(energy) ? axis.face[cell] : 1, share = is_edge ? 0.5 : 1;
  for (int p = 0; p < 4; p++)
    for (int q = 0; q < 4; q++)
      energy->matrix[source[p] * energy->n + source[q]] +=
          share * area / width * weight[p] * weight[q];
  if (is_edge && (face ? axis.high : axis.low) == YLEM_EDGE_OPEN) /* ∂f = −f/r */
    energy->matrix[face ? energy->n * energy->n - 1 : 0] += area / fabs(axis.face[cell]);
}

/* −∇² along the axis, made symmetric by the square roots of the cells' volumes. */
static void fill_matrix(const Energy *energy) {
  const ylem_lattice *lattice = energy->lattice;
  for (int face = 0; face <= energy->n; face++) add_face(energy, face);
  for (int i = 0; i < energy->n; i++) {
    double *row = energy->matrix + (ptrdiff_t)i * energy->n;
    const double measure = ylem_lattice_measure(lattice, energy->axis, i);
    for (int j = 0; j < energy->n; j++)
      row[j] /= sqrt(measure * ylem_lattice_measure(lattice, energy->axis, j));
    if (is_radial(energy) && energy->parity < 0) row[i] += pow(lattice->grid.axis[0].centre[i], -2);
  }
}

static void keep_modes(const Energy *energy, const ylem_modes *modes) {
  const ylem_lattice *lattice = energy->lattice;
  const ptrdiff_t stride[3] = {modes->pitch, lattice->width, lattice->plane};
  for (int i = 0; i < energy->n; i++) {
    const double root = sqrt(ylem_lattice_measure(lattice, energy->axis, i));
    modes->offsets[i] = i * stride[energy->axis];
    for (int m = 0; m < energy->n; m++) {
      const ptrdiff_t by_mode = m * modes->pitch + i, by_cell = i * modes->pitch + m;
      const double value = energy->matrix[m * energy->n + i];
      modes->matrix[0][energy->axis ? by_mode : by_cell] = value * root;
      modes->matrix[1][energy->axis ? by_cell : by_mode] = value / root;
    }
  }
}

static ylem_status find_modes(ylem_modes *modes, const ylem_lattice *lattice, int component,
                              int axis, ylem_error *error) {
  const int n = lattice->n[axis];
  modes->pitch = axis == 0 ? lattice->width : n;
  const size_t size = (size_t)n * (size_t)modes->pitch;
  modes->eigenvalues =
      ylem_allocate((size_t)modes->pitch + 3 * size + 3 * (size_t)n, sizeof(double), error);
  modes->offsets = ylem_allocate((size_t)n, sizeof(ptrdiff_t), error);
  if (!modes->eigenvalues || !modes->offsets) return YLEM_NO_MEMORY;
  if (!lattice->grid.axis[axis].ghosts) return YLEM_OK;
  modes->matrix[0] = modes->eigenvalues + modes->pitch;
  modes->matrix[1] = modes->matrix[0] + size;
  const Energy energy = {lattice, axis, n, lattice->sign[1 << axis][component],
                         modes->matrix[1] + size};
  fill_matrix(&energy);
  /* Left to allocate its own workspace, LAPACKE would print if it could not. */
  if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', n, energy.matrix, n, modes->eigenvalues,
                         energy.matrix + size, 3 * n) != 0)
    return YLEM_FAIL(error, YLEM_INVALID, "LAPACK cannot find the modes of this grid");
  if (ylem_lattice_admits_constant(lattice, component)) modes->eigenvalues[0] = 0;
  keep_modes(&energy, modes);
  return YLEM_OK;
}

ylem_status ylem_separable_init(ylem_separable *separable, const ylem_lattice *lattice,
                                ylem_error *error) {
  for (int c = 0; c < lattice->components; c++)
    for (int a = 0; a < 3; a++) YLEM_TRY(find_modes(&separable->modes[c][a], lattice, c, a, error));
  separable->work = ylem_lattice_allocate(lattice, 1, error);
  return separable->work ? YLEM_OK : YLEM_NO_MEMORY;
}

void ylem_separable_release(ylem_separable *separable) {
  for (int c = 0; c < 3; c++)
    for (int a = 0; a < 3; a++) {
      free(separable->modes[c][a].eigenvalues);
      free(separable->modes[c][a].offsets);
    }
  free(separable->work);
}

static void take_magnitudes(const double *in, int count, double *out) {
  for (int i = 0; i < count; i++) out[i] = fabs(in[i]);
}

void ylem_separable_fit(ylem_separable *separable, const ylem_operator *op) {
  const ylem_lattice *lattice = &op->lattice;
  for (int c = 0; c < lattice->components; c++) {
    const double *damping = op->damping + c * lattice->volume;
    FOR_ROWS(lattice, j, k,
             take_magnitudes(damping + ylem_lattice_at(lattice, j, k), lattice->n[0],
                             separable->work + ylem_lattice_at(lattice, j, k)));
    separable->shift[c] = ylem_lattice_dot(lattice, lattice->weight, damping, 1);
    separable->least[c] = ylem_lattice_dot(lattice, lattice->weight, separable->work, 1) / 10;
  }
}

static void transform_row(const ylem_lattice *lattice, const ylem_modes *modes, int axis, int way,
                          const double *in, double *out, int j, int k) {
  const ptrdiff_t row = ylem_lattice_at(lattice, j, k);
  const double *matrix = modes->matrix[way];
  const int index = axis == 1 ? j : k, n = lattice->n[axis];
  if (axis == 0)
    lattice->combine(matrix, modes->offsets, in + row, n, lattice->width, out + row);
  else
    lattice->combine(in + row - modes->offsets[index], modes->offsets,
                     matrix + index * modes->pitch, n, lattice->width, out + row);
}

/* The rows that share their input are done together, while it is in the cache. */
static void transform(const ylem_lattice *lattice, const ylem_modes *modes, int axis, int way,
                      const double *in, double *out) {
  const int outer = axis == 2 ? 1 : 2;
#pragma omp parallel for collapse(2) if (lattice->wants_threads)
  for (int p = 0; p < lattice->n[outer]; p++)
    for (int q = 0; q < lattice->n[3 - outer]; q++)
      transform_row(lattice, modes, axis, way, in, out, axis == 2 ? p : q, axis == 2 ? q : p);
}

static void divide_row(const ylem_separable *separable, const ylem_lattice *lattice, int component,
                       double *values, int j, int k) {
  const ylem_modes *modes = separable->modes[component];
  const double least = separable->least[component];
  const double rest =
      modes[1].eigenvalues[j] + modes[2].eigenvalues[k] + separable->shift[component];
  double *row = values + ylem_lattice_at(lattice, j, k);
  for (int i = 0; i < lattice->n[0]; i++) {
    const double sum = modes[0].eigenvalues[i] + rest, divisor = fabs(sum) < least ? least : sum;
    row[i] = divisor == 0 ? 0 : -row[i] / divisor;
  }
}

void ylem_separable_invert(const ylem_separable *separable, const ylem_lattice *lattice,
                           const double *in, double *out) {
  for (int c = 0; c < lattice->components; c++) {
    /* An even number of transforms ends in the second. */
    double *const arrays[2] = {separable->work, out + c * lattice->volume};
    const double *from = in + c * lattice->volume;
    for (int way = 0, done = 0; way < 2; way++) {
      for (int a = 0; a < 3; a++) {
        if (!lattice->grid.axis[a].ghosts) continue;
        transform(lattice, &separable->modes[c][a], a, way, from, arrays[done % 2]);
        from = arrays[done++ % 2];
      }
      if (way == 0)
        FOR_ROWS(lattice, j, k, divide_row(separable, lattice, c, arrays[(done + 1) % 2], j, k));
    }
  }
}
