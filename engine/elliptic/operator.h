/* The linearised equation, in the kernel's own differences. Each row is divided by its scale, the
 * mean coefficient of its second derivatives, so that the operator is like the flat Laplacian. */
#ifndef YLEM_ELLIPTIC_OPERATOR_H
#define YLEM_ELLIPTIC_OPERATOR_H

#include "elliptic/equation.h"
#include "elliptic/lattice.h"

enum { YLEM_MOST_TAPS = 36, YLEM_MOST_TERMS = 9 * YLEM_DERIVATIVES };

/* A difference, per cell. The offsets are into the array with ghosts. */
typedef struct {
  int count;
  ptrdiff_t offset[YLEM_MOST_TAPS];
  double weight[YLEM_MOST_TAPS];
} ylem_taps;

typedef struct {
  int row, column, derivative;
  double *coefficient;
} ylem_term;

/* Adds weight / x^power times an entry of the Jacobian to a term. */
typedef struct {
  int entry, term, power;
  double weight;
  bool is_first; /* of that term's */
} ylem_share;

typedef struct {
  ylem_lattice lattice;
  int order;
  ylem_taps taps[YLEM_DERIVATIVES];
  int entries[YLEM_MOST_TERMS], entry_count; /* the Jacobian's nodes */
  ylem_term terms[YLEM_MOST_TERMS];
  int term_count;
  double *coefficient[3][3][YLEM_DERIVATIVES]; /* of the same terms, or NULL */
  ylem_share shares[4 * YLEM_MOST_TERMS];
  int share_count;
  double *coefficients; /* all of them */
  double *scale;        /* 0 where the equation is not elliptic */
  double *damping;      /* minus the coefficient of each component in its own equation */
  bool has_zero_mode[3];
  double *ghosted, *work;
  ptrdiff_t stride[4]; /* of `ghosted`, along each axis and between components */
} ylem_operator;

/* Release the operator even after a failure. */
ylem_status ylem_operator_init(ylem_operator *op, const ylem_level *level,
                               const ylem_equation *equation, ylem_error *error);
void ylem_operator_release(ylem_operator *op);

/* Takes entries [first, first + count) for `cells` cells, from cell i of the row at `row` on. */
void ylem_operator_take(const ylem_operator *op, int first, int count, const double *const *entries,
                        ptrdiff_t row, int i, int cells);

/* When a row has all its entries: finds its scale, and turns derivatives into differences. */
void ylem_operator_finish_row(const ylem_operator *op, int j, int k);

/* When all rows are finished. */
void ylem_operator_find_zero_modes(ylem_operator *op);

/* Removes the means of the components that have a zero mode. */
void ylem_operator_project(const ylem_operator *op, double *values);

/* The result is projected. */
void ylem_operator_apply(const ylem_operator *op, const double *in, double *out);

#endif
