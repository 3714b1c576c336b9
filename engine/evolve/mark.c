#include "evolve/mark.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/memory.h"
#include "fluid/eos.h"

ylem_status ylem_sim_mark(const ylem_sim *sim, ylem_mark **mark, ylem_error *error) {
  const ylem_layout *layout = &sim->level.storage.layout;
  const size_t bytes = sizeof(ylem_mark) + (size_t)layout->size * sizeof(double);
  *mark = NULL;
  YLEM_TRY(ylem_ranks_agree(ylem_check_memory((double)bytes, error), error));
  ylem_mark *copy = ylem_allocate(1, bytes, error);
  const ylem_status status = ylem_ranks_agree(copy ? YLEM_OK : YLEM_NO_MEMORY, error);
  if (!copy || status != YLEM_OK) {
    free(copy);
    return status;
  }
  copy->config = sim->level.config;
  copy->config.eos = NULL;
  copy->eos_hash = ylem_eos_hash(sim->level.eos);
  copy->layout = *layout;
  copy->clock = sim->clock;
  ylem_storage_copy(layout, sim->level.storage.now, copy->values + layout->origin);
  *mark = copy;
  return YLEM_OK;
}

bool ylem_mark_fits(const ylem_mark *mark, const ylem_sim *sim) {
  const ylem_config *a = &mark->config, *b = &sim->level.config;
  bool is_same = a->symmetry == b->symmetry && a->stretch == b->stretch && a->w == b->w;
  for (int i = 0; i < 3; i++) is_same &= a->n[i] == b->n[i] && a->length[i] == b->length[i];
  return is_same && mark->eos_hash == ylem_eos_hash(b->eos);
}

ylem_status ylem_sim_rewind(ylem_sim *sim, const ylem_mark *mark, ylem_error *error) {
  const ylem_layout *layout = &sim->level.storage.layout;
  if (!ylem_field_set_equal(&layout->fields, &mark->layout.fields) ||
      layout->size != mark->layout.size || !ylem_mark_fits(mark, sim))
    return YLEM_FAIL(error, YLEM_INVALID, "the mark holds other fields, or another grid or fluid");
  ylem_storage_copy(layout, mark->values + layout->origin, sim->level.storage.now);
  sim->clock = mark->clock;
  return YLEM_OK;
}

void ylem_mark_destroy(ylem_mark *mark) { free(mark); }
