/* Where the boxes of finer levels lie: in whole cells, apart from each other, and nested. */
#ifndef YLEM_GRID_EXTENT_H
#define YLEM_GRID_EXTENT_H

#include "grid/grid.h"

/* A box's ghosts are interpolated from this many cells around it, which its parent must have. */
enum { YLEM_MARGIN = 4 };

/* A box, in cells of the level below its own, counted from the root's first face. It may go on past
 * a periodic edge. Along an axis that is not stored it is [0, 1). The root has level 0. */
typedef struct {
  int level;
  int64_t first[3], end[3];
} ylem_extent;

bool ylem_extent_equal(const ylem_extent *a, const ylem_extent *b);
uint64_t ylem_extents_hash(const ylem_extent *list, int count);

/* From coordinates to the nearest faces, and back. */
ylem_status ylem_extent_of(const ylem_grid *root, const ylem_refinement *box, ylem_extent *extent,
                           ylem_error *error);
ylem_refinement ylem_extent_bounds(const ylem_grid *root, const ylem_extent *extent);

/* The part of an axis that the boxes of a level may cover. On a periodic one they may go round. */
void ylem_extent_limits(const ylem_axis *root, int level, int64_t *first, int64_t *end);

/* Adds a box to a list that has room for one more, and merges those that then meet. A box meets its
 * own images too, in a mirror or across the periodic edge. */
void ylem_extents_add(const ylem_grid *root, ylem_extent added, ylem_extent *list, int *count);

/* Refuses a box that could be in no arranged list. */
ylem_status ylem_extent_check(const ylem_grid *root, const ylem_extent *extent, ylem_error *error);

/* Merges and sorts a list in place: by level, and then by parent. Refuses a box that lies outside
 * the grid or does not nest. */
ylem_status ylem_extents_arrange(const ylem_grid *root, ylem_extent *list, int *count,
                                 ylem_error *error);

/* The box of an arranged list that this one nests in, or −1 for the root. */
int ylem_extent_parent(const ylem_grid *root, const ylem_extent *extent, const ylem_extent *list,
                       int count);

/* Where a box begins, counted in the cells of one on the level below. */
int64_t ylem_extent_offset(const ylem_grid *root, const ylem_extent *inner,
                           const ylem_extent *outer, int axis);

/* What lies beyond the low or high end of a box along a stored axis. */
ylem_edge ylem_extent_edge(const ylem_grid *root, const ylem_extent *extent, int axis,
                           bool is_high);

#endif
