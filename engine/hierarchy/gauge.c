#include "base/error.h"
#include "hierarchy/agree.h"
#include "hierarchy/change.h"
#include "level/draft.h"

static ylem_status impose_again(ylem_hierarchy *hierarchy, double t, ylem_error *error) {
  if (!hierarchy->gauge.sets_lapse && !hierarchy->lapse_solver.solve) return YLEM_OK;
  FOR_BLOCKS(hierarchy, block) ylem_draft_copy(&block->level);
  return ylem_commit_drafts(hierarchy, t, error);
}

static ylem_status try_gauge(ylem_hierarchy *trial, const ylem_hierarchy *old, double t,
                             const ylem_gauge *gauge, ylem_error *error) {
  static const ylem_storage NO_FIELDS;
  ylem_field_set fields;
  YLEM_TRY(ylem_hierarchy_fields(old, gauge, &fields, error));
  YLEM_TRY(ylem_ranks_agree(ylem_gauge_compile(&trial->gauge, gauge, &fields, error), error));
  if (old->count && ylem_field_set_equal(&fields, &ylem_root(old)->storage.layout.fields))
    return impose_again(trial, t, error);
  ylem_extent extents[YLEM_MAX_BOXES];
  const int count = ylem_hierarchy_extents(old, extents);
  YLEM_TRY(ylem_trial_rebuild(trial, &fields, extents, count, error));
  for (int b = 0; b < trial->count; b++)
    ylem_draft_carried(&trial->blocks[b].level,
                       old->count ? &old->blocks[b].level.storage : &NO_FIELDS);
  return ylem_commit_drafts(trial, t, error);
}

ylem_status ylem_hierarchy_set_gauge(ylem_hierarchy *hierarchy, double t, const ylem_gauge *gauge,
                                     const ylem_lapse_solver *solver, ylem_error *error) {
  ylem_hierarchy trial = *hierarchy;
  trial.gauge = (ylem_compiled_gauge){0};
  trial.lapse_solver = solver ? *solver : (ylem_lapse_solver){0};
  return ylem_trial_conclude(hierarchy, &trial, try_gauge(&trial, hierarchy, t, gauge, error));
}

static void move_far_point(ylem_hierarchy *hierarchy, const double point[3]) {
  FOR(a) hierarchy->model.far_point[a] = hierarchy->blocks[0].level.far_point[a] = point[a];
}

ylem_status ylem_hierarchy_set_far_point(ylem_hierarchy *hierarchy, double t, const double point[3],
                                         ylem_error *error) {
  const double *far = hierarchy->model.far_point, former[3] = {far[0], far[1], far[2]};
  if (ylem_grid_is_rotated(&hierarchy->model.grid) || SUM(a, point[a] != former[a]) == 0)
    return YLEM_OK;
  move_far_point(hierarchy, point);
  const ylem_status status = impose_again(hierarchy, t, error);
  if (status != YLEM_OK) move_far_point(hierarchy, former);
  return status;
}
