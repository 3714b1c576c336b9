/* The preconditioner in two and three dimensions: the inverse of ∇² − σ for each component. The
 * flat Laplacian separates on a stretched grid too, so each axis's eigenvectors diagonalise it. */
#ifndef YLEM_ELLIPTIC_SEPARABLE_H
#define YLEM_ELLIPTIC_SEPARABLE_H

#include "elliptic/operator.h"

/* The modes of −∇² along one axis. The rows of the matrices are `pitch` apart. */
typedef struct {
  double *eigenvalues;
  double *matrix[2]; /* to the modes, and back. For the x axis they are transposed */
  ptrdiff_t pitch;
  ptrdiff_t *offsets; /* of the rows that a transform combines */
} ylem_modes;

typedef struct {
  ylem_modes modes[3][3]; /* by component and axis */
  double shift[3];        /* σ, the mean damping */
  double least[3];        /* no mode is divided by less than this */
  double *work;
} ylem_separable;

/* Release it even after a failure. */
ylem_status ylem_separable_init(ylem_separable *separable, const ylem_lattice *lattice,
                                ylem_error *error);
void ylem_separable_release(ylem_separable *separable);

void ylem_separable_fit(ylem_separable *separable, const ylem_operator *op);
void ylem_separable_invert(const ylem_separable *separable, const ylem_lattice *lattice,
                           const double *in, double *out);

#endif
