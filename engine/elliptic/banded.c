#include "elliptic/banded.h"

#include <lapacke.h>
#include <stdlib.h>

#include "base/memory.h"

static bool is_ring(const ylem_lattice *lattice) {
  return lattice->grid.axis[0].high == YLEM_EDGE_PERIODIC;
}

/* A ring's cells are taken from both ends in turn, which keeps neighbours close. */
static int place_of(const ylem_lattice *lattice, int component, int i) {
  const int from_end = lattice->n[0] - 1 - i;
  if (is_ring(lattice)) i = i <= from_end ? 2 * i : 2 * from_end + 1;
  return i * lattice->components + component;
}

ylem_status ylem_banded_init(ylem_banded *banded, const ylem_operator *op, ylem_error *error) {
  const ylem_lattice *lattice = &op->lattice;
  banded->size = lattice->n[0] * lattice->components;
  banded->band = ((is_ring(lattice) ? op->order : op->order / 2) + 1) * lattice->components - 1;
  return ylem_banded_allocate(banded, error);
}

ylem_status ylem_banded_allocate(ylem_banded *banded, ylem_error *error) {
  banded->height = 3 * banded->band + 1;
  const size_t size = (size_t)banded->size;
  banded->matrix = ylem_allocate(size * (size_t)banded->height, sizeof(double), error);
  banded->column = ylem_allocate(size, sizeof(double), error);
  banded->pivots = ylem_allocate(size, sizeof(int32_t), error);
  return banded->matrix && banded->column && banded->pivots ? YLEM_OK : YLEM_NO_MEMORY;
}

void ylem_banded_release(ylem_banded *banded) {
  free(banded->matrix);
  free(banded->column);
  free(banded->pivots);
}

void ylem_banded_clear(const ylem_banded *banded) {
  memset(banded->matrix, 0, (size_t)banded->size * (size_t)banded->height * sizeof(double));
}

bool ylem_banded_decompose(const ylem_banded *banded) {
  return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, banded->size, banded->size, banded->band,
                             banded->band, banded->matrix, banded->height, banded->pivots) == 0;
}

void ylem_banded_substitute(const ylem_banded *banded) {
  LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', banded->size, banded->band, banded->band, 1,
                      banded->matrix, banded->height, banded->pivots, banded->column, banded->size);
}

static void add_tap(const ylem_banded *banded, const ylem_lattice *lattice, const ylem_term *term,
                    int offset, double weight) {
  for (int i = 0; i < lattice->n[0]; i++) {
    int source = i + offset;
    double factor = 1;
    if (source < 0 || source >= lattice->n[0])
      source = ylem_lattice_source(lattice, term->column, source, 0, 0, &factor);
    *ylem_banded_at(banded, place_of(lattice, term->row, i),
                    place_of(lattice, term->column, source)) +=
        factor * weight * term->coefficient[i];
  }
}

bool ylem_banded_factor(const ylem_banded *banded, const ylem_operator *op) {
  const ylem_lattice *lattice = &op->lattice;
  ylem_banded_clear(banded);
  for (const ylem_term *term = op->terms; term < op->terms + op->term_count; term++) {
    const ylem_taps *taps = &op->taps[term->derivative];
    for (int n = 0; n < taps->count; n++)
      add_tap(banded, lattice, term, (int)taps->offset[n], taps->weight[n]);
  }
  for (int c = 0; c < lattice->components; c++)
    if (op->has_zero_mode[c]) *ylem_banded_at(banded, c, c) -= op->coefficient[c][c][YLEM_BEND][0];
  return ylem_banded_decompose(banded);
}

void ylem_banded_invert(const ylem_banded *banded, const ylem_lattice *lattice, const double *in,
                        double *out) {
  for (int c = 0; c < lattice->components; c++)
    for (int i = 0; i < lattice->n[0]; i++)
      banded->column[place_of(lattice, c, i)] = in[c * lattice->volume + i];
  ylem_banded_substitute(banded);
  for (int c = 0; c < lattice->components; c++)
    for (int i = 0; i < lattice->n[0]; i++)
      out[c * lattice->volume + i] = banded->column[place_of(lattice, c, i)];
}
