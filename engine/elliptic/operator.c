#include "elliptic/operator.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "grid/cartoon.h"
#include "grid/stencil.h"

/* The axes of each derivative, or −1. */
static const int AXES[YLEM_DERIVATIVES][2] = {{-1, -1}, {0, -1}, {1, -1}, {2, -1}, {0, 0},
                                              {0, 1},   {0, 2},  {1, 1},  {1, 2},  {2, 2}};

static int order_of(int derivative) {
  return (AXES[derivative][0] >= 0) + (AXES[derivative][1] >= 0);
}

static bool is_stored(const ylem_grid *grid, int derivative) {
  const int a = AXES[derivative][0], b = AXES[derivative][1];
  return (a < 0 || grid->axis[a].ghosts) && (b < 0 || grid->axis[b].ghosts);
}

/* ---- Differences ---- */

/* The weight of one neighbour in the difference for this many derivatives along an axis. */
static double weight_of(int order, int derivatives, int offset) {
  Line unit = {0};
  AT(unit, offset) = 1;
  if (derivatives == 0) return AT(unit, 0);
  return derivatives == 1 ? first_scale(order) * first_difference(&unit, order)
                          : second_scale(order) * second_difference(&unit, order);
}

static void find_taps(ylem_operator *op, int derivative) {
  enum { SPAN = 2 * YLEM_GHOSTS + 1 };
  ylem_taps *taps = &op->taps[derivative];
  for (int place = 0; place < SPAN * SPAN * SPAN; place++) {
    double weight = 1;
    ptrdiff_t offset = 0;
    for (int a = 0, rest = place; a < 3; a++, rest /= SPAN) {
      const int step = rest % SPAN - YLEM_GHOSTS;
      weight *= weight_of(op->order, (AXES[derivative][0] == a) + (AXES[derivative][1] == a), step);
      offset += step * op->stride[a];
    }
    if (weight == 0) continue;
    taps->offset[taps->count] = offset;
    taps->weight[taps->count++] = weight;
  }
}

/* ---- Terms ---- */

static int term_for(ylem_operator *op, int row, int column, int derivative) {
  for (int t = 0; t < op->term_count; t++) {
    const ylem_term *term = &op->terms[t];
    if (term->row == row && term->column == column && term->derivative == derivative) return t;
  }
  op->terms[op->term_count] = (ylem_term){row, column, derivative, NULL};
  return op->term_count++;
}

static double *member(Cell *cell, int component, int derivative) {
  if (derivative >= YLEM_BEND) return &cell->dd[component][derivative - YLEM_BEND];
  return derivative ? &cell->d[component][derivative - YLEM_SLOPE] : &cell->value[component];
}

/* A derivative off the grid is a sum of stored ones over powers of x. The Cartoon method gives the
 * weights, when it is shown one stored derivative at a time at x = 1. */
static void share_entry(ylem_operator *op, int rank, int row, int column, int derivative) {
  const ylem_grid *grid = &op->lattice.grid;
  Cell cell;
  for (int c = 0; c < op->lattice.components; c++)
    for (int d = 0; d < YLEM_DERIVATIVES; d++) {
      if (!is_stored(grid, d)) continue;
      clear_cell(&cell);
      cell.position[0] = *member(&cell, c, d) = 1;
      if (ylem_grid_is_rotated(grid))
        cartoon(&cell, 0, rank, NEED_HESSIAN, grid->symmetry == YLEM_SPHERICAL);
      const double weight = *member(&cell, column, derivative);
      if (weight == 0) continue;
      const int known = op->term_count, term = term_for(op, row, c, d);
      op->shares[op->share_count++] = (ylem_share){
          op->entry_count, term, order_of(derivative) - order_of(d), weight, term == known};
    }
}

static void list_terms(ylem_operator *op, const ylem_equation *equation) {
  for (int row = 0; row < op->lattice.components; row++)
    for (int column = 0; column < ylem_components(equation->rank); column++)
      for (int d = 0; d < YLEM_DERIVATIVES; d++) {
        const int node = equation->jacobian[row][column][d], known = op->share_count;
        if (node) share_entry(op, equation->rank, row, column, d);
        if (op->share_count > known) op->entries[op->entry_count++] = node;
      }
  /* On a stretched axis a second derivative has a first difference in it. */
  for (int t = 0; t < op->term_count; t++) {
    const ylem_term term = op->terms[t];
    const int *axes = AXES[term.derivative], known = op->term_count;
    if (axes[1] < 0 || axes[0] != axes[1]) continue;
    if (term_for(op, term.row, term.column, YLEM_SLOPE + axes[0]) == known)
      op->shares[op->share_count++] = (ylem_share){.term = known, .is_first = true};
  }
}

