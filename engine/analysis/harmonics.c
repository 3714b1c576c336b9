#include "analysis/harmonics.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/tensor.h"

/* P[l][m]: Legendre functions, scaled so that each harmonic has a mean square of 1. */
typedef struct {
  double P[YLEM_MAX_DEGREE + 1][YLEM_MAX_DEGREE + 1];
} Legendre;

static Legendre legendre_at(int degree, double c, double s) {
  Legendre table = {{{1}}};
  for (int m = 0; m <= degree; m++) {
    if (m > 0)
      table.P[m][m] = table.P[m - 1][m - 1] * s * sqrt((2 * m + 1.0) / (m == 1 ? 1 : 2 * m));
    for (int l = m + 1; l <= degree; l++) {
      const double below = l - 1.0, older = l > m + 1 ? table.P[l - 2][m] : 0;
      const double reach = sqrt(fabs((below * below - m * m) / (4 * below * below - 1)));
      table.P[l][m] =
          sqrt((4.0 * l * l - 1) / (l * l - m * m)) * (c * table.P[l - 1][m] - reach * older);
    }
  }
  return table;
}

/* Every harmonic up to `degree`, by l² + l + m: cos(mφ) for m ≥ 0, and sin(|m|φ) below. */
static void harmonics_at(int degree, double theta, double phi, ylem_jet jets[YLEM_MAX_MODES]) {
  const double c = cos(theta), s = sin(theta);
  const Legendre table = legendre_at(degree, c, s);
  for (int m = -degree; m <= degree; m++) {
    const double wave = m < 0 ? -sin(m * phi) : cos(m * phi);
    const double wave_slope = -m * (m < 0 ? cos(m * phi) : sin(m * phi));
    for (int l = abs(m); l <= degree; l++) {
      const double P = table.P[l][abs(m)], lower = l > abs(m) ? table.P[l - 1][abs(m)] : 0;
      const double slope =
          (l * c * P - sqrt(fabs((2 * l + 1.0) * (l * l - m * m) / (2 * l - 1))) * lower) / s;
      const double across = (c * slope - m * m * P / s) / s * wave;
      jets[l * l + l + m] = (ylem_jet){{[JET_VALUE] = P * wave,
                                        [JET_T] = slope * wave,
                                        [JET_P] = P * wave_slope / s,
                                        [JET_TT] = -l * (l + 1) * P * wave - across,
                                        [JET_TP] = (slope - c * P / s) * wave_slope / s,
                                        [JET_PP] = across}};
    }
  }
}

/* Node i of the n-point Gauss-Legendre rule, by Newton's method. */
static void gauss_node(int n, int i, double *x, double *weight) {
  *x = cos(PI * (i + 0.75) / (n + 0.5));
  for (int round = 0; round < 6; round++) {
    double P = 1, lower = 0;
    for (int l = 1; l <= n; l++) {
      const double next = ((2 * l - 1) * *x * P - (l - 1) * lower) / l;
      lower = P;
      P = next;
    }
    const double slope = n * (lower - *x * P) / (1 - *x * *x);
    *x -= P / slope;
    *weight = 2 / ((1 - *x * *x) * slope * slope);
  }
}

ylem_direction ylem_direction_at(double theta, double phi) {
  const double c = cos(theta), s = sin(theta), cp = cos(phi), sp = sin(phi);
  return (ylem_direction){.frame = {{s * cp, s * sp, c}, {c * cp, c * sp, -s}, {-sp, cp, 0}}};
}

static ylem_symmetry symmetry_about(const ylem_grid *grid, const double centre[3]) {
  if (centre[0] != 0 || centre[1] != 0 || grid->symmetry == YLEM_PLANAR) return YLEM_FULL_BOX;
  if (centre[2] == 0) return grid->symmetry;
  return ylem_grid_is_rotated(grid) ? YLEM_AXIAL : YLEM_FULL_BOX;
}

static bool allows(ylem_symmetry symmetry, int l, int m) {
  if (symmetry == YLEM_OCTANT) return l % 2 == 0 && m % 2 == 0 && m >= 0;
  return symmetry == YLEM_FULL_BOX || (m == 0 && (symmetry == YLEM_AXIAL || l == 0));
}

static void add_direction(ylem_harmonics *harmonics, double theta, double phi, double weight) {
  const int index = harmonics->direction_count++;
  ylem_jet all[YLEM_MAX_MODES];
  harmonics_at(harmonics->degree, theta, phi, all);
  harmonics->directions[index] = ylem_direction_at(theta, phi);
  harmonics->directions[index].weight = weight;
  for (int n = 0; n < harmonics->mode_count; n++)
    harmonics->jets[index * harmonics->mode_count + n] = all[harmonics->mode[n]];
}

ylem_status ylem_harmonics_init(ylem_harmonics *harmonics, const ylem_grid *grid,
                                const double centre[3], int degree, ylem_error *error) {
  const ylem_symmetry symmetry = symmetry_about(grid, centre);
  *harmonics =
      (ylem_harmonics){.symmetry = symmetry, .degree = symmetry == YLEM_SPHERICAL ? 0 : degree};
  for (int l = 0; l <= harmonics->degree; l++)
    for (int m = -l; m <= l; m++)
      if (allows(symmetry, l, m)) harmonics->mode[harmonics->mode_count++] = l * l + l + m;

  const bool is_octant = symmetry == YLEM_OCTANT;
  const int rings = symmetry == YLEM_SPHERICAL ? 1 : degree / 2 * 2 + 2;
  const int spokes = is_octant || symmetry == YLEM_FULL_BOX ? 2 * rings : 1;
  const int kept_rings = is_octant ? rings / 2 : rings,
            kept_spokes = is_octant ? spokes / 4 : spokes;
  const size_t count = (size_t)kept_rings * (size_t)kept_spokes;
  harmonics->directions = ylem_allocate(count, sizeof(ylem_direction), error);
  harmonics->jets = ylem_allocate(count * (size_t)harmonics->mode_count, sizeof(ylem_jet), error);
  if (!harmonics->directions || !harmonics->jets) return YLEM_NO_MEMORY;
  for (int ring = 0; ring < kept_rings; ring++) {
    double height = 0, weight = 0;
    gauss_node(rings, ring, &height, &weight);
    for (int spoke = 0; spoke < kept_spokes; spoke++)
      add_direction(harmonics, acos(height), spokes > 1 ? 2 * PI * (spoke + 0.5) / spokes : 0,
                    weight * 2 * PI / spokes * (is_octant ? 8 : 1));
  }
  return YLEM_OK;
}

void ylem_harmonics_release(ylem_harmonics *harmonics) {
  free(harmonics->directions);
  free(harmonics->jets);
}

static void add_scaled(ylem_jet *sum, double factor, const ylem_jet *jet) {
  for (int part = 0; part < JET_SIZE; part++) sum->of[part] += factor * jet->of[part];
}

ylem_jet ylem_harmonics_sum(const ylem_harmonics *harmonics, int direction, const double *modes) {
  ylem_jet sum = {{0}};
  for (int n = 0; n < harmonics->mode_count; n++)
    add_scaled(&sum, modes[harmonics->mode[n]],
               &harmonics->jets[direction * harmonics->mode_count + n]);
  return sum;
}

ylem_jet ylem_surface_radius(const ylem_surface *surface, double theta, double phi) {
  ylem_jet all[YLEM_MAX_MODES] = {0}, sum = {{0}};
  harmonics_at(surface->degree, theta, phi, all);
  for (int n = 0; n < (surface->degree + 1) * (surface->degree + 1); n++)
    add_scaled(&sum, surface->modes[n], &all[n]);
  return sum;
}
