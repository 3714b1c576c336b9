/* The apparent-horizon finder. The surface flows against its expansion, ∂h/∂λ ∝ −Θ₊, which leads to
 * outermost horizons and away from inner ones. Each step is implicit in λ, and the steps lengthen
 * as Θ₊ falls, so that the flow ends as Newton's method. */
#include <stdlib.h>

#include "analysis/surface.h"
#include "base/error.h"
#include "base/memory.h"
#include "hierarchy/query.h"

enum { MAX_ITERATIONS = 60, PATIENCE = 25, RING_POINTS = 32 };
static const double TOLERANCE = 1e-6;      /* of the last step, relative to the radius */
static const double LAST_TOLERANCE = 3e-3; /* likewise, when the iterations have run out */
static const double LONGEST_STEP = 0.15;   /* likewise */
static const double WORST_RESIDUAL = 0.1;

typedef struct {
  const ylem_sim *sim;
  ylem_mesh mesh, outer; /* the surface, and the same a little farther out */
  double *system;        /* one row for each mode: the Jacobian, then the right-hand side */
  ylem_horizon *horizon;
} Search;

/* How Θ₊ in one direction responds to the radius there and to each of its derivatives. */
static ylem_jet response_at(const Search *search, int p, double epsilon) {
  const ylem_mesh *mesh = &search->mesh;
  ylem_jet response = {{search->outer.patches[p].outgoing}};
  for (int part = JET_T; part < JET_SIZE; part++) {
    ylem_jet radius = mesh->radii[p];
    radius.of[part] += epsilon;
    response.of[part] =
        ylem_patch_at(&mesh->samples[p], &mesh->harmonics.directions[p], &radius).outgoing;
  }
  for (int part = 0; part < JET_SIZE; part++)
    response.of[part] = (response.of[part] - mesh->patches[p].outgoing) / epsilon;
  return response;
}

/* Projects the linearised equation onto the harmonics. It is scaled, direction by direction, so
 * that its leading part is the Laplacian on the unit sphere. */
static void linearise(Search *search) {
  const ylem_harmonics *harmonics = &search->mesh.harmonics;
  const int modes = harmonics->mode_count;
  ylem_surface outer = search->horizon->surface;
  const double epsilon = 1e-5 * outer.modes[0];
  outer.modes[0] += epsilon;
  ylem_mesh_place(&search->outer, outer.centre, outer.modes);
  ylem_mesh_measure(&search->outer, search->sim);
  memset(search->system, 0, (size_t)modes * (size_t)(modes + 1) * sizeof(double));
  for (int p = 0; p < harmonics->direction_count; p++) {
    const ylem_jet response = response_at(search, p, epsilon),
                   *Y = harmonics->jets + (ptrdiff_t)p * modes;
    const double scale =
        harmonics->directions[p].weight / (-2 * PI * (response.of[JET_TT] + response.of[JET_PP]));
    double row[YLEM_MAX_MODES + 1] = {0};
    for (int n = 0; n < modes; n++)
      for (int part = 0; part < JET_SIZE; part++) row[n] += response.of[part] * Y[n].of[part];
    row[modes] = -search->mesh.patches[p].outgoing;
    for (int m = 0; m < modes; m++) {
      double *restrict equation = search->system + (ptrdiff_t)m * (modes + 1);
      const double share = scale * Y[m].of[JET_VALUE];
#pragma omp simd
      for (int n = 0; n <= modes; n++) equation[n] += share * row[n];
    }
  }
}

/* Gauss-Jordan elimination with partial pivoting. The solution ends in the last column. */
static void solve(int size, double *system) {
  const ptrdiff_t width = size + 1;
  for (int c = 0; c < size; c++) {
    double *row = system + c * width, *best = row;
    for (double *other = row; other < system + size * width; other += width)
      if (fabs(other[c]) > fabs(best[c])) best = other;
    const double pivot = best[c];
    for (int n = c; n <= size; n++) {
      const double scaled = best[n] / pivot;
      best[n] = row[n];
      row[n] = scaled;
    }
    for (double *other = system; other < system + size * width; other += width) {
      const double factor = other == row ? 0 : other[c];
#pragma omp simd
      for (int n = c; n <= size; n++) other[n] -= factor * row[n];
    }
  }
}