ylem_status ylem_operator_init(ylem_operator *op, const ylem_level *level,
                               const ylem_equation *equation, ylem_error *error) {
  memset(op, 0, sizeof *op);
  const ylem_lattice *lattice = &op->lattice;
  YLEM_TRY(ylem_lattice_init(&op->lattice, level, equation->field, equation->rank, error));
  op->order = level->config.order;
  op->stride[0] = 1;
  FOR(a) {
    const ylem_axis *axis = &lattice->grid.axis[a];
    op->stride[a + 1] = op->stride[a] * (axis->cells + 2 * axis->ghosts);
  }
  for (int d = 0; d < YLEM_DERIVATIVES; d++) find_taps(op, d);
  list_terms(op, equation);
  op->coefficients =
      ylem_lattice_allocate(lattice, op->term_count + 3 * lattice->components, error);
  op->ghosted = ylem_allocate((size_t)(op->stride[3] * lattice->components + YLEM_ROW_BLOCK),
                              sizeof(double), error);
  if (!op->coefficients || !op->ghosted) return YLEM_NO_MEMORY;
  for (int t = 0; t < op->term_count; t++) {
    ylem_term *term = &op->terms[t];
    term->coefficient = op->coefficients + t * lattice->volume;
    op->coefficient[term->row][term->column][term->derivative] = term->coefficient;
  }
  op->scale = op->coefficients + op->term_count * lattice->volume;
  op->damping = op->scale + lattice->size;
  op->work = op->damping + lattice->size;
  return YLEM_OK;
}

void ylem_operator_release(ylem_operator *op) {
  ylem_lattice_release(&op->lattice);
  free(op->coefficients);
  free(op->ghosted);
}

/* ---- Coefficients ---- */

void ylem_operator_take(const ylem_operator *op, int first, int count, const double *const *entries,
                        ptrdiff_t row, int i, int cells) {
  const double *x = op->lattice.grid.axis[0].centre + i;
  for (const ylem_share *share = op->shares; share < op->shares + op->share_count; share++) {
    if (share->entry < first || share->entry >= first + count) continue;
    const double *from = entries[share->entry - first], weight = share->weight;
    double *to = op->terms[share->term].coefficient + row + i;
    if (share->is_first && share->power == 0) {
#pragma omp simd
      for (int n = 0; n < cells; n++) to[n] = weight * from[n];
      continue;
    }
    for (int n = 0; n < cells; n++) {
      double value = weight * from[n];
      for (int power = 0; power < share->power; power++) value /= x[n];
      to[n] = share->is_first ? value : to[n] + value;
    }
  }
}

/* The mean of the diagonal, if the second derivatives' coefficients make a definite matrix. */
INLINE double scale_at(const ylem_operator *op, double *const *bend, ptrdiff_t at) {
  double a[6];
  UNROLL
  for (int n = 0; n < 6; n++) a[n] = bend[n] ? bend[n][at] : 0;
  if (op->lattice.is_line) return a[0];
  if (!op->lattice.grid.axis[1].ghosts) a[3] = (a[0] + a[5]) / 2;
  const double xy = a[1] / 2, xz = a[2] / 2, yz = a[4] / 2, minor = a[0] * a[3] - xy * xy;
  const double determinant = minor * a[5] - a[0] * yz * yz - a[3] * xz * xz + 2 * xy * xz * yz;
  return minor <= 0 || determinant * a[0] <= 0 ? 0 : (a[0] + a[3] + a[5]) * (1.0 / 3);
}

/* to = (keep · to + from · factor), where the factor runs along the row only for the x axis. */
static void weigh(double *to, double keep, const double *from, const double *factor, int axis,
                  int count) {
  if (axis == 0) {
#pragma omp simd
    for (int i = 0; i < count; i++) to[i] = keep * to[i] + from[i] * factor[i];
  } else {
    const double same = *factor;
#pragma omp simd
    for (int i = 0; i < count; i++) to[i] = keep * to[i] + from[i] * same;
  }
}

