/* Moving the fields onto other boxes. */
#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/threads.h"
#include "hierarchy/agree.h"
#include "hierarchy/change.h"
#include "hierarchy/transfer.h"
#include "level/draft.h"

/* Planes that pass through a parcel at a time, so that no rank holds a whole box. */
enum { LAYER = 16 };

static ylem_box layer_of(ylem_box box, int first) {
  box.first[2] = first;
  if (first + LAYER < box.end[2]) box.end[2] = first + LAYER;
  return box;
}

static ylem_box all_cells(const ylem_grid *grid) {
  return (ylem_box){.end = {grid->axis[0].cells, grid->axis[1].cells, grid->axis[2].cells}};
}

static void prolong_block(const ylem_block *block, const ylem_level *parent, ylem_parcel parcel) {
  const ylem_level *level = &block->level;
  const ylem_box cells = all_cells(&level->grid);
  for (int k = 0; k < cells.end[2]; k += LAYER) {
    const ylem_box layer = layer_of(cells, k);
    parcel.box = ylem_coarse_support(&level->grid, &layer);
    ylem_parcel_read(&parcel, parent, parent->storage.next, block->offset);
    ON_THREADS(ylem_grid_wants_threads(&level->grid),
               ylem_prolong(level, &parcel, layer, level->storage.next));
  }
}

/* The cells of a block that an old one has too, when that is taken so many times round the periodic
 * box; and what to add to their indices there. Returns false if there are none. */
static bool find_overlap(const ylem_block *block, const ylem_block *old, const int laps[3],
                         ylem_box *overlap, int offset[3]) {
  const ylem_grid *grid = &block->level.grid;
  for (int a = 0; a < 3; a++) {
    const ylem_axis *whole = &grid->whole[a];
    if (laps[a] && !(whole->ghosts && whole->low == YLEM_EDGE_PERIODIC)) return false;
    const int64_t start = 2 * (old->extent.first[a] - block->extent.first[a]) +
                          laps[a] * ((int64_t)whole->cells << block->extent.level);
    const int64_t end = start + old->level.grid.axis[a].cells;
    if (start >= grid->axis[a].cells || end <= 0) return false;
    overlap->first[a] = start > 0 ? (int)start : 0;
    overlap->end[a] = end < grid->axis[a].cells ? (int)end : grid->axis[a].cells;
    offset[a] = (int)-start;
  }
  return true;
}

static void copy_overlaps(const ylem_block *block, const ylem_block *old, ylem_parcel parcel) {
  for (int way = 0; way < 27; way++) {
    const int laps[3] = {way % 3 - 1, way / 3 % 3 - 1, way / 9 - 1};
    ylem_box overlap;
    int offset[3];
    if (!find_overlap(block, old, laps, &overlap, offset)) continue;
    for (int k = overlap.first[2]; k < overlap.end[2]; k += LAYER) {
      parcel.box = layer_of(overlap, k);
      ylem_parcel_read(&parcel, &old->level, old->level.storage.now, offset);
      ylem_parcel_write(&parcel, &block->level, block->level.storage.next, (const int[3]){0});
    }
  }
}

static ylem_status draft_new_block(const ylem_block *block, const ylem_level *parent,
                                   const ylem_hierarchy *old, ylem_error *error) {
  const ylem_grid *grid = &block->level.grid;
  ylem_parcel parcel = {layer_of(all_cells(grid), 0), block->restricted.slots, NULL};
  FOR(a) parcel.box.end[a] += 2 * grid->axis[a].ghosts; /* room for a layer's support too */
  parcel.values = ylem_allocate((size_t)ylem_parcel_stride(&parcel, 3), sizeof(double), error);
  const ylem_status status = ylem_ranks_agree(parcel.values ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (parcel.values && status == YLEM_OK) {
    prolong_block(block, parent, parcel);
    FOR_BLOCKS(old, earlier)
    if (earlier->extent.level == block->extent.level) copy_overlaps(block, earlier, parcel);
  }
  free(parcel.values);
  return status;
}

static ylem_status try_boxes(ylem_hierarchy *trial, const ylem_hierarchy *old, double t,
                             const ylem_extent *extents, int count, ylem_error *error) {
  YLEM_TRY(
      ylem_trial_rebuild(trial, &ylem_root(old)->storage.layout.fields, extents, count, error));
  FOR_BLOCKS(trial, block) {
    if (ylem_twin(old, block))
      ylem_draft_copy(&block->level);
    else
      YLEM_TRY(draft_new_block(block, &trial->blocks[block->parent].level, old, error));
  }
  return ylem_commit_drafts(trial, t, error);
}

ylem_status ylem_hierarchy_regrid(ylem_hierarchy *hierarchy, double t, const ylem_extent *extents,
                                  int count, ylem_error *error) {
  bool is_same = count == hierarchy->count - 1;
  for (int n = 0; n < count && is_same; n++)
    is_same = ylem_extent_equal(&extents[n], &hierarchy->blocks[n + 1].extent);
  if (is_same) return YLEM_OK;
  ylem_hierarchy trial = *hierarchy;
  return ylem_trial_conclude(hierarchy, &trial,
                             try_boxes(&trial, hierarchy, t, extents, count, error));
}