/* Moves the surface, and returns how far relative to its radius. */
static double flow(Search *search) {
  const ylem_harmonics *harmonics = &search->mesh.harmonics;
  const ptrdiff_t modes = harmonics->mode_count, width = modes + 1;
  double *system = search->system, *h = search->horizon->surface.modes;
  double residual = 0, step = 0;
  linearise(search);
  for (int m = 0; m < modes; m++) residual = hypot(residual, system[m * width + modes]);
  /* Enough damping to keep the step short, and to go with the flow where Θ₊ falls outwards. */
  const double damping = residual / (LONGEST_STEP * h[0]) + fmax(0, -system[0]);
  for (int m = 0; m < modes; m++) system[m * width + m] += damping;
  solve((int)modes, system);
  for (int m = 0; m < modes; m++) step = hypot(step, system[m * width + modes] / h[0]);
  /* On a few cells Θ₊ has kinks, about which full steps can circle for ever. */
  const double caution = search->horizon->iterations < PATIENCE ? 1 : 0.5;
  const double share = fmin(caution, LONGEST_STEP / step);
  for (int m = 0; m < modes; m++) h[harmonics->mode[m]] += share * system[m * width + modes];
  return step;
}

/* To first order a dipole is a displacement, so trade it for one. */
static void recentre(ylem_surface *surface) {
  static const int DIPOLE[3] = {3, 1, 2};
  FOR(i) {
    const double shift = sqrt(3) * surface->modes[DIPOLE[i]];
    surface->centre[i] += shift;
    surface->modes[DIPOLE[i]] = 0;
  }
}

/* Measures the surface where it now lies. Returns false, with the outcome, if it is out of bounds.
 */
static bool measure(Search *search) {
  ylem_horizon *horizon = search->horizon;
  ylem_mesh *mesh = &search->mesh;
  const ylem_axis *axis = search->sim->hierarchy.model.grid.axis;
  ylem_mesh_place(mesh, horizon->surface.centre, horizon->surface.modes);
  horizon->min_radius = INFINITY;
  horizon->max_radius = 0;
  for (int p = 0; p < mesh->harmonics.direction_count; p++) {
    horizon->min_radius = fmin(horizon->min_radius, mesh->radii[p].of[JET_VALUE]);
    horizon->max_radius = fmax(horizon->max_radius, mesh->radii[p].of[JET_VALUE]);
  }
  const double *centre = horizon->surface.centre;
  const ylem_level *finest = ylem_finest_at(&search->sim->hierarchy, NEED_VALUE, centre);
  if (horizon->min_radius < ylem_probe_spacing(&finest->grid, centre))
    horizon->outcome = YLEM_HORIZON_SHRANK;
  else if (2 * horizon->max_radius > fmin(axis[0].length, fmin(axis[1].length, axis[2].length)))
    horizon->outcome = YLEM_HORIZON_ESCAPED;
  if (horizon->outcome != YLEM_HORIZON_UNCONVERGED) return false;

  ylem_mesh_measure(mesh, search->sim);
  horizon->measures = ylem_integrate_patches(&mesh->harmonics, mesh->patches);
  double squares = 0;
  for (int p = 0; p < mesh->harmonics.direction_count; p++)
    squares += mesh->harmonics.directions[p].weight * mesh->patches[p].area *
               pow(mesh->patches[p].outgoing, 2);
  horizon->residual = sqrt(squares / (4 * PI));
  return true;
}

/* The length of the curve where the plane through the centre, normal to one axis, cuts the surface.
 */
static double circumference(const ylem_sim *sim, const ylem_surface *surface, int normal) {
  const int a = (normal + 1) % 3, b = (normal + 2) % 3;
  double points[RING_POINTS][3], tangents[RING_POINTS][3], length = 0;
  for (int p = 0; p < RING_POINTS; p++) {
    double out[3] = {0}, along[3] = {0};
    out[a] = along[b] = cos(2 * PI * (p + 0.5) / RING_POINTS);
    out[b] = sin(2 * PI * (p + 0.5) / RING_POINTS);
    along[a] = -out[b];
    const double theta = acos(out[2]), phi = atan2(out[1], out[0]);
    const ylem_direction e = ylem_direction_at(theta, phi);
    const ylem_jet h = ylem_surface_radius(surface, theta, phi);
    const double rise =
        SUM(i, along[i] * (h.of[JET_T] * e.frame[1][i] + h.of[JET_P] * e.frame[2][i]));
    FOR(i) {
      points[p][i] = surface->centre[i] + h.of[JET_VALUE] * out[i];
      tangents[p][i] = h.of[JET_VALUE] * along[i] + rise * out[i];
    }
  }
  ylem_slice_point samples[RING_POINTS];
  ylem_sample_slice(sim, (const double(*)[3])points, RING_POINTS, samples);
  for (int p = 0; p < RING_POINTS; p++)
    length +=
        sqrt(SUM_SYMMETRIC(i, j, samples[p].gamma_dd[i][j] * tangents[p][i] * tangents[p][j]));
  return length * 2 * PI / RING_POINTS;
}