/* ∂f = di_dx δf, and ∂²f = di_dx² δ²f + d2i_dx2 δf */
static void to_differences(const ylem_operator *op, const ylem_term *term, int j, int k) {
  const ylem_lattice *lattice = &op->lattice;
  const ptrdiff_t at = ylem_lattice_at(lattice, j, k);
  const int index[3] = {0, j, lattice->first[2] + k}, *axes = AXES[term->derivative];
  double *row = term->coefficient + at;
  if (axes[1] >= 0 && axes[0] == axes[1])
    weigh(op->coefficient[term->row][term->column][YLEM_SLOPE + axes[0]] + at, 1, row,
          lattice->grid.axis[axes[0]].d2i_dx2 + index[axes[0]], axes[0], lattice->n[0]);
  for (int n = 0; n < 2 && axes[n] >= 0; n++)
    weigh(row, 0, row, lattice->grid.axis[axes[n]].di_dx + index[axes[n]], axes[n], lattice->n[0]);
}

void ylem_operator_finish_row(const ylem_operator *op, int j, int k) {
  const ylem_lattice *lattice = &op->lattice;
  const ptrdiff_t row = ylem_lattice_at(lattice, j, k);
  for (int c = 0; c < lattice->components; c++) {
    double *const *own = op->coefficient[c][c];
    for (ptrdiff_t at = row, to = c * lattice->volume + row; at < row + lattice->n[0]; at++, to++) {
      op->scale[to] = scale_at(op, own + YLEM_BEND, at);
      op->work[to] = op->scale[to] != 0 ? 1 / op->scale[to] : 0;
      op->damping[to] = own[0] ? -own[0][at] * op->work[to] : 0;
    }
  }
  for (int order = 0; order <= 2; order++)
    for (const ylem_term *term = op->terms; term < op->terms + op->term_count; term++) {
      if (order_of(term->derivative) != order) continue;
      double *values = term->coefficient + row;
      weigh(values, 0, values, op->work + term->row * lattice->volume + row, 0, lattice->n[0]);
      to_differences(op, term, j, k);
    }
}

void ylem_operator_find_zero_modes(ylem_operator *op) {
  for (int c = 0; c < op->lattice.components; c++) {
    op->has_zero_mode[c] = ylem_lattice_admits_constant(&op->lattice, c);
    for (int row = 0; row < op->lattice.components && op->has_zero_mode[c]; row++) {
      const double *values = op->coefficient[row][c][0];
      op->has_zero_mode[c] = !values || ylem_lattice_dot(&op->lattice, values, values, 1) == 0;
    }
  }
}

/* ---- Applying it ---- */

void ylem_operator_project(const ylem_operator *op, double *values) {
  for (int c = 0; c < op->lattice.components; c++)
    if (op->has_zero_mode[c]) ylem_lattice_centre(&op->lattice, values + c * op->lattice.volume);
}

static double *ghosted_row(const ylem_operator *op, int component, int j, int k) {
  const ylem_axis *axis = op->lattice.grid.axis;
  return op->ghosted + component * op->stride[3] + (k + axis[2].ghosts) * op->stride[2] +
         (j + axis[1].ghosts) * op->stride[1] + YLEM_GHOSTS;
}

static void add_ghosts(const ylem_operator *op, const double *in) {
  const ylem_lattice *lattice = &op->lattice;
  const ylem_axis *y = &lattice->grid.axis[1], *z = &lattice->grid.axis[2];
#pragma omp parallel for if (lattice->wants_threads)
  for (int k = -z->ghosts; k < z->cells + z->ghosts; k++)
    for (int j = -y->ghosts; j < y->cells + y->ghosts; j++)
      for (int c = 0; c < lattice->components; c++)
        ylem_lattice_row(lattice, in + c * lattice->volume, c, 0, j, k, ghosted_row(op, c, j, k));
}

static void apply_row(const ylem_operator *op, double *out, int j, int k) {
  const ylem_lattice *lattice = &op->lattice;
  const ptrdiff_t row = ylem_lattice_at(lattice, j, k);
  for (int c = 0; c < lattice->components; c++)
    memset(out + c * lattice->volume + row, 0, (size_t)lattice->width * sizeof(double));
  for (const ylem_term *term = op->terms; term < op->terms + op->term_count; term++) {
    const ylem_taps *taps = &op->taps[term->derivative];
    lattice->combine(ghosted_row(op, term->column, j, lattice->first[2] + k), taps->offset,
                     taps->weight, taps->count, lattice->width, op->work + row);
    weigh(out + term->row * lattice->volume + row, 1, op->work + row, term->coefficient + row, 0,
          lattice->n[0]);
  }
}

void ylem_operator_apply(const ylem_operator *op, const double *in, double *out) {
  add_ghosts(op, in);
  FOR_ROWS(&op->lattice, j, k, apply_row(op, out, j, k));
  ylem_operator_project(op, out);
}
