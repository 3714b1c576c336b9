/* Index notation. The loops unroll completely, so tensors live in registers. */
#ifndef YLEM_BASE_TENSOR_H
#define YLEM_BASE_TENSOR_H

#include "base/simd.h"

#define PI 3.14159265358979323846

#define FOR(i) \
  UNROLL \
  for (int i = 0; i < 3; i++)
#define FOR_SYMMETRIC(i, j) \
  FOR(i) \
    FOR(j) \
      if (i <= j)

/* Σ_i term. It starts from −0, the one number that a compiler may drop from a sum. */
#define SUM(i, term) \
  __extension__({ \
    vec sum_##i = splat(-0.0); \
    FOR(i) sum_##i += (term); \
    sum_##i; \
  })

/* Σ_ij term, for a term that is symmetric in i and j. */
#define SUM_SYMMETRIC(i, j, term) \
  __extension__({ \
    vec diagonal_##i = splat(-0.0), upper_##i = splat(-0.0); \
    FOR_SYMMETRIC(i, j) *(i == j ? &diagonal_##i : &upper_##i) += (term); \
    diagonal_##i + 2 * upper_##i; \
  })

/* Where component ij of a symmetric tensor is stored: xx, xy, xz, yy, yz, zz. */
INLINE int sym(int i, int j) { return i + j + (i > 0 && j > 0); }

typedef struct {
  vec c[3][3];
} Tensor;

INLINE Tensor symmetric_tensor(const vec components[6]) {
  Tensor t;
  FOR(i)
    FOR(j) t.c[i][j] = components[sym(i, j)];
  return t;
}

/* The inverse of a symmetric matrix times its determinant: for γ̄_ij, simply the inverse. */
INLINE Tensor adjugate(const Tensor *t) {
  Tensor result;
  FOR_SYMMETRIC(i, j) {
    const int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
    result.c[i][j] = result.c[j][i] = t->c[i1][j1] * t->c[i2][j2] - t->c[i1][j2] * t->c[i2][j1];
  }
  return result;
}

#endif
