/* Making and freeing the blocks of a hierarchy. */
#include "hierarchy/hierarchy.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "fluid/eos.h"
#include "grid/refined.h"
#include "hierarchy/transfer.h"

ylem_status ylem_hierarchy_init(ylem_hierarchy *hierarchy, const ylem_config *config,
                                ylem_error *error) {
  *hierarchy = (ylem_hierarchy){.model.config = *config};
  ylem_level *model = &hierarchy->model;
  FOR(a) model->far_point[a] = config->length[a] / 2;
  YLEM_TRY(
      ylem_eos_copy(config->scheme == YLEM_VACUUM ? NULL : config->eos, &hierarchy->eos, error));
  model->config.eos = hierarchy->eos;
  model->kernel = ylem_choose_kernel(error);
  return model->kernel ? ylem_grid_init(&model->grid, config, error) : YLEM_INVALID;
}

ylem_status ylem_hierarchy_fields(const ylem_hierarchy *hierarchy, const ylem_gauge *gauge,
                                  ylem_field_set *fields, ylem_error *error) {
  YLEM_TRY(ylem_field_set_init(fields, hierarchy->model.config.scheme, gauge, error));
  if (hierarchy->eos) ylem_field_set_add_eos(fields);
  return YLEM_OK;
}

int ylem_hierarchy_extents(const ylem_hierarchy *hierarchy, ylem_extent extents[YLEM_MAX_BOXES]) {
  for (int b = 1; b < hierarchy->count; b++) extents[b - 1] = hierarchy->blocks[b].extent;
  return hierarchy->count > 0 ? hierarchy->count - 1 : 0;
}

/* ---- Laying out ---- */

static ylem_status lay_out_block(ylem_block *block, const ylem_level *model,
                                 const ylem_field_set *fields, ylem_error *error) {
  ylem_level *level = &block->level;
  *level = *model;
  if (block->extent.level)
    YLEM_TRY(ylem_grid_refine(&level->grid, &model->grid, &block->extent, error));
  const ylem_axis *axis = level->grid.axis;
  const double cells = (double)axis[0].cells * axis[1].cells * axis[2].cells;
  if (cells > 1e14)
    return YLEM_FAIL(error, YLEM_NO_MEMORY, "%d × %d × %d cells need over %.0f GB of memory",
                     axis[0].cells, axis[1].cells, axis[2].cells, cells * 432 / 1e9);
  level->storage.layout = ylem_layout_of(&level->grid, fields, level->kernel->lanes);
  if (block->extent.level)
    block->restricted = (ylem_parcel){ylem_restricted_cells(&level->grid), fields->evolved, NULL};
  return YLEM_OK;
}

static const ylem_block *find_same(const ylem_hierarchy *old, const ylem_extent *extent,
                                   const ylem_field_set *fields) {
  for (int b = 0; b < old->count; b++) {
    const ylem_block *block = &old->blocks[b];
    if (ylem_extent_equal(&block->extent, extent) &&
        ylem_field_set_equal(&block->level.storage.layout.fields, fields))
      return block;
  }
  return NULL;
}

static void link_to_parent(ylem_hierarchy *trial, int b, int parent_number) {
  ylem_block *block = &trial->blocks[b], *parent = &trial->blocks[parent_number];
  ylem_cover *cover = &trial->covers[b];
  block->parent = parent_number;
  FOR(a) {
    const int offset =
        (int)ylem_extent_offset(&trial->model.grid, &block->extent, &parent->extent, a);
    block->offset[a] = cover->covered.first[a] = offset;
    cover->covered.end[a] = offset + (int)(block->extent.end[a] - block->extent.first[a]);
    cover->replaced.first[a] = offset + block->restricted.box.first[a];
    cover->replaced.end[a] = offset + block->restricted.box.end[a];
  }
  if (parent->end_child == 0) parent->first_child = b;
  parent->end_child = b + 1;
  parent->level.grid.covers = &trial->covers[parent->first_child];
  parent->level.grid.cover_count = parent->end_child - parent->first_child;
}

ylem_status ylem_trial_lay_out(ylem_hierarchy *trial, const ylem_field_set *fields,
                               const ylem_extent *extents, int count, ylem_error *error) {
  const ylem_hierarchy old = *trial;
  trial->edition++;
  trial->count = 0;
  trial->is_split = false;
  trial->blocks = ylem_allocate((size_t)count + 1, sizeof(ylem_block), error);
  trial->covers = ylem_allocate((size_t)count + 1, sizeof(ylem_cover), error);
  if (!trial->blocks || !trial->covers) return YLEM_NO_MEMORY;
  for (int b = 0; b <= count; b++) {
    ylem_block *block = &trial->blocks[trial->count++];
    if (b > 0) block->extent = extents[b - 1];
    const ylem_block *same = find_same(&old, &block->extent, fields);
    if (same)
      *block = *same;
    else
      YLEM_TRY(lay_out_block(block, &trial->model, fields, error));
    block->first_child = block->end_child = block->level.grid.cover_count = 0;
    trial->is_split |= block->level.grid.is_split;
    if (b > 0)
      link_to_parent(trial, b,
                     1 + ylem_extent_parent(&trial->model.grid, &block->extent, extents, count));
  }
  return YLEM_OK;
}

/* ---- Memory ---- */

static int registers_of(const ylem_block *block) { return block->extent.level ? 3 : 2; }

