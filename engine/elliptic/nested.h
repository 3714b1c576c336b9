/* The linearised equation on the nested boxes of a spherical grid, as one banded matrix. Its
 * unknowns are the cells that no finer box replaces, in order of radius. Ghosts and replaced cells
 * enter through the weights of prolongation and restriction. */
#ifndef YLEM_ELLIPTIC_NESTED_H
#define YLEM_ELLIPTIC_NESTED_H

#include "elliptic/banded.h"
#include "elliptic/system.h"

typedef struct {
  int block, i;
  double radius;
} ylem_unknown;

/* Cells are numbered through all blocks in turn. */
typedef struct {
  int start[YLEM_MAX_BLOCKS + 1]; /* by block: the number of its first cell */
  int *place;                     /* by cell: its place among the unknowns, or −1 */
  double *row;                    /* by cell: its weight in the row that is being made */
  int lowest, highest;            /* the cells that this row has reached */
  ylem_unknown *unknowns;
  ylem_banded banded;
} ylem_nested;

/* There is a system for each block. Release it even after a failure. */
ylem_status ylem_nested_init(ylem_nested *nested, const ylem_hierarchy *hierarchy,
                             const ylem_system *systems, ylem_error *error);
void ylem_nested_release(ylem_nested *nested);

/* An unknown's residual, times the square of its spacing so that all levels weigh alike. */
double ylem_nested_residual(const ylem_system *systems, const ylem_unknown *unknown);

/* Leaves Newton's step in banded.column, to be subtracted. Returns false if there is none. */
bool ylem_nested_step(ylem_nested *nested, const ylem_hierarchy *hierarchy,
                      const ylem_system *systems);

#endif
