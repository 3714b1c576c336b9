/* On a line of cells the operator is a banded matrix, which LAPACK inverts. */
#ifndef YLEM_ELLIPTIC_BANDED_H
#define YLEM_ELLIPTIC_BANDED_H

#include "elliptic/operator.h"

typedef struct {
  int size, band, height;
  double *matrix, *column;
  int32_t *pivots;
} ylem_banded;

/* Release it even after a failure. */
ylem_status ylem_banded_init(ylem_banded *banded, const ylem_operator *op, ylem_error *error);
void ylem_banded_release(ylem_banded *banded);

/* Returns false if the matrix is singular. A zero mode is pinned at the first cell, and the inverse
 * is then only a preconditioner. */
bool ylem_banded_factor(const ylem_banded *banded, const ylem_operator *op);
void ylem_banded_invert(const ylem_banded *banded, const ylem_lattice *lattice, const double *in,
                        double *out);

/* The same in steps, for any matrix whose size and band are set. The last solves for `column`. */
ylem_status ylem_banded_allocate(ylem_banded *banded, ylem_error *error);
void ylem_banded_clear(const ylem_banded *banded);
bool ylem_banded_decompose(const ylem_banded *banded);
void ylem_banded_substitute(const ylem_banded *banded);

static inline double *ylem_banded_at(const ylem_banded *banded, int row, int column) {
  return &banded->matrix[(ptrdiff_t)column * banded->height + (2 * banded->band + row - column)];
}

#endif
