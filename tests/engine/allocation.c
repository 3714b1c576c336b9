/* Fails each allocation in turn. Under the sanitizers, this also shows that nothing leaks. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "evolve/refine.h"
#include "evolve/solve.h"
#include "io/checkpoint.h"
#include "suites.h"

static int allocations_left = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size);

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
  return allocations_left-- == 0 ? ENOMEM : __real_posix_memalign(memory, alignment, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

typedef struct {
  ylem_sim *sim;
  ylem_mark *mark;
  char *notes;
} Owned;

static ylem_status live_a_life(Owned *owned, const char *path, ylem_error *error) {
  const ylem_config config = small_config(YLEM_OCTANT);
  const ylem_gauge gauge = busy_gauge();
  const ylem_formula formula = {gauge.nodes, gauge.node_count, &(int){2}, 1};
  ylem_horizon horizon;
  YLEM_TRY(ylem_sim_create(&config, NULL, &owned->sim, error));
  YLEM_TRY(ylem_sim_refine(owned->sim, &(ylem_refinement){1, .size = {5, 5, 5}}, 1, error));
  YLEM_TRY(ylem_sim_set_gauge(owned->sim, &gauge, error));
  YLEM_TRY(ylem_sim_assign(owned->sim, &formula, &(int){YLEM_K}, error));
  YLEM_TRY(ylem_sim_step(owned->sim, 1, error));
  YLEM_TRY(ylem_sim_mark(owned->sim, &owned->mark, error));
  YLEM_TRY(ylem_sim_find_horizon(owned->sim, &(ylem_surface){.degree = 2, .modes = {2}}, &horizon,
                                 error));
  YLEM_TRY(ylem_sim_checkpoint(owned->sim, path, "notes", error));
  YLEM_TRY(ylem_checkpoint_notes(path, &owned->notes, error));
  YLEM_TRY(ylem_sim_refine(owned->sim, &(ylem_refinement){1, .size = {8, 5, 5}}, 1, error));
  YLEM_TRY(ylem_sim_save_mark(owned->sim, owned->mark, path, NULL, error));
  YLEM_TRY(ylem_sim_rewind(owned->sim, owned->mark, error));
  ylem_extent regions[YLEM_MOST_REGIONS];
  YLEM_TRY(ylem_sim_tag(owned->sim, &formula, 2, regions, &(int){0}, error));
  YLEM_TRY(ylem_sim_refine(owned->sim, NULL, 0, error));
  return ylem_sim_restore(owned->sim, path, error);
}

/* ∇²α − α + 1 = 0, once as an equation and then as the slicing, without boxes and with them. */
static ylem_status solve_equations(Owned *owned, ylem_symmetry symmetry, ylem_error *error) {
  static const ylem_node NODES[] = {{YLEM_OP_FIELD, YLEM_ALPHA, 1, 1, 0},
                                    {YLEM_OP_FIELD, YLEM_ALPHA, 2, 2, 0},
                                    {YLEM_OP_FIELD, YLEM_ALPHA, 3, 3, 0},
                                    {YLEM_OP_FIELD, YLEM_ALPHA, 0, 0, 0},
                                    {YLEM_OP_CONSTANT, 0, 0, 0, 1},
                                    {YLEM_OP_CONSTANT, 0, 0, 0, -1},
                                    {YLEM_OP_ADD, 1, 2, 0, 0},
                                    {YLEM_OP_ADD, 7, 3, 0, 0},
                                    {YLEM_OP_SUBTRACT, 8, 4, 0, 0},
                                    {YLEM_OP_ADD, 9, 5, 0, 0}};
  double cubics[YLEM_EOS_PIECES][4] = {{0}};
  for (int piece = 0; piece < YLEM_EOS_PIECES; piece++) cubics[piece][0] = 0.3;
  const ylem_equation equation = {.nodes = NODES,
                                  .node_count = 10,
                                  .field = YLEM_ALPHA,
                                  .residual = {10},
                                  .size = {5},
                                  .jacobian = {{{6, [YLEM_BEND] = 5, 0, 0, 5, 0, 5}}},
                                  .is_linear = true,
                                  .outside = 1};
  ylem_config config = small_config(symmetry);
  config.eos = &(ylem_eos){10, 1, cubics[0]};
  ylem_solution solution;
  YLEM_TRY(ylem_sim_create(&config, NULL, &owned->sim, error));
  YLEM_TRY(ylem_sim_solve(owned->sim, &equation, &solution, error));
  if (symmetry == YLEM_SPHERICAL) {
    YLEM_TRY(ylem_sim_refine(owned->sim, &(ylem_refinement){1, .size = {5, 5, 5}}, 1, error));
    YLEM_TRY(ylem_sim_solve(owned->sim, &equation, &solution, error));
  }
  YLEM_TRY(ylem_sim_set_elliptic_gauge(owned->sim, &(ylem_gauge){0}, &equation, error));
  return ylem_sim_refine(owned->sim, NULL, 0, error);
}

START_TEST(every_failed_allocation_is_reported_and_survived) {
  char path[] = "/tmp/ylem-test-XXXXXX";
  close(mkstemp(path));
  int failures = 0;
  for (bool has_failed = true; has_failed; failures++) {
    Owned owned = {0};
    ylem_error error;
    allocations_left = failures;
    const ylem_status status =
        _i == 0 ? live_a_life(&owned, path, &error)
                : solve_equations(&owned, _i == 1 ? YLEM_SPHERICAL : YLEM_OCTANT, &error);
    has_failed = allocations_left < 0;
    allocations_left = -1;
    ck_assert_int_eq(status, has_failed ? YLEM_NO_MEMORY : YLEM_OK);
    if (owned.sim) ck_assert_int_eq(ylem_sim_step(owned.sim, 1, &error), YLEM_OK);
    ylem_sim_destroy(owned.sim);
    ylem_mark_destroy(owned.mark);
    free(owned.notes);
  }
  unlink(path);
  ck_assert_int_gt(failures, 50);
}
END_TEST

TCase *allocation_tests(void) {
  TCase *tests = tcase_create("allocation");
  tcase_add_loop_test(tests, every_failed_allocation_is_reported_and_survived, 0, 3);
  return tests;
}
