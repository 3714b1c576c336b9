#include "grid/maps.h"

#include "base/tensor.h"

enum { FEWEST_SPONGE_CELLS = 20, SPONGE_WIDTH = 3 /* box lengths */ };

/* x, and its first two derivatives by the cell index. */
typedef struct {
  double x, slope, curvature;
} Mapped;

/* Periodic: x = ξ − s sin(kξ)/k. Open: x ∝ sinh(kξ), whose cells grow by a constant factor. */
static Mapped inner_map(const ylem_map *map, double index) {
  if (map->steepness > 0) {
    const double k = 2 * map->steepness / map->n, scale = map->length / (2 * sinh(map->steepness));
    return (Mapped){scale * sinh(k * index), scale * k * cosh(k * index),
                    scale * k * k * sinh(k * index)};
  }
  const double h = map->length / map->n, k = 2 * PI / map->n, s = 1 - 1 / map->stretch;
  return (Mapped){h * (index - s * sin(k * index) / k), h * (1 - s * cos(k * index)),
                  h * s * k * sin(k * index)};
}

/* The sponge layer adds a sixth power, which joins on too smoothly for the differences to tell. */
static Mapped map_at(const ylem_map *map, double index) {
  Mapped at = inner_map(map, index);
  if (!map->sponge || fabs(index) <= map->inner) return at;
  const double depth = fabs(index) - map->inner;
  const double added = SPONGE_WIDTH * map->length * pow(depth / map->sponge, 6);
  at.x += copysign(added, index);
  at.slope += 6 * added / depth;
  at.curvature += copysign(30 * added / (depth * depth), index);
  return at;
}

ylem_map ylem_map_for(int n, double length, double stretch, double reach) {
  ylem_map map = {.n = n, .length = length, .stretch = stretch, .inner = n / 2};
  if (reach == 0) return map;
  double high = 40; /* solves sinh(steepness)/steepness = stretch */
  for (int halving = 0; halving < 80 && stretch > 1; halving++) {
    const double middle = (map.steepness + high) / 2;
    if (sinh(middle) / middle < stretch)
      map.steepness = middle;
    else
      high = middle;
  }
  while (inner_map(&map, map.inner).x < reach * (1 - 1e-9)) map.inner++;
  map.sponge = n / 8 > FEWEST_SPONGE_CELLS ? n / 8 : FEWEST_SPONGE_CELLS;
  return map;
}

/* How much of a circle lies inside a square, and of a sphere inside a cube, of half-width 1. */
static double circle_inside(double r) { return r <= 1 ? 1 : fmax(0, 1 - 4 / PI * acos(1 / r)); }

static double sphere_inside(double r) {
  enum { RINGS = 64 };
  if (r <= 1 || r * r >= 3) return r <= 1;
  double share = 0;
  for (int ring = 0; ring < RINGS; ring++)
    share += circle_inside(sqrt(r * r - pow((ring + 0.5) / RINGS, 2)));
  return share / (RINGS * r);
}

/* Only the parts of a shell that are inside the box count, so that a mean is that of the 3D grid.
 * The cut shells take up the error of the sum, since the background is all that they should hold.
 */
static void weigh_shells(ylem_axis *axis, int dimensions) {
  const double half = axis->length / 2;
  double whole = 0, cut = 0;
  for (int i = 0; i < axis->cells; i++) {
    const double r = axis->centre[i] / half, width = 1 / (axis->di_dx[i] * half);
    axis->weight[i] =
        PI / 2 * r * width * (dimensions == 3 ? r * sphere_inside(r) : circle_inside(r));
    *(r <= 1 ? &whole : &cut) += axis->weight[i];
  }
  const bool is_resolved = cut > 0 && whole < 1;
  for (int i = 0; i < axis->cells; i++) {
    if (!is_resolved)
      axis->weight[i] /= whole + cut;
    else if (axis->centre[i] / half > 1)
      axis->weight[i] *= (1 - whole) / cut;
  }
}

static void weigh_slabs(ylem_axis *axis) {
  double total = 0;
  for (int i = axis->sponge; i < axis->cells - axis->sponge; i++) total += 1 / axis->di_dx[i];
  for (int i = axis->sponge; i < axis->cells - axis->sponge; i++)
    axis->weight[i] = 1 / (axis->di_dx[i] * total);
}

void ylem_weigh_cells(ylem_axis *axis, int dimensions) {
  if (dimensions > 1)
    weigh_shells(axis, dimensions);
  else
    weigh_slabs(axis);
}

static Mapped map_on(const ylem_axis *root, double index) {
  return map_at(&root->map, root->low == YLEM_EDGE_MIRROR ? index : index - root->cells / 2.0);
}

double ylem_coordinate_at(const ylem_axis *root, double index) { return map_on(root, index).x; }

double ylem_index_at(const ylem_axis *root, double x) {
  double low = -2.0 * root->cells, high = 3.0 * root->cells;
  for (int halving = 0; halving < 80; halving++) {
    const double middle = (low + high) / 2;
    *(ylem_coordinate_at(root, middle) < x ? &low : &high) = middle;
  }
  return high;
}

void ylem_place_cells(ylem_axis *axis, const ylem_axis *root, int level, int64_t first) {
  const double width = ldexp(1, -level);
  for (int i = -YLEM_GHOSTS; i < axis->cells + YLEM_PADDING; i++) {
    const double index = (double)(first + i) * width;
    const Mapped at = map_on(root, index + width / 2);
    const bool is_across = root->high == YLEM_EDGE_PERIODIC && at.x > root->length / 2;
    axis->centre[i] = at.x;
    axis->position[i] = is_across ? at.x - root->length : at.x;
    axis->face[i] = ylem_coordinate_at(root, index);
    axis->di_dx[i] = 1 / (at.slope * width);
    axis->d2i_dx2[i] = -at.curvature / (at.slope * at.slope * at.slope * width);
  }
}
