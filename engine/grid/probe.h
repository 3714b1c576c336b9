/* The gather for a single point anywhere in the box, whatever the symmetry: sixth-order
 * interpolation of the fields, with derivatives of at least fourth order. */
#ifndef YLEM_GRID_PROBE_H
#define YLEM_GRID_PROBE_H

#include "grid/cell.h"
#include "grid/layout.h"

typedef struct {
  const ylem_grid *grid;
  const ylem_layout *layout;
  const double *state;
  ylem_needs needs;
  ylem_need most; /* of any field */
} ylem_probe;

ylem_probe ylem_probe_for(const ylem_grid *grid, const ylem_layout *layout, const double *state,
                          const ylem_needs *needs);

/* Fills in the cell and returns true, unless the point is another rank's. The box repeats beyond
 * a periodic edge; beyond an open one, the values at the edge go on. */
bool ylem_probe_at(const ylem_probe *probe, const double point[3], Cell *cell);

/* Whether a point is far enough inside a grid's coarse edges to be probed for this much. */
bool ylem_probe_reaches(const ylem_grid *grid, ylem_need most, const double point[3]);

/* The width of the narrowest cell side at a point. */
double ylem_probe_spacing(const ylem_grid *grid, const double point[3]);

#endif
