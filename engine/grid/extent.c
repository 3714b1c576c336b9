#include "grid/extent.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/tensor.h"
#include "grid/maps.h"

/* In cells of the level below. Boxes that are closer than the gap would need each other's cells. */
enum { GAP = 4, NARROWEST = 4, NAME_SIZE = 200 };

#define FOR_STORED(root, a) \
  for (int a = 0; a < 3; a++) \
    if ((root)->axis[a].ghosts)

static int64_t cells_below(const ylem_axis *root, int level) {
  return (int64_t)root->cells << (level - 1);
}

static int64_t modulo(int64_t value, int64_t period) { return (value % period + period) % period; }
static int64_t width(const ylem_extent *extent, int a) { return extent->end[a] - extent->first[a]; }

bool ylem_extent_equal(const ylem_extent *a, const ylem_extent *b) {
  return a->level == b->level && SUM(i, a->first[i] != b->first[i] || a->end[i] != b->end[i]) == 0;
}

uint64_t ylem_extents_hash(const ylem_extent *list, int count) {
  uint64_t hash = 0;
  for (const ylem_extent *extent = list; extent < list + count; extent++) {
    hash = ylem_hash(hash, (uint64_t)extent->level);
    FOR(a) hash = ylem_hash(ylem_hash(hash, (uint64_t)extent->first[a]), (uint64_t)extent->end[a]);
  }
  return hash;
}

/* ---- Coordinates ---- */

static ylem_status check_level(int level, ylem_error *error) {
  if (level >= 1 && level <= YLEM_MAX_LEVELS) return YLEM_OK;
  return YLEM_FAIL(error, YLEM_INVALID, "a box's level must be from 1 to %d, not %d",
                   YLEM_MAX_LEVELS, level);
}

static ylem_status check_place(const ylem_grid *root, const ylem_refinement *box,
                               ylem_error *error) {
  FOR(a) {
    const bool is_bounded = root->symmetry != YLEM_PLANAR || a == 0;
    if (!(box->size[a] > 0 && isfinite(box->size[a]) && isfinite(box->centre[a])))
      return YLEM_FAIL(error, YLEM_INVALID, "a box needs a finite centre and a positive size");
    if (is_bounded && fabs(box->centre[a]) > root->axis[a].length / 2 * (1 + 1e-12))
      return YLEM_FAIL(error, YLEM_INVALID, "a box's centre lies outside the grid, at %c = %g",
                       "xyz"[a], box -> centre[a]);
    if (root->axis[a].ghosts && box->size[a] > root->axis[a].length * (1 + 1e-12))
      return YLEM_FAIL(error, YLEM_INVALID, "a box of size %g is larger than the grid",
                       box->size[a]);
  }
  return YLEM_OK;
}

/* The stored image of a point, along one axis. */
static double folded(const ylem_grid *root, const double point[3], int a) {
  if (a == 0 && ylem_grid_is_rotated(root))
    return hypot(hypot(point[0], point[1]), root->symmetry == YLEM_SPHERICAL ? point[2] : 0);
  return root->axis[a].low == YLEM_EDGE_MIRROR ? fabs(point[a]) : point[a];
}

ylem_status ylem_extent_of(const ylem_grid *root, const ylem_refinement *box, ylem_extent *extent,
                           ylem_error *error) {
  const double half = 0.5 + 1e-4; /* a tie goes outwards, on both sides alike */
  YLEM_TRY(check_level(box->level, error));
  YLEM_TRY(check_place(root, box, error));
  *extent = (ylem_extent){.level = box->level, .end = {1, 1, 1}};
  FOR_STORED(root, a) {
    const double centre = folded(root, box->centre, a), reach = box->size[a] / 2;
    const double low = ldexp(ylem_index_at(&root->axis[a], centre - reach), box->level - 1);
    const double high = ldexp(ylem_index_at(&root->axis[a], centre + reach), box->level - 1);
    extent->first[a] = (int64_t)ceil(low - half);
    extent->end[a] = (int64_t)floor(high + half);
    if (width(extent, a) < NARROWEST)
      return YLEM_FAIL(error, YLEM_INVALID,
                       "a box of size %g spans %.2g cells of level %d, and must span %d at least",
                       box->size[a], high - low, box->level - 1, NARROWEST);
  }
  return YLEM_OK;
}

/* A box at a mirror is given together with its image. */
ylem_refinement ylem_extent_bounds(const ylem_grid *root, const ylem_extent *extent) {
  ylem_refinement box = {.level = extent->level};
  FOR_STORED(root, a) {
    const ylem_axis *axis = &root->axis[a];
    double low = ylem_coordinate_at(axis, ldexp((double)extent->first[a], 1 - extent->level));
    double high = ylem_coordinate_at(axis, ldexp((double)extent->end[a], 1 - extent->level));
    if (ylem_extent_edge(root, extent, a, false) == YLEM_EDGE_MIRROR)
      low = -high;
    else if (ylem_extent_edge(root, extent, a, true) == YLEM_EDGE_MIRROR)
      high = axis->length - low;
    box.centre[a] = remainder((low + high) / 2, axis->length);
    box.size[a] = high - low;
  }
  FOR(a)
    if (!root->axis[a].ghosts)
      box.size[a] = root->symmetry == YLEM_PLANAR ? root->axis[0].length : box.size[0];
  return box;
}

