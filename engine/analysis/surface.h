/* The geometry of a closed surface r = h(θ, φ) in a slice. */
#ifndef YLEM_ANALYSIS_SURFACE_H
#define YLEM_ANALYSIS_SURFACE_H

#include "analysis/harmonics.h"
#include "evolve/simulation.h"

/* The physical metric and curvature at a point. */
typedef struct {
  double gamma_dd[3][3], gamma_uu[3][3], chris_udd[3][3][3], K_dd[3][3];
  double K, volume; /* √γ */
} ylem_slice_point;

/* One element of the surface. */
typedef struct {
  double outgoing, ingoing; /* Θ₊ and Θ₋ */
  double area;              /* per unit solid angle */
  double spin[3];           /* per unit area */
} ylem_patch;

/* Interpolates the slice at `count` points. Every rank gets all of them. */
void ylem_sample_slice(const ylem_sim *sim, const double (*points)[3], int count,
                       ylem_slice_point *samples);

ylem_patch ylem_patch_at(const ylem_slice_point *slice, const ylem_direction *direction,
                         const ylem_jet *radius);

/* Integrates patches, one for each direction of the quadrature. */
ylem_surface_measures ylem_integrate_patches(const ylem_harmonics *harmonics,
                                             const ylem_patch *patches);

/* A surface at the directions of a quadrature, with room for what is known there. */
typedef struct {
  ylem_harmonics harmonics;
  ylem_jet *radii;
  double (*points)[3];
  ylem_slice_point *samples;
  ylem_patch *patches;
} ylem_mesh;

/* Release the mesh even after a failure, on which all ranks agree. */
ylem_status ylem_mesh_init(ylem_mesh *mesh, const ylem_sim *sim, const double centre[3], int degree,
                           ylem_error *error);
void ylem_mesh_release(ylem_mesh *mesh);

/* Finds the radii and points of a surface, and then its samples and patches. */
void ylem_mesh_place(ylem_mesh *mesh, const double centre[3], const double *modes);
void ylem_mesh_measure(ylem_mesh *mesh, const ylem_sim *sim);

#endif
