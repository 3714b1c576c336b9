#include "evolve/refine.h"

#include "base/error.h"
#include "evolve/simulation.h"
#include "hierarchy/change.h"
#include "hierarchy/query.h"

ylem_status ylem_sim_set_extents(ylem_sim *sim, ylem_extent *extents, int count,
                                 ylem_error *error) {
  YLEM_TRY(ylem_check_agreed(ylem_extents_hash(extents, count), "boxes", error));
  YLEM_TRY(ylem_extents_arrange(&sim->hierarchy.model.grid, extents, &count, error));
  return ylem_hierarchy_regrid(&sim->hierarchy, sim->clock.t, extents, count, error);
}

ylem_status ylem_sim_refine(ylem_sim *sim, const ylem_refinement *boxes, int count,
                            ylem_error *error) {
  ylem_extent extents[YLEM_MAX_BOXES];
  if (count < 0 || count > YLEM_MAX_BOXES)
    return YLEM_FAIL(error, YLEM_INVALID, "there can be from 0 to %d boxes, not %d", YLEM_MAX_BOXES,
                     count);
  for (int n = 0; n < count; n++)
    YLEM_TRY(ylem_extent_of(&sim->hierarchy.model.grid, &boxes[n], &extents[n], error));
  return ylem_sim_set_extents(sim, extents, count, error);
}

int ylem_sim_boxes(const ylem_sim *sim, ylem_refinement boxes[YLEM_MAX_BOXES]) {
  const ylem_hierarchy *hierarchy = &sim->hierarchy;
  for (int b = 1; b < hierarchy->count; b++)
    boxes[b - 1] = ylem_extent_bounds(&hierarchy->model.grid, &hierarchy->blocks[b].extent);
  return hierarchy->count - 1;
}

ylem_status ylem_sim_tag(const ylem_sim *sim, const ylem_formula *formula, int levels,
                         ylem_extent regions[YLEM_MOST_REGIONS], int *count, ylem_error *error) {
  ylem_program program;
  YLEM_TRY(ylem_compile_for(&sim->hierarchy, sim->clock.t, formula, &program, error));
  const ylem_status status =
      ylem_tag_regions(&sim->hierarchy, &program, levels, regions, count, error);
  ylem_program_release(&program);
  return status;
}
