/* A copy of some cells on their way between levels. Every rank holds it whole. */
#ifndef YLEM_HIERARCHY_PARCEL_H
#define YLEM_HIERARCHY_PARCEL_H

#include "level/level.h"

/* The values are [z][y][x][slot], of the evolved fields. */
typedef struct {
  ylem_box box;
  int slots;
  double *values;
} ylem_parcel;

/* In doubles: to the next cell along an axis; or for axis 3, all of them. */
static inline ptrdiff_t ylem_parcel_stride(const ylem_parcel *parcel, int axis) {
  ptrdiff_t stride = parcel->slots;
  for (int a = 0; a < axis; a++) stride *= parcel->box.end[a] - parcel->box.first[a];
  return stride;
}

static inline double *ylem_parcel_at(const ylem_parcel *parcel, int i, int j, int k) {
  const int *first = parcel->box.first;
  return parcel->values + (k - first[2]) * ylem_parcel_stride(parcel, 2) +
         (j - first[1]) * ylem_parcel_stride(parcel, 1) + (ptrdiff_t)(i - first[0]) * parcel->slots;
}

/* A parcel's cell c is the level's cell c + offset. It may be read across a mirror, and read or
 * written across the periodic edge. Writing fills no ghosts. */
void ylem_parcel_read(const ylem_parcel *parcel, const ylem_level *level, const double *state,
                      const int offset[3]);
void ylem_parcel_write(const ylem_parcel *parcel, const ylem_level *level, double *state,
                       const int offset[3]);

/* Whether interpolated values still make a metric, and a fluid that is slower than light. */
bool ylem_cell_is_physical(const ylem_config *config, const double *cell);

/* Stores one cell's evolved fields at these local indices, with those that follow from them. */
void ylem_cell_store(const ylem_level *level, const double *cell, double *state, int i, int j,
                     int k);

#endif
