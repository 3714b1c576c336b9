#include "grid/images.h"

static int turned_axes(const ylem_grid *grid) { return grid->symmetry == YLEM_SPHERICAL ? 3 : 2; }

bool ylem_reaches_box(const ylem_grid *grid, int i, int k) {
  if (!ylem_grid_is_rotated(grid)) return true;
  const ylem_axis *x = &grid->axis[0], *z = &grid->axis[2];
  return x->centre[i] < sqrt(turned_axes(grid)) * x->length / 2 &&
         fabs(z->centre[k]) < z->length / 2;
}

void ylem_bring_into_box(const ylem_grid *grid, double site[3]) {
  if (!ylem_grid_is_rotated(grid) || site[0] < grid->axis[0].length / 2) return;
  const double on_diagonal = site[0] / sqrt(turned_axes(grid));
  for (int a = 0; a < turned_axes(grid); a++) site[a] = on_diagonal;
}

int ylem_wedge_count(const ylem_grid *grid) { return grid->symmetry == YLEM_SPHERICAL ? 48 : 8; }

/* The angle at which a circle comes inside a square of half-width 1. */
static double entry_angle(double radius) { return radius > 1 ? acos(1 / radius) : 0; }

/* The first wedge of a ring has x > y > 0. That of a shell has x > y > z > 0: there the azimuth is
 * about the x axis, and the polar angle runs from the face x = length/2 to the plane x = y. */
ylem_image ylem_image_at(const ylem_grid *grid, const double site[3], const double place[2]) {
  const double r = site[0], radius = r / (grid->axis[0].length / 2);
  const bool is_ring = grid->symmetry == YLEM_AXIAL;
  const double cut = entry_angle(radius), entry = is_ring ? cut : entry_angle(tan(cut));
  const double azimuth = entry + place[0] * (PI / 4 - entry), c = cos(azimuth), s = sin(azimuth);
  if (is_ring) return (ylem_image){{r * c, r * s, site[2]}, 1};
  const double span = atan(1 / c) - cut, polar = cut + place[1] * span, across = sin(polar);
  return (ylem_image){{r * cos(polar), r * across * c, r * across * s}, across * span};
}

void ylem_in_wedge(const ylem_grid *grid, int wedge, const double first[3], double point[3]) {
  static const int ORDERS[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                   {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  const int signs = 1 << turned_axes(grid), *order = ORDERS[wedge / signs];
  FOR(a) point[a] = (wedge % signs & 1 << a ? -1 : 1) * first[order[a]];
}

Tensor ylem_rotation_onto(const ylem_grid *grid, const double point[3]) {
  const double across = sqrt(point[0] * point[0] + point[1] * point[1]);
  const double z = grid->symmetry == YLEM_SPHERICAL ? point[2] : 0,
               r = sqrt(across * across + z * z);
  const double c = across > 0 ? point[0] / across : 1, s = across > 0 ? point[1] / across : 0;
  const double level = r > 0 ? across / r : 1, rise = r > 0 ? z / r : 0;
  return (Tensor){{{c * level, -s, -c * rise}, {s * level, c, -s * rise}, {rise, 0, level}}};
}
