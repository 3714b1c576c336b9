/* The stretch of an axis, and the share of the box's volume that each of its cells stands for. */
#ifndef YLEM_GRID_MAPS_H
#define YLEM_GRID_MAPS_H

#include "grid/grid.h"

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

/* `reach` is 0 for a periodic axis. */
ylem_map ylem_map_for(int n, double length, double stretch, double reach);

/* Fills an axis's tables for cells [first, end). It stands for this many Cartesian axes: 3 for the
 * radius of a sphere, 2 for that of a cylinder, and otherwise 1. */
void ylem_place_cells(ylem_axis *axis, const ylem_map *map, int dimensions, int first, int end);

#endif
