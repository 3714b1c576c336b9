/* Where the cells are, and which of them this rank holds. */
#ifndef YLEM_GRID_GRID_H
#define YLEM_GRID_GRID_H

#include "ylem.h"

enum { YLEM_GHOSTS = 3, YLEM_MAX_CELLS_PER_AXIS = 1 << 20 };

typedef enum { YLEM_EDGE_PERIODIC, YLEM_EDGE_MIRROR, YLEM_EDGE_OPEN } ylem_edge;

typedef struct {
  int cells;        /* stored on all ranks together */
  int parts;        /* how many ranks share them */
  int first, count; /* this rank's share */
  int ghosts;       /* 0 if symmetry stands in for this axis */
  int sponge;       /* the cells at each open edge that lie outside the box: see maps.h */
  ylem_edge low, high;
  double length; /* of the whole box */
  /* By global index, ghosts included: */
  double *centre;
  double *face;    /* below the cell */
  double *di_dx;   /* cells per unit length: ∂f/∂x = di_dx ∂f/∂i */
  double *d2i_dx2; /* ∂²f/∂x² = di_dx² ∂²f/∂i² + d2i_dx2 ∂f/∂i */
  double *weight;  /* share of the volume */
  double *memory;
} ylem_axis;

typedef struct {
  ylem_symmetry symmetry;
  ylem_axis axis[3];
  bool is_split; /* if not, each rank has all of it */
} ylem_grid;

/* Whole rows along x: y in [first[1], end[1]) and z in [first[2], end[2]), in local indices. */
typedef struct {
  int first[3], end[3];
} ylem_box;

ylem_status ylem_grid_init(ylem_grid *grid, const ylem_config *config, ylem_error *error);
void ylem_grid_release(ylem_grid *grid);

ylem_box ylem_grid_box(const ylem_grid *grid);
bool ylem_grid_is_rotated(const ylem_grid *grid);

/* Small grids take less time than waking threads does. */
bool ylem_grid_wants_threads(const ylem_grid *grid);

/* A number for the cell with these local indices, the same however the grid is split; and back. */
int64_t ylem_grid_cell_number(const ylem_grid *grid, int i, int j, int k);
void ylem_grid_cell_site(const ylem_grid *grid, int64_t number, double site[3]);

/* The first cell of a part, and the part that holds a cell. */
int ylem_axis_part_start(const ylem_axis *axis, int part);
int ylem_axis_part_of(const ylem_axis *axis, int cell);

/* The stored cell whose values a ghost cell repeats; `mirrored` says if as a mirror image. */
int ylem_axis_source(const ylem_axis *axis, int cell, bool *mirrored);

/* The last cell whose centre is not above x, from −1 to cells − 1. */
int ylem_axis_locate(const ylem_axis *axis, double x);

#endif