void ylem_extent_limits(const ylem_axis *root, int level, int64_t *first, int64_t *end) {
  const int skipped = root->low == YLEM_EDGE_OPEN ? root->sponge : 0;
  const int cells = root->low == YLEM_EDGE_MIRROR ? root->map.n / 2 : root->map.n;
  *first = (int64_t)skipped << (level - 1);
  *end = (int64_t)(skipped + cells) << (level - 1);
}

ylem_edge ylem_extent_edge(const ylem_grid *root, const ylem_extent *extent, int axis,
                           bool is_high) {
  const ylem_axis *whole = &root->axis[axis];
  const ylem_edge edge = is_high ? whole->high : whole->low;
  if (extent->level == 0) return edge;
  const int64_t cells = cells_below(whole, extent->level);
  if (edge == YLEM_EDGE_PERIODIC) return width(extent, axis) == cells ? edge : YLEM_EDGE_COARSE;
  const bool is_at_end = is_high ? extent->end[axis] == cells : extent->first[axis] == 0;
  return edge == YLEM_EDGE_MIRROR && is_at_end ? edge : YLEM_EDGE_COARSE;
}

/* ---- Merging ---- */

static void join_images(const ylem_grid *root, ylem_extent *extent) {
  FOR_STORED(root, a) {
    const ylem_axis *axis = &root->axis[a];
    const int64_t cells = cells_below(axis, extent->level), span = width(extent, a);
    if (axis->low == YLEM_EDGE_MIRROR && extent->first[a] < GAP / 2) extent->first[a] = 0;
    if (axis->high == YLEM_EDGE_MIRROR && extent->end[a] > cells - GAP / 2) extent->end[a] = cells;
    if (axis->low != YLEM_EDGE_PERIODIC) continue;
    const bool is_whole = span > cells - GAP;
    extent->first[a] = is_whole ? 0 : modulo(extent->first[a], cells);
    extent->end[a] = extent->first[a] + (is_whole ? cells : span);
  }
}

/* If `later` starts within `earlier` or just after it, gives `both` their span along the axis. */
static bool follows(const ylem_axis *axis, const ylem_extent *earlier, const ylem_extent *later,
                    int a, ylem_extent *both) {
  int64_t start = later->first[a] - earlier->first[a];
  if (axis->low == YLEM_EDGE_PERIODIC) start = modulo(start, cells_below(axis, later->level));
  if (start < 0 || start >= width(earlier, a) + GAP) return false;
  const int64_t reach = start + width(later, a);
  both->first[a] = earlier->first[a];
  both->end[a] = earlier->first[a] + (reach > width(earlier, a) ? reach : width(earlier, a));
  return true;
}

static bool absorbs(const ylem_grid *root, ylem_extent *extent, const ylem_extent *other) {
  ylem_extent both = *extent;
  if (other->level != extent->level) return false;
  FOR_STORED(root, a) {
    const ylem_axis *axis = &root->axis[a];
    if (!follows(axis, extent, other, a, &both) && !follows(axis, other, extent, a, &both))
      return false;
  }
  *extent = both;
  join_images(root, extent);
  return true;
}

void ylem_extents_add(const ylem_grid *root, ylem_extent added, ylem_extent *list, int *count) {
  join_images(root, &added);
  for (int n = 0; n < *count; n++) {
    if (!absorbs(root, &added, &list[n])) continue;
    list[n] = list[--*count];
    n = -1; /* it has grown, and may now meet those that it did not */
  }
  list[(*count)++] = added;
}

/* ---- Nesting ---- */

int64_t ylem_extent_offset(const ylem_grid *root, const ylem_extent *inner,
                           const ylem_extent *outer, int axis) {
  const ylem_axis *whole = &root->axis[axis];
  const int64_t offset = inner->first[axis] - 2 * outer->first[axis];
  return whole->low == YLEM_EDGE_PERIODIC ? modulo(offset, cells_below(whole, inner->level))
                                          : offset;
}

static bool nests(const ylem_grid *root, const ylem_extent *inner, const ylem_extent *outer) {
  if (outer->level != inner->level - 1) return false;
  FOR_STORED(root, a) {
    const ylem_edge low = ylem_extent_edge(root, outer, a, false);
    const ylem_edge high = ylem_extent_edge(root, outer, a, true);
    const int64_t below = ylem_extent_offset(root, inner, outer, a);
    const int64_t above = 2 * width(outer, a) - below - width(inner, a);
    if (low == YLEM_EDGE_COARSE && below < YLEM_MARGIN) return false;
    if (high == YLEM_EDGE_COARSE && above < YLEM_MARGIN) return false;
  }
  return true;
}

