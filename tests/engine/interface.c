/* The public header, as a program in C uses it. */
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/checkpoint.h"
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

START_TEST(random_boxes_are_made_or_refused) {
  ylem_config config = small_config((ylem_symmetry)_i);
  config.n[0] = config.n[1] = config.n[2] = 10;
  ylem_sim *sim = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, NULL, &sim, &error), YLEM_OK);
  int accepted = 0;
  for (uint64_t draw = 0, bits = 0; draw < 100; draw++) {
    ylem_refinement boxes[YLEM_MAX_BOXES + 2] = {{.level = 1}, {.level = 1 + (int)(draw % 2)}};
    for (int n = 0; n < 6; n++) {
      bits = ylem_hash(bits, draw);
      ylem_refinement *box = &boxes[n / 3];
      const uint64_t percent = bits / 201 % 100;
      box->centre[n % 3] =
          n >= 3 && draw % 2 ? boxes[0].centre[n % 3] : pow((double)(bits % 201) / 100 - 1, 3) * 4;
      box->size[n % 3] = (3 + (double)percent / 30) * (n < 3 ? 1 : 1.2) / pow(box->level, 2);
    }
    const int before = ylem_sim_boxes(sim, boxes + 2);
    const ylem_status status = ylem_sim_refine(sim, boxes, 1 + (int)(draw / 2 % 2), &error);
    ck_assert(status == YLEM_OK ||
              (status == YLEM_INVALID && ylem_sim_boxes(sim, boxes) == before));
    accepted += status == YLEM_OK;
    if (draw % 10 == 0) ck_assert_int_eq(ylem_sim_step(sim, INFINITY, &error), YLEM_OK);
    ck_assert_double_eq_tol(mean_of(sim, YLEM_K), -3 / (1 + 2 * ylem_sim_progress(sim).t), 1e-4);
  }
  ck_assert(accepted > 10 && accepted < 100);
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

static double next_step(ylem_sim *sim) {
  ylem_error error;
  ck_assert_int_eq(ylem_sim_step(sim, INFINITY, &error), YLEM_OK);
  return ylem_sim_progress(sim).dt;
}

START_TEST(a_saved_mark_goes_on_as_its_simulation_did) {
  char path[] = "/tmp/ylem-test-XXXXXX";
  close(mkstemp(path));
  const ylem_config config = small_config((ylem_symmetry)_i);
  const ylem_gauge gauge = busy_gauge();
  ylem_sim *sim = NULL;
  ylem_mark *mark = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, &gauge, &sim, &error), YLEM_OK);
  next_step(sim);
  ck_assert_int_eq(ylem_sim_mark(sim, &mark, &error), YLEM_OK);
  const double dt = next_step(sim), e_folds = mean_of(sim, YLEM_OWN);
  ck_assert_int_eq(ylem_sim_set_gauge(sim, NULL, &error), YLEM_OK);
  ck_assert_int_eq(ylem_sim_save_mark(sim, mark, path, NULL, &error), YLEM_OK);
  ck_assert_int_eq(ylem_sim_set_gauge(sim, &gauge, &error), YLEM_OK);
  ck_assert_int_eq(ylem_sim_restore(sim, path, &error), YLEM_OK);
  ck_assert_double_eq(next_step(sim), dt);
  ck_assert_double_eq(mean_of(sim, YLEM_OWN), e_folds);
  ylem_mark_destroy(mark);
  ylem_sim_destroy(sim);
  unlink(path);
}
END_TEST

START_TEST(a_gauge_that_is_not_finite_is_named) {
  ylem_config config = small_config(YLEM_SPHERICAL);
  if (_i / 2) config.scheme = YLEM_VACUUM;
  const ylem_node node = {.op = YLEM_OP_CONSTANT, .value = _i % 2 ? NAN : INFINITY};
  const ylem_gauge gauge = {
      .nodes = &node, .node_count = 1, .lapse_rate = 1, .lapse_stiffness = 1, .relaxation = 1};
  ylem_sim *sim = NULL;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_create(&config, &gauge, &sim, &error), YLEM_OK);
  ck_assert_int_eq(ylem_sim_step(sim, 1e9, &error), YLEM_BROKE_DOWN);
  ck_assert_ptr_nonnull(strstr(error.message, "alpha is not finite"));
  ck_assert_ptr_nonnull(strstr(error.message, "in the step to t = 0"));
  ck_assert_ptr_nonnull(strstr(error.message, "the gauge's formula"));
  ylem_sim_destroy(sim);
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
  tcase_add_loop_test(tests, random_boxes_are_made_or_refused, 0, YLEM_PLANAR + 1);
  tcase_add_loop_test(tests, nonsense_in_a_configuration_is_refused, 0, 12);
  tcase_add_loop_test(tests, a_saved_mark_goes_on_as_its_simulation_did, 0, YLEM_PLANAR + 1);
  tcase_add_loop_test(tests, a_gauge_that_is_not_finite_is_named, 0, 4);
  tcase_add_loop_test(tests, random_graphs_are_run_or_refused, 0, YLEM_PLANAR + 1);
  return tests;
}
