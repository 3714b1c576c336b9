/* Real spherical harmonics and a quadrature on the sphere, both cut down by a grid's symmetry. */
#ifndef YLEM_ANALYSIS_HARMONICS_H
#define YLEM_ANALYSIS_HARMONICS_H

#include "grid/grid.h"

/* A function on the unit sphere with its covariant derivatives, in the frame (e_θ, e_φ). */
enum { JET_VALUE, JET_T, JET_P, JET_TT, JET_TP, JET_PP, JET_SIZE };

typedef struct {
  double of[JET_SIZE];
} ylem_jet;

typedef struct {
  double frame[3][3]; /* e_r, e_θ and e_φ */
  double weight;      /* its share of the solid angle, those of its images included */
} ylem_direction;

typedef struct {
  ylem_symmetry symmetry; /* of the surface about its centre */
  int degree;
  int mode_count, direction_count;
  int mode[YLEM_MAX_MODES]; /* l² + l + m of those that the symmetry allows */
  ylem_direction *directions;
  ylem_jet *jets; /* [direction * mode_count + n] */
} ylem_harmonics;

/* Harmonics up to `degree`, at directions that integrate their products exactly. */
ylem_status ylem_harmonics_init(ylem_harmonics *harmonics, const ylem_grid *grid,
                                const double centre[3], int degree, ylem_error *error);
void ylem_harmonics_release(ylem_harmonics *harmonics);

ylem_direction ylem_direction_at(double theta, double phi);

/* A surface's radius in one of the quadrature's directions, or in any off the z axis. */
ylem_jet ylem_harmonics_sum(const ylem_harmonics *harmonics, int direction, const double *modes);
ylem_jet ylem_surface_radius(const ylem_surface *surface, double theta, double phi);

#endif