int ylem_extent_parent(const ylem_grid *root, const ylem_extent *extent, const ylem_extent *list,
                       int count) {
  for (int n = 0; n < count; n++)
    if (nests(root, extent, &list[n])) return n;
  return -1;
}

static ylem_status refuse(const ylem_grid *root, const ylem_extent *extent, const char *why,
                          ylem_error *error) {
  const ylem_refinement box = ylem_extent_bounds(root, extent);
  return YLEM_FAIL(error, YLEM_INVALID, "the box of size %g at (%.4g, %.4g, %.4g), on level %d, %s",
                   box.size[0], box.centre[0], box.centre[1], box.centre[2], box.level, why);
}

/* What a file or a caller gives may be anything. */
static ylem_status check_numbers(const ylem_grid *root, const ylem_extent *extent,
                                 ylem_error *error) {
  YLEM_TRY(check_level(extent->level, error));
  FOR(a) {
    const ylem_axis *axis = &root->axis[a];
    const int64_t cells = cells_below(axis, extent->level), far = 4 * cells + 1024;
    const int64_t first = extent->first[a], end = extent->end[a];
    const bool is_sound = axis->ghosts
                              ? first > -far && end < far && first < end &&
                                    (axis->low != YLEM_EDGE_MIRROR || (end > 0 && first < cells))
                              : first == 0 && end == 1;
    if (!is_sound) return YLEM_FAIL(error, YLEM_INVALID, "a box's cells make no sense");
  }
  return YLEM_OK;
}

static ylem_status check_size(const ylem_grid *root, const ylem_extent *extent, ylem_error *error) {
  FOR_STORED(root, a) {
    int64_t first = 0, end = 0;
    ylem_extent_limits(&root->axis[a], extent->level, &first, &end);
    if (root->axis[a].high == YLEM_EDGE_OPEN && (extent->first[a] < first || extent->end[a] > end))
      return refuse(root, extent, "reaches outside the grid", error);
    if (2 * width(extent, a) > YLEM_MAX_CELLS_PER_AXIS)
      return refuse(root, extent, "has too many cells along a side", error);
    if (width(extent, a) < NARROWEST / 2) return refuse(root, extent, "is too narrow", error);
  }
  return YLEM_OK;
}

ylem_status ylem_extent_check(const ylem_grid *root, const ylem_extent *extent, ylem_error *error) {
  YLEM_TRY(check_numbers(root, extent, error));
  return check_size(root, extent, error);
}

static int by_place(const void *one, const void *other) {
  const ylem_extent *a = one, *b = other;
  if (a->level != b->level) return a->level - b->level;
  for (int axis = 2; axis >= 0; axis--)
    if (a->first[axis] != b->first[axis]) return a->first[axis] < b->first[axis] ? -1 : 1;
  return 0;
}

/* Moves the children of one box to the front of those that have no place yet. */
static void place_children(const ylem_grid *root, int parent, ylem_extent *list, int count,
                           int *placed) {
  for (int n = *placed; n < count; n++) {
    const ylem_extent child = list[n];
    if (!nests(root, &child, &list[parent])) continue;
    memmove(list + *placed + 1, list + *placed, (size_t)(n - *placed) * sizeof *list);
    list[(*placed)++] = child;
  }
}

ylem_status ylem_extents_arrange(const ylem_grid *root, ylem_extent *list, int *count,
                                 ylem_error *error) {
  const int given = *count;
  int placed = *count = 0;
  for (int n = 0; n < given; n++) {
    YLEM_TRY(check_numbers(root, &list[n], error));
    ylem_extents_add(root, list[n], list, count);
  }
  if (*count > YLEM_MAX_BOXES)
    return YLEM_FAIL(error, YLEM_INVALID, "there can be %d boxes at most, not %d", YLEM_MAX_BOXES,
                     *count);
  for (int n = 0; n < *count; n++) YLEM_TRY(check_size(root, &list[n], error));
  if (*count > 1) qsort(list, (size_t)*count, sizeof *list, by_place);
  while (placed < *count && list[placed].level == 1) placed++;
  for (int parent = 0; parent < placed; parent++)
    place_children(root, parent, list, *count, &placed);
  if (placed == *count) return YLEM_OK;
  char why[NAME_SIZE];
  snprintf(why, sizeof why,
           "does not nest: it must lie inside a box of level %d, %d of that level's cells from its "
           "edges",
           list[placed].level - 1, YLEM_MARGIN);
  return refuse(root, &list[placed], why, error);
}