static void conclude(const Search *search) {
  ylem_horizon *horizon = search->horizon;
  if (!(horizon->residual < WORST_RESIDUAL)) return;
  /* At a moment of time symmetry Θ₋ = −Θ₊, which is zero only to the accuracy of the search. */
  const double ingoing = horizon->measures.ingoing * sqrt(horizon->measures.area / (4 * PI));
  horizon->outcome =
      ingoing > horizon->residual + 1e-3 ? YLEM_HORIZON_COSMOLOGICAL : YLEM_HORIZON_FOUND;
  FOR(i) {
    const ylem_axis *axis = &search->sim->hierarchy.model.grid.axis[i];
    double *centre = &horizon->surface.centre[i];
    if (axis->high != YLEM_EDGE_OPEN) *centre = remainder(*centre, axis->length);
  }
  const bool is_round = search->mesh.harmonics.symmetry == YLEM_SPHERICAL;
  FOR(i) {
    horizon->circumference[i] = is_round ? sqrt(PI * horizon->measures.area)
                                         : circumference(search->sim, &horizon->surface, i);
  }
}

static void iterate(Search *search) {
  ylem_horizon *horizon = search->horizon;
  double step = INFINITY;
  for (; horizon->iterations < MAX_ITERATIONS && measure(search); horizon->iterations++) {
    if (step < (horizon->iterations < MAX_ITERATIONS - 1 ? TOLERANCE : LAST_TOLERANCE)) {
      conclude(search);
      return;
    }
    step = flow(search);
    if (!isfinite(step)) return;
    recentre(&horizon->surface);
  }
}

static ylem_status check_guess(const ylem_surface *guess, ylem_error *error) {
  for (int n = 0; n < (guess->degree + 1) * (guess->degree + 1); n++)
    if (!isfinite(guess->modes[n]) || guess->modes[0] <= 0)
      return YLEM_FAIL(error, YLEM_INVALID, "a surface needs finite modes and a positive radius");
  return YLEM_OK;
}

ylem_status ylem_sim_find_horizon(const ylem_sim *sim, const ylem_surface *guess,
                                  ylem_horizon *horizon, ylem_error *error) {
  const ylem_surface start = *guess;
  Search search = {.sim = sim, .horizon = horizon};
  ylem_status status = ylem_mesh_init(&search.mesh, sim, start.centre, start.degree, error);
  if (status == YLEM_OK) status = check_guess(guess, error);
  if (status == YLEM_OK)
    status = ylem_mesh_init(&search.outer, sim, start.centre, start.degree, error);
  const ylem_harmonics *harmonics = &search.mesh.harmonics;
  if (status == YLEM_OK) {
    const size_t modes = (size_t)harmonics->mode_count;
    search.system = ylem_allocate(modes * (modes + 1), sizeof(double), error);
    status = ylem_ranks_agree(search.system ? YLEM_OK : YLEM_NO_MEMORY, error);
  }
  if (status == YLEM_OK && search.system) {
    *horizon = (ylem_horizon){.outcome = YLEM_HORIZON_UNCONVERGED, .surface.degree = start.degree};
    memcpy(horizon->surface.centre, start.centre, sizeof start.centre);
    for (int n = 0; n < harmonics->mode_count; n++)
      horizon->surface.modes[harmonics->mode[n]] = start.modes[harmonics->mode[n]];
    iterate(&search);
  }
  free(search.system);
  ylem_mesh_release(&search.mesh);
  ylem_mesh_release(&search.outer);
  return status;
}
