#include "hierarchy/tags.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "level/evaluate.h"

/* A byte for each cell of the whole block. */
typedef struct {
  const ylem_block *block;
  unsigned char *is_tagged;
} Tags;

static void tag(void *context, int i, int j, int k, int count, const double *const *outputs) {
  const Tags *tags = context;
  unsigned char *row = tags->is_tagged + ylem_grid_cell_number(&tags->block->level.grid, i, j, k);
  for (int n = 0; n < count; n++) row[n] = outputs[0][n] > 0;
}

/* The cells from this number on, as a box of the next level; false if none of it may be refined. */
static bool extent_of_run(const ylem_block *block, int64_t number, int cells, ylem_extent *run) {
  const ylem_grid *grid = &block->level.grid;
  run->level = block->extent.level + 1;
  for (int a = 0; a < 3; number /= grid->axis[a++].cells) {
    run->first[a] = 2 * block->extent.first[a] + number % grid->axis[a].cells;
    run->end[a] = run->first[a] + (a == 0 ? cells : 1);
    if (grid->whole[a].high != YLEM_EDGE_OPEN) continue;
    int64_t first = 0, end = 0;
    ylem_extent_limits(&grid->whole[a], run->level, &first, &end);
    if (run->end[a] > end) run->end[a] = end;
    if (run->first[a] < first || run->first[a] >= end) return false;
  }
  return true;
}

static ylem_status add_runs(const ylem_grid *root, const Tags *tags, int64_t cells,
                            ylem_extent *regions, int *count, ylem_error *error) {
  const int width = tags->block->level.grid.axis[0].cells;
  for (int64_t number = 0; number < cells; number++) {
    int length = 0;
    while (tags->is_tagged[number + length] && (length == 0 || (number + length) % width)) length++;
    ylem_extent run;
    if (length && extent_of_run(tags->block, number, length, &run))
      ylem_extents_add(root, run, regions, count);
    if (length) number += length - 1;
    if (*count == YLEM_MOST_REGIONS)
      return YLEM_FAIL(
          error, YLEM_INVALID,
          "the criterion picks out %d separate regions or more, and there can be %d boxes at most",
          YLEM_MOST_REGIONS, YLEM_MAX_BOXES);
  }
  return YLEM_OK;
}

static ylem_status tag_block(const ylem_grid *root, const ylem_block *block,
                             const ylem_program *program, ylem_extent *regions, int *count,
                             ylem_error *error) {
  const ylem_level *level = &block->level;
  const ylem_axis *axis = level->grid.axis;
  const int64_t cells = (int64_t)axis[0].cells * axis[1].cells * axis[2].cells;
  const size_t words = (size_t)cells / sizeof(double) + 1; /* which leaves a zero at the end */
  double *memory = ylem_allocate(words, sizeof(double), error);
  ylem_status status = ylem_ranks_agree(memory ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (memory && status == YLEM_OK) {
    Tags tags = {block, (unsigned char *)memory};
    ylem_evaluate_cells(level, level->storage.now, program, tag, &tags);
    if (level->grid.is_split) ylem_ranks_merge(memory, words);
    status = add_runs(root, &tags, cells, regions, count, error);
  }
  free(memory);
  return status;
}

ylem_status ylem_tag_regions(const ylem_hierarchy *hierarchy, const ylem_program *program,
                             int levels, ylem_extent regions[YLEM_MOST_REGIONS], int *count,
                             ylem_error *error) {
  *count = 0;
  FOR_BLOCKS(hierarchy, block)
  if (block->extent.level < levels && block->extent.level < YLEM_MAX_LEVELS)
    YLEM_TRY(tag_block(&hierarchy->model.grid, block, program, regions, count, error));
  return YLEM_OK;
}
