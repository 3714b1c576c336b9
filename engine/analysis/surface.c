#include "analysis/surface.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/threads.h"
#include "hierarchy/query.h"
#include "spacetime/geometry.h"

enum { POINTS_WORTH_THREADS = 32 };

static ylem_slice_point slice_point_of(const Cell *cell) {
  const double W = cell->value[YLEM_W], K = cell->value[YLEM_K], *d_W = cell->d[YLEM_W];
  Geometry m;
  find_geometry(cell, &m);
  ylem_slice_point slice = {.K = K, .volume = 1 / (W * W * W)};
  FOR(i)
    FOR(j) {
      slice.gamma_dd[i][j] = m.g_dd[i][j] / (W * W);
      slice.gamma_uu[i][j] = m.g_uu[i][j] * W * W;
      slice.K_dd[i][j] = (m.A_dd[i][j] + K / 3 * m.g_dd[i][j]) / (W * W);
      FOR(k) {
        const double conformal_part =
            (k == i) * d_W[j] + (k == j) * d_W[i] - m.g_dd[i][j] * SUM(l, m.g_uu[k][l] * d_W[l]);
        slice.chris_udd[k][i][j] = m.chris_udd[k][i][j] - conformal_part / W;
      }
    }
  return slice;
}

static void share_samples(const ylem_hierarchy *hierarchy, const ylem_probe *probe,
                          const double (*points)[3], int count, ylem_slice_point *samples) {
  Cell cell;
  clear_cell(&cell);
#pragma omp for nowait
  for (int p = 0; p < count; p++)
    samples[p] = ylem_probe_finest(hierarchy, probe, points[p], &cell) ? slice_point_of(&cell)
                                                                       : (ylem_slice_point){0};
}

void ylem_sample_slice(const ylem_sim *sim, const double (*points)[3], int count,
                       ylem_slice_point *samples) {
  ylem_needs needs = {0};
  ylem_require(&needs, YLEM_W, YLEM_K, NEED_GRADIENT);
  ylem_require(&needs, YLEM_K, YLEM_CONNECTION - YLEM_K, NEED_VALUE);
  const ylem_probe probe = ylem_root_probe(&sim->hierarchy, &needs);
  ON_THREADS(count >= POINTS_WORTH_THREADS,
             share_samples(&sim->hierarchy, &probe, points, count, samples));
  if (sim->hierarchy.is_split)
    ylem_ranks_merge((double *)samples, (size_t)count * (sizeof *samples / sizeof(double)));
}

/* The flat gradient and Hessian of F = r − h(θ, φ), whose zero is the surface. */
static void level_set(const ylem_direction *direction, const ylem_jet *radius, double d_F[3],
                      double dd_F[3][3]) {
  const double *h = radius->of, r = h[JET_VALUE], (*e)[3] = direction->frame;
  const double gradient[3] = {1, -h[JET_T] / r, -h[JET_P] / r};
  const double hessian[3][3] = {{0, h[JET_T], h[JET_P]},
                                {h[JET_T], r - h[JET_TT], -h[JET_TP]},
                                {h[JET_P], -h[JET_TP], r - h[JET_PP]}};
  FOR(i) d_F[i] = SUM(a, gradient[a] * e[a][i]);
  FOR(i)
    FOR(j) dd_F[i][j] = SUM(a, e[a][i] * SUM(b, hessian[a][b] * e[b][j])) / (r * r);
}

/* Θ± = ±D_i s^i + K_ij s^i s^j − K, for the outward unit normal s.
 * The spin is K_ij φ^i s^j / 8π, for the coordinate rotations φ projected into the surface. */
ylem_patch ylem_patch_at(const ylem_slice_point *slice, const ylem_direction *direction,
                         const ylem_jet *radius) {
  const double r = radius->of[JET_VALUE], *outward = direction->frame[0];
  double d_F[3], dd_F[3][3], s_u[3], rotation_form_d[3];
  level_set(direction, radius, d_F, dd_F);
  FOR(i) s_u[i] = SUM(j, slice->gamma_uu[i][j] * d_F[j]);
  const double norm = sqrt(SUM(i, s_u[i] * d_F[i]));
  FOR(i) s_u[i] /= norm;
  const double div_s =
      SUM_SYMMETRIC(i, j,
                    (slice->gamma_uu[i][j] - s_u[i] * s_u[j]) *
                        (dd_F[i][j] - SUM(k, slice->chris_udd[k][i][j] * d_F[k]))) /
      norm;
  const double K_ss = SUM_SYMMETRIC(i, j, slice->K_dd[i][j] * s_u[i] * s_u[j]);
  ylem_patch patch = {.outgoing = K_ss - slice->K + div_s,
                      .ingoing = K_ss - slice->K - div_s,
                      .area = slice->volume * norm * r * r};
  FOR(i) rotation_form_d[i] = SUM(j, slice->K_dd[i][j] * s_u[j]) - K_ss * d_F[i] / norm;
  FOR(i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    patch.spin[i] =
        r * (outward[j] * rotation_form_d[k] - outward[k] * rotation_form_d[j]) / (8 * PI);
  }
  return patch;
}

