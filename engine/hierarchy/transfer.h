/* Prolongation and restriction. A coarse parcel counts its cells from the fine level's first. */
#ifndef YLEM_HIERARCHY_TRANSFER_H
#define YLEM_HIERARCHY_TRANSFER_H

#include "hierarchy/parcel.h"

/* The coarse cells that these fine ones are interpolated from. */
ylem_box ylem_coarse_support(const ylem_grid *grid, const ylem_box *fine);

/* The part of a box of global indices that this rank holds, ghosts included. */
ylem_box ylem_own_part(const ylem_grid *grid, ylem_box box);

/* Fills that part of a fine level from a parcel. All threads of a parallel region call it. */
void ylem_prolong(const ylem_level *fine, const ylem_parcel *coarse, ylem_box box, double *state);

/* The coarse cells that a fine level gives values to. They need no ghost of a coarse edge. */
ylem_box ylem_restricted_cells(const ylem_grid *grid);

/* Fills a parcel of those cells from a fine level. */
void ylem_restrict(const ylem_level *fine, const double *state, const ylem_parcel *coarse);

#endif
