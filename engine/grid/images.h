/* The points of the box that a stored cell stands for, which are its images: a ring on an axial
 * grid, and a shell on a spherical one. The box's faces cut both. They are made of equal wedges,
 * one for each mirror image of a corner's neighbourhood in the square or the cube. */
#ifndef YLEM_GRID_IMAGES_H
#define YLEM_GRID_IMAGES_H

#include "base/tensor.h"
#include "grid/grid.h"

/* A point of the first wedge, and the wedge's measure there, up to a constant factor. */
typedef struct {
  double point[3], measure;
} ylem_image;

/* Whether any image of the cell with these global indices along x and z lies in the box. */
bool ylem_reaches_box(const ylem_grid *grid, int i, int k);

/* Moves a stored site to an image of it in the box, unless it is there already. */
void ylem_bring_into_box(const ylem_grid *grid, double site[3]);

int ylem_wedge_count(const ylem_grid *grid);

/* The image of a stored site at `place` in the unit square. A ring uses only place[0]. */
ylem_image ylem_image_at(const ylem_grid *grid, const double site[3], const double place[2]);

/* The point of another wedge that corresponds to one of the first. */
void ylem_in_wedge(const ylem_grid *grid, int wedge, const double first[3], double point[3]);

/* The rotation that carries the stored point onto a point of a spherical or axial grid. */
Tensor ylem_rotation_onto(const ylem_grid *grid, const double point[3]);

#endif
