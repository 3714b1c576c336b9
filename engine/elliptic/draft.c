#include "elliptic/draft.h"

#include "base/error.h"
#include "elliptic/composite.h"
#include "elliptic/newton.h"
#include "level/draft.h"

static const double TOLERANCE = 1e-11;

static ylem_status check_unknown(const ylem_field_set *fields, int field, int rank,
                                 ylem_error *error) {
  if (field >= 0 && field < YLEM_FIELD_LIMIT && fields->slot[field] != YLEM_ABSENT &&
      fields->slot[field] < fields->evolved && fields->first[field] == field &&
      fields->rank[field] == rank && rank < 2)
    return YLEM_OK;
  return YLEM_FAIL(error, YLEM_INVALID, "needs an evolved scalar or vector as its unknown");
}

static void keep_limit(ylem_system *system, const ylem_level *root) {
  if (isnan(system->outside)) system->outside = ylem_system_limit(system, root, root->storage.next);
}

static ylem_status solve_alone(const ylem_hierarchy *hierarchy, double t,
                               const ylem_equation *equation, ylem_solution *solution,
                               ylem_error *error) {
  const ylem_level *root = ylem_root(hierarchy);
  ylem_newton newton;
  ylem_status status = ylem_newton_init(&newton, root, equation, TOLERANCE, error);
  if (status == YLEM_OK) {
    keep_limit(&newton.system, root);
    ylem_system_load(&newton.system, root, root->storage.next, newton.system.unknown);
    status = ylem_newton_solve(&newton, hierarchy, YLEM_NEXT, t, false, error);
  }
  if (status == YLEM_OK) ylem_newton_report(&newton, solution);
  ylem_newton_release(&newton);
  return status;
}

static ylem_status solve_nested(const ylem_hierarchy *hierarchy, double t,
                                const ylem_equation *equation, ylem_solution *solution,
                                ylem_error *error) {
  ylem_composite composite;
  ylem_status status = ylem_composite_init(&composite, hierarchy, equation, error);
  if (status == YLEM_OK) {
    keep_limit(&composite.systems[0], ylem_root(hierarchy));
    status = ylem_composite_solve(&composite, hierarchy, YLEM_NEXT, t, false, solution, error);
  }
  ylem_composite_release(&composite);
  return status;
}

ylem_status ylem_draft_solution(const ylem_hierarchy *hierarchy, double t,
                                const ylem_equation *equation, ylem_solution *solution,
                                ylem_error *error) {
  YLEM_TRY(check_unknown(&ylem_root(hierarchy)->storage.layout.fields, equation->field,
                         equation->rank, error));
  FOR_BLOCKS(hierarchy, block) ylem_draft_copy(&block->level);
  return (hierarchy->count == 1 ? solve_alone : solve_nested)(hierarchy, t, equation, solution,
                                                              error);
}
