/* The public header, as a program in C uses it. */
#include <math.h>

#include "base/hash.h"
#include "suites.h"

START_TEST(a_universe_expands_in_every_symmetry) {
  const ylem_config config = small_config((ylem_symmetry)_i);
  const ylem_gauge gauge = busy_gauge();
  ylem_sim *sim = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, &gauge, &sim, &error), YLEM_OK);
  while (ylem_sim_progress(sim).t < 1.5) ck_assert_int_eq(ylem_sim_step(sim, 1.5, &error), YLEM_OK);
  ck_assert_double_eq(ylem_sim_progress(sim).t, 1.5);
  ck_assert_double_eq_tol(mean_of(sim, YLEM_W), 0.5, 1e-5);
  ck_assert_double_eq_tol(mean_of(sim, YLEM_OWN), -3 * log(2), 1e-4);
  ylem_sim_destroy(sim);
}
END_TEST

START_TEST(nonsense_in_a_configuration_is_refused) {
  ylem_config config = small_config(YLEM_OCTANT);
  double *const numbers[] = {&config.length[1], &config.stretch, &config.w,
                             &config.cfl,       &config.dt,      &config.dissipation};
  *numbers[_i / 2] = _i % 2 ? NAN : -1;
  ylem_sim *sim = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, NULL, &sim, &error), YLEM_INVALID);
  ck_assert_ptr_null(sim);
}
END_TEST

static int random_below(uint64_t *state, int limit) {
  *state = ylem_hash(*state, 1);
  return (int)(*state % (uint64_t)limit);
}

/* Mostly well formed, so that many graphs get past the checks and are run. */
static ylem_node random_node(uint64_t *state, int number) {
  const ylem_op op = (ylem_op)random_below(state, number > 1 ? YLEM_OP_COUNT : YLEM_OP_FAR);
  const int limit = op == YLEM_OP_FIELD ? YLEM_FIELD_COUNT : op < YLEM_OP_FAR ? 3 : number - 1;
  ylem_node node = {op, 1 + random_below(state, limit), 1 + random_below(state, limit % 4 + 1), 1,
                    0.5};
  int *const parts[] = {&node.a, &node.b, &node.c};
  if (random_below(state, 20) == 0) *parts[random_below(state, 3)] = random_below(state, 200) - 100;
  return node;
}

START_TEST(random_graphs_are_run_or_refused) {
  const ylem_config config = small_config((ylem_symmetry)_i);
  ylem_sim *sim = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, NULL, &sim, &error), YLEM_OK);
  uint64_t state = (uint64_t)_i;
  int accepted = 0;
  for (int round = 0; round < 1000; round++) {
    ylem_node nodes[8];
    for (int n = 0; n < 8; n++) nodes[n] = random_node(&state, n + 1);
    const ylem_formula formula = {nodes, 8, &(int){random_below(&state, 10)}, 1};
    ylem_summary summary;
    double value = 0;
    const ylem_status status = ylem_sim_summarise(sim, &formula, &summary, &error);
    ck_assert(status == YLEM_OK || status == YLEM_INVALID);
    ck_assert_int_eq(ylem_sim_sample(sim, &formula, (const double[]){1, -2, 30}, 1, &value, &error),
                     status);
    accepted += status == YLEM_OK;
  }
  ck_assert(accepted > 100 && accepted < 900);
  ylem_sim_destroy(sim);
}
END_TEST

TCase *interface_tests(void) {
  TCase *tests = tcase_create("interface");
  tcase_add_loop_test(tests, a_universe_expands_in_every_symmetry, 0, YLEM_PLANAR + 1);
  tcase_add_loop_test(tests, nonsense_in_a_configuration_is_refused, 0, 12);
  tcase_add_loop_test(tests, random_graphs_are_run_or_refused, 0, YLEM_PLANAR + 1);
  return tests;
}
