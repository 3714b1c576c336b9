/* The cells in which an equation is solved, and plain arrays over them. Every rank holds these
 * whole, and so finds the same bits.
 *
 * At an open edge the last YLEM_GHOSTS cells are left out. There the unknown falls off towards its
 * value at infinity: as 1/r, or as 1/r² for a spherical vector. */
#ifndef YLEM_ELLIPTIC_LATTICE_H
#define YLEM_ELLIPTIC_LATTICE_H

#include "level/level.h"

enum { YLEM_ROW_BLOCK = 16 };

/* out[i] = Σ_n weights[n] in[offsets[n] + i], for i below a multiple of YLEM_ROW_BLOCK. */
typedef void (*ylem_combiner)(const double *in, const ptrdiff_t *offsets, const double *weights,
                              int count, ptrdiff_t width, double *out);

/* An array is [component][z][y][x], with zeros between its rows and planes. */
typedef struct {
  ylem_grid grid; /* borrows the level's tables */
  int field, components;
  int first[3], n[3];
  ptrdiff_t width, plane, volume, size; /* of a row, a plane, a component and an array */
  double sign[8][3];                    /* by set of mirrors and component */
  int falloff;
  bool is_line, wants_threads;
  ylem_combiner combine;
  double *weight; /* each cell's share of the volume */
  double *totals; /* room for a number from each row */
} ylem_lattice;

/* For the field with this first component. Release the lattice even after a failure. */
ylem_status ylem_lattice_init(ylem_lattice *lattice, const ylem_level *level, int field, int rank,
                              ylem_error *error);
void ylem_lattice_release(ylem_lattice *lattice);

/* Zeros for `count` components; NULL with an error if the machine has no room. */
double *ylem_lattice_allocate(const ylem_lattice *lattice, int count, ylem_error *error);

/* The width of a cell along one axis, times its ring's or shell's measure. */
double ylem_lattice_measure(const ylem_lattice *lattice, int axis, int cell);

void ylem_lattice_site(const ylem_lattice *lattice, ptrdiff_t at, double site[3]);

/* Whether a constant in this component fits the edges. */
bool ylem_lattice_admits_constant(const ylem_lattice *lattice, int component);

/* The cell of the lattice that gives cell i of the grid's row at height z, and by what factor. */
int ylem_lattice_source(const ylem_lattice *lattice, int component, int i, double z,
                        double source_z, double *factor);

/* Row (j, k) of the whole grid, ghosts and all, from one component's values. */
void ylem_lattice_row(const ylem_lattice *lattice, const double *values, int component,
                      double outside, int j, int k, double *row);

/* Σ a b over `count` components, in an order that threads do not change. */
double ylem_lattice_dot(const ylem_lattice *lattice, const double *a, const double *b, int count);

/* out = a + factor b */
void ylem_lattice_add(const ylem_lattice *lattice, const double *a, double factor, const double *b,
                      double *out);

/* Subtracts one component's mean, and returns it. */
double ylem_lattice_centre(const ylem_lattice *lattice, double *values);

static inline ptrdiff_t ylem_lattice_at(const ylem_lattice *lattice, int j, int k) {
  return k * lattice->plane + j * lattice->width;
}

/* Runs `call`, which sees j and k, for each row. */
#define FOR_ROWS(lattice, j, k, call) \
  do { \
    if ((lattice)->wants_threads) { \
      _Pragma("omp parallel for collapse(2)") for (int k = 0; k < (lattice)->n[2]; \
                                                   k++) for (int j = 0; j < (lattice)->n[1]; j++) \
          call; \
    } else { \
      for (int k = 0; k < (lattice)->n[2]; k++) \
        for (int j = 0; j < (lattice)->n[1]; j++) call; \
    } \
  } while (0)

#endif
