#include "evolve/mark.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "fluid/eos.h"

ylem_status ylem_sim_mark(const ylem_sim *sim, ylem_mark **mark, ylem_error *error) {
  const ylem_hierarchy *hierarchy = &sim->hierarchy;
  size_t bytes = sizeof(ylem_mark);
  FOR_BLOCKS(hierarchy, block) bytes += (size_t)block->level.storage.layout.size * sizeof(double);
  *mark = NULL;
  YLEM_TRY(ylem_ranks_agree(ylem_check_memory((double)bytes, error), error));
  ylem_mark *copy = ylem_allocate(1, bytes, error);
  const ylem_status status = ylem_ranks_agree(copy ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (!copy || status != YLEM_OK) {
    free(copy);
    return status;
  }
  copy->config = hierarchy->model.config;
  copy->config.eos = NULL;
  copy->eos_hash = ylem_eos_hash(hierarchy->eos);
  copy->fields = ylem_root(hierarchy)->storage.layout.fields;
  copy->lanes = hierarchy->model.kernel->lanes;
  copy->clock = sim->clock;
  copy->box_count = ylem_hierarchy_extents(hierarchy, copy->extents);
  double *values = copy->values;
  FOR_BLOCKS(hierarchy, block) {
    const ylem_storage *storage = &block->level.storage;
    ylem_storage_copy(&storage->layout, storage->now, values + storage->layout.origin);
    values += storage->layout.size;
  }
  *mark = copy;
  return YLEM_OK;
}

bool ylem_mark_fits(const ylem_mark *mark, const ylem_sim *sim) {
  const ylem_config *a = &mark->config, *b = &sim->hierarchy.model.config;
  bool is_same = a->symmetry == b->symmetry && a->stretch == b->stretch && a->w == b->w;
  for (int i = 0; i < 3; i++) is_same &= a->n[i] == b->n[i] && a->length[i] == b->length[i];
  return is_same && mark->lanes == sim->hierarchy.model.kernel->lanes &&
         mark->eos_hash == ylem_eos_hash(b->eos);
}

ylem_status ylem_sim_rewind(ylem_sim *sim, const ylem_mark *mark, ylem_error *error) {
  ylem_hierarchy *hierarchy = &sim->hierarchy, trial = *hierarchy;
  if (!ylem_field_set_equal(&ylem_root(hierarchy)->storage.layout.fields, &mark->fields) ||
      !ylem_mark_fits(mark, sim))
    return YLEM_FAIL(error, YLEM_INVALID, "the mark holds other fields, or another grid or fluid");
  YLEM_TRY(ylem_trial_conclude(
      hierarchy, &trial,
      ylem_trial_rebuild(&trial, &mark->fields, mark->extents, mark->box_count, error)));
  const double *values = mark->values;
  FOR_BLOCKS(hierarchy, block) {
    const ylem_storage *storage = &block->level.storage;
    ylem_storage_copy(&storage->layout, values + storage->layout.origin, storage->now);
    values += storage->layout.size;
  }
  sim->clock = mark->clock;
  return YLEM_OK;
}

void ylem_mark_destroy(ylem_mark *mark) { free(mark); }
