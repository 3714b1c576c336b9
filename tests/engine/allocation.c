/* Fails each allocation in turn. Under the sanitizers, this also shows that nothing leaks. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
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
  YLEM_TRY(ylem_sim_set_gauge(owned->sim, &gauge, error));
  YLEM_TRY(ylem_sim_assign(owned->sim, &formula, &(int){YLEM_K}, error));
  YLEM_TRY(ylem_sim_step(owned->sim, 1, error));
  YLEM_TRY(ylem_sim_mark(owned->sim, &owned->mark, error));
  YLEM_TRY(ylem_sim_find_horizon(owned->sim, &(ylem_surface){.degree = 2, .modes = {2}}, &horizon,
                                 error));
  YLEM_TRY(ylem_sim_checkpoint(owned->sim, path, "notes", error));
  YLEM_TRY(ylem_checkpoint_notes(path, &owned->notes, error));
  return ylem_sim_restore(owned->sim, path, error);
}

START_TEST(every_failed_allocation_is_reported_and_survived) {
  char path[] = "/tmp/ylem-test-XXXXXX";
  close(mkstemp(path));
  int failures = 0;
  for (bool has_failed = true; has_failed; failures++) {
    Owned owned = {0};
    ylem_error error;
    allocations_left = failures;
    const ylem_status status = live_a_life(&owned, path, &error);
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
  tcase_add_test(tests, every_failed_allocation_is_reported_and_survived);
  return tests;
}