static double block_bytes(const ylem_block *block) {
  ylem_shell shell;
  return sizeof(double) * (registers_of(block) * (double)block->level.storage.layout.size +
                           (double)ylem_shell_plan(&shell, &block->level) +
                           (double)ylem_parcel_stride(&block->restricted, 3));
}

/* Blocks take their steps in turn, and so share one workspace. Only those of a spherical grid may
 * have to take each stage together. */
static bool shares_workspace(const ylem_hierarchy *hierarchy) {
  return hierarchy->model.grid.symmetry != YLEM_SPHERICAL;
}

static ptrdiff_t workspace_of(const ylem_block *block) {
  return ylem_workspace_size(&block->level.grid, &block->level.storage.layout);
}

static ptrdiff_t workspace_needed(const ylem_hierarchy *hierarchy) {
  ptrdiff_t largest = 0, total = 0;
  FOR_BLOCKS(hierarchy, block) {
    total += workspace_of(block);
    if (workspace_of(block) > largest) largest = workspace_of(block);
  }
  return shares_workspace(hierarchy) ? largest : total;
}

double ylem_hierarchy_bytes(const ylem_hierarchy *hierarchy) {
  double bytes = sizeof(double) * (double)workspace_needed(hierarchy);
  FOR_BLOCKS(hierarchy, block) bytes += block_bytes(block);
  return bytes;
}

static double bytes_to_add(const ylem_hierarchy *trial) {
  const ptrdiff_t workspace = workspace_needed(trial);
  double bytes = workspace == trial->workspace_size ? 0 : sizeof(double) * (double)workspace;
  FOR_BLOCKS(trial, block)
  if (!block->level.storage.now) bytes += block_bytes(block);
  return bytes;
}

static ylem_status allocate_block(ylem_block *block, ylem_error *error) {
  YLEM_TRY(
      ylem_storage_init(&block->level.storage, &block->level.grid, registers_of(block), error));
  if (!block->extent.level) return YLEM_OK;
  YLEM_TRY(ylem_shell_allocate(&block->shell, &block->level, error));
  block->restricted.values =
      ylem_allocate((size_t)ylem_parcel_stride(&block->restricted, 3), sizeof(double), error);
  return block->restricted.values ? YLEM_OK : YLEM_NO_MEMORY;
}

static ylem_status allocate(ylem_hierarchy *trial, ylem_error *error) {
  if (trial->workspace_size != workspace_needed(trial)) {
    trial->workspace_size = workspace_needed(trial);
    trial->workspace = ylem_allocate((size_t)trial->workspace_size, sizeof(double), error);
    if (!trial->workspace) return YLEM_NO_MEMORY;
  }
  double *workspace = trial->workspace;
  FOR_BLOCKS(trial, block) {
    if (!block->level.storage.now) YLEM_TRY(allocate_block(block, error));
    ylem_storage_attach(&block->level.storage, &block->level.grid, workspace);
    if (!shares_workspace(trial)) workspace += workspace_of(block);
  }
  return YLEM_OK;
}

ylem_status ylem_trial_rebuild(ylem_hierarchy *trial, const ylem_field_set *fields,
                               const ylem_extent *extents, int count, ylem_error *error) {
  YLEM_TRY(ylem_ranks_agree(ylem_trial_lay_out(trial, fields, extents, count, error), error));
  /* All ranks look before any rank's pages count against another. */
  YLEM_TRY(ylem_ranks_agree(ylem_check_memory(bytes_to_add(trial), error), error));
  return ylem_ranks_agree(allocate(trial, error), error);
}

/* ---- Freeing ---- */

const ylem_block *ylem_twin(const ylem_hierarchy *hierarchy, const ylem_block *block) {
  const double *memory = block->level.storage.memory[0];
  for (int b = 0; b < hierarchy->count && memory; b++)
    if (hierarchy->blocks[b].level.storage.memory[0] == memory) return &hierarchy->blocks[b];
  return NULL;
}

static void release_block(ylem_block *block) {
  ylem_storage_release(&block->level.storage);
  if (block->extent.level) ylem_grid_release(&block->level.grid);
  free(block->shell.memory);
  free(block->restricted.values);
}

static void release_unshared(ylem_hierarchy *loser, const ylem_hierarchy *winner) {
  const ylem_lapse_solver *solver = &loser->lapse_solver;
  if (loser->gauge.rates.uniform != winner->gauge.rates.uniform) ylem_gauge_release(&loser->gauge);
  if (solver->destroy && solver->context != winner->lapse_solver.context)
    solver->destroy(solver->context);
  if (loser->workspace != winner->workspace) free(loser->workspace);
  if (loser->covers != winner->covers) free(loser->covers);
  if (loser->blocks == winner->blocks) return;
  for (int b = 0; b < loser->count; b++)
    if (!ylem_twin(winner, &loser->blocks[b])) release_block(&loser->blocks[b]);
  free(loser->blocks);
}

ylem_status ylem_trial_conclude(ylem_hierarchy *hierarchy, ylem_hierarchy *trial,
                                ylem_status status) {
  if (status == YLEM_OK) {
    release_unshared(hierarchy, trial);
    *hierarchy = *trial;
  } else {
    release_unshared(trial, hierarchy);
    if (trial->edition != hierarchy->edition) hierarchy->edition = trial->edition + 1;
  }
  return status;
}

void ylem_hierarchy_release(ylem_hierarchy *hierarchy) {
  release_unshared(hierarchy, &(ylem_hierarchy){0});
  ylem_grid_release(&hierarchy->model.grid);
  free(hierarchy->eos);
}
