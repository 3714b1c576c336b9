/* The stretch of an axis, and the share of the box's volume that each of its cells stands for. */
#ifndef YLEM_GRID_MAPS_H
#define YLEM_GRID_MAPS_H

#include "grid/grid.h"

/* `reach` is 0 for a periodic axis. */
ylem_map ylem_map_for(int n, double length, double stretch, double reach);

/* From a place on the root's axis, counted in cells from its first face, to x; and back. */
double ylem_coordinate_at(const ylem_axis *root, double index);
double ylem_index_at(const ylem_axis *root, double x);

/* Fills in where an axis's cells are. They are those of this level, from its cell `first` on. */
void ylem_place_cells(ylem_axis *axis, const ylem_axis *root, int level, int64_t first);

/* Fills in the weights of a root's axis, which stands for this many Cartesian axes: 3 for the
 * radius of a sphere, 2 for that of a cylinder, and otherwise 1. */
void ylem_weigh_cells(ylem_axis *axis, int dimensions);

#endif