ylem_surface_measures ylem_integrate_patches(const ylem_harmonics *harmonics,
                                             const ylem_patch *patches) {
  const ylem_symmetry symmetry = harmonics->symmetry;
  const bool spins[3] = {symmetry == YLEM_FULL_BOX, symmetry == YLEM_FULL_BOX,
                         symmetry == YLEM_FULL_BOX || symmetry == YLEM_AXIAL};
  ylem_surface_measures total = {0};
  double expansion_product = 0;
  for (int p = 0; p < harmonics->direction_count; p++) {
    const double area = patches[p].area * harmonics->directions[p].weight;
    total.area += area;
    total.outgoing += area * patches[p].outgoing;
    total.ingoing += area * patches[p].ingoing;
    expansion_product += area * patches[p].outgoing * patches[p].ingoing;
    FOR(i)
      if (spins[i]) total.spin[i] += area * patches[p].spin[i];
  }
  total.outgoing /= total.area;
  total.ingoing /= total.area;
  total.hawking_mass = sqrt(total.area / (16 * PI)) * (1 + expansion_product / (16 * PI));
  return total;
}

static ylem_status allocate_mesh(ylem_mesh *mesh, const ylem_sim *sim, const double centre[3],
                                 int degree, ylem_error *error) {
  FOR(i)
    if (!isfinite(centre[i])) return YLEM_FAIL(error, YLEM_INVALID, "the centre is not finite");
  if (degree < 0 || degree > YLEM_MAX_DEGREE)
    return YLEM_FAIL(error, YLEM_INVALID, "a surface's degree must be from 0 to %d",
                     YLEM_MAX_DEGREE);
  YLEM_TRY(
      ylem_harmonics_init(&mesh->harmonics, &sim->hierarchy.model.grid, centre, degree, error));
  const size_t count = (size_t)mesh->harmonics.direction_count;
  mesh->radii = ylem_allocate(count, sizeof *mesh->radii, error);
  mesh->points = ylem_allocate(count, sizeof *mesh->points, error);
  mesh->samples = ylem_allocate(count, sizeof *mesh->samples, error);
  mesh->patches = ylem_allocate(count, sizeof *mesh->patches, error);
  return mesh->radii && mesh->points && mesh->samples && mesh->patches ? YLEM_OK : YLEM_NO_MEMORY;
}

ylem_status ylem_mesh_init(ylem_mesh *mesh, const ylem_sim *sim, const double centre[3], int degree,
                           ylem_error *error) {
  memset(mesh, 0, sizeof *mesh);
  return ylem_ranks_agree(allocate_mesh(mesh, sim, centre, degree, error), error);
}

void ylem_mesh_release(ylem_mesh *mesh) {
  ylem_harmonics_release(&mesh->harmonics);
  free(mesh->radii);
  free(mesh->points);
  free(mesh->samples);
  free(mesh->patches);
}

void ylem_mesh_place(ylem_mesh *mesh, const double centre[3], const double *modes) {
  for (int p = 0; p < mesh->harmonics.direction_count; p++) {
    const double *outward = mesh->harmonics.directions[p].frame[0];
    mesh->radii[p] = ylem_harmonics_sum(&mesh->harmonics, p, modes);
    FOR(i) mesh->points[p][i] = centre[i] + mesh->radii[p].of[JET_VALUE] * outward[i];
  }
}

void ylem_mesh_measure(ylem_mesh *mesh, const ylem_sim *sim) {
  const ylem_harmonics *harmonics = &mesh->harmonics;
  ylem_sample_slice(sim, (const double(*)[3])mesh->points, harmonics->direction_count,
                    mesh->samples);
  for (int p = 0; p < harmonics->direction_count; p++)
    mesh->patches[p] = ylem_patch_at(&mesh->samples[p], &harmonics->directions[p], &mesh->radii[p]);
}

ylem_status ylem_sim_measure_spheres(const ylem_sim *sim, const double centre[3], int degree,
                                     const double *radii, int count,
                                     ylem_surface_measures *measures, ylem_error *error) {
  for (int n = 0; n < count; n++)
    if (!(radii[n] > 0 && isfinite(radii[n])))
      return YLEM_FAIL(error, YLEM_INVALID, "a radius must be positive and finite, not %g",
                       radii[n]);
  ylem_mesh mesh;
  double modes[YLEM_MAX_MODES] = {0};
  const ylem_status status = ylem_mesh_init(&mesh, sim, centre, degree, error);
  for (int n = 0; n < count && status == YLEM_OK; n++) {
    modes[0] = radii[n];
    ylem_mesh_place(&mesh, centre, modes);
    ylem_mesh_measure(&mesh, sim);
    measures[n] = ylem_integrate_patches(&mesh.harmonics, mesh.patches);
  }
  ylem_mesh_release(&mesh);
  return status;
}
