/* Where the cells are, and which of them this rank holds. */
#ifndef YLEM_GRID_GRID_H
#define YLEM_GRID_GRID_H

#include "ylem.h"

enum { YLEM_GHOSTS = 3, YLEM_MAX_CELLS_PER_AXIS = 1 << 20 };

/* Beyond a coarse edge lies the level below. */
typedef enum { YLEM_EDGE_PERIODIC, YLEM_EDGE_MIRROR, YLEM_EDGE_OPEN, YLEM_EDGE_COARSE } ylem_edge;

/* A map from the cell index to x, which takes n cells to cross `length`.
 *
 * An open axis goes on past its reach into a sponge layer, whose cells grow until they are far
 * beyond anything that a run can disturb. Outgoing waves become too short for them and are
 * dissipated, while the background follows the true equations. That is quieter than any boundary
 * condition. */
typedef struct {
  int n;
  double length, stretch;
  double steepness;  /* of the sinh map; 0 for the periodic one */
  int inner, sponge; /* cells on each side of the origin */
} ylem_map;

typedef struct {
  int cells;        /* stored on all ranks together */
  int parts;        /* how many ranks share them */
  int first, count; /* this rank's share */
  int ghosts;       /* 0 if symmetry stands in for this axis */
  int sponge;       /* the cells at each open edge that lie outside the box */
  ylem_edge low, high;
  double length; /* of the whole box */
  ylem_map map;  /* of the root level */
  /* By global index, ghosts included: */
  double *centre;      /* always rising, even where a box goes on past the periodic edge */
  double *position;    /* the same, brought back across that edge */
  double *face;        /* below the cell */
  double *di_dx;       /* cells per unit length: ∂f/∂x = di_dx ∂f/∂i */
  double *d2i_dx2;     /* ∂²f/∂x² = di_dx² ∂²f/∂i² + d2i_dx2 ∂f/∂i */
  double *weight;      /* share of the volume */
  double *dissipation; /* the least Kreiss-Oliger strength */
  double *memory;
} ylem_axis;

/* The cells [first, end) along each axis. */
typedef struct {
  int first[3], end[3];
} ylem_box;

/* The cells under a finer box, by global indices that may go on past a periodic edge. */
typedef struct {
  ylem_box covered;
  ylem_box replaced; /* those that take their values from it: all but the outermost */
} ylem_cover;

typedef struct {
  ylem_symmetry symmetry;
  ylem_axis axis[3];
  ylem_axis whole[3];       /* those of the root level, whose tables it borrows */
  bool is_split;            /* if not, each rank has all of it */
  const ylem_cover *covers; /* borrowed */
  int cover_count;
} ylem_grid;

ylem_status ylem_grid_init(ylem_grid *grid, const ylem_config *config, ylem_error *error);
void ylem_grid_release(ylem_grid *grid);

/* For grids of other levels: makes room for an axis's cells, and shares them out among the ranks.
 */
enum { YLEM_PADDING = 8 }; /* entries past the last cell, for a vector's spare lanes */
ylem_status ylem_axis_allocate(ylem_axis *axis, ylem_error *error);
void ylem_grid_split(ylem_grid *grid);

/* This rank's cells, by local indices. */
ylem_box ylem_grid_box(const ylem_grid *grid);
bool ylem_grid_is_rotated(const ylem_grid *grid);

/* Small grids take less time than waking threads does. */
bool ylem_grid_wants_threads(const ylem_grid *grid);

/* A number for the cell with these local indices, the same however the grid is split; and back. */
int64_t ylem_grid_cell_number(const ylem_grid *grid, int i, int j, int k);
void ylem_grid_cell_site(const ylem_grid *grid, int64_t number, double site[3]);

/* Whether a box of global indices holds the cell with these local ones. */
bool ylem_box_holds(const ylem_grid *grid, const ylem_box *box, int i, int j, int k);

/* Whether a finer box lies over that cell; and whether it gives the cell its values. */
bool ylem_is_covered(const ylem_grid *grid, int i, int j, int k);
bool ylem_is_replaced(const ylem_grid *grid, int i, int j, int k);

/* The first cell of a part. */
int ylem_axis_part_start(const ylem_axis *axis, int part);

/* The stored cell whose values a ghost cell repeats; `mirrored` says if as a mirror image. One
 * beyond a coarse edge repeats none, and comes back outside the axis. */
int ylem_axis_source(const ylem_axis *axis, int cell, bool *mirrored);

/* The last cell whose centre is not above x, from −1 to cells − 1. */
int ylem_axis_locate(const ylem_axis *axis, double x);

#endif
