#include <stdlib.h>

#include "suites.h"

ylem_config small_config(ylem_symmetry symmetry) {
  ylem_config config = ylem_default_config();
  config.symmetry = symmetry;
  config.n[0] = config.n[1] = config.n[2] = 6;
  return config;
}

ylem_gauge busy_gauge(void) {
  static const ylem_node NODES[] = {{.op = YLEM_OP_FIELD, .a = YLEM_K},
                                    {.op = YLEM_OP_MEAN, .a = 1},
                                    {.op = YLEM_OP_SUBTRACT, .a = 2, .b = 1},
                                    {.op = YLEM_OP_FIELD, .a = YLEM_CONNECTION}};
  return (ylem_gauge){.nodes = NODES,
                      .node_count = 4,
                      .lapse_rate = 3,
                      .shift_rate = {4},
                      .own = {{.name = "e_folds"}},
                      .own_count = 1,
                      .own_rate = {1}};
}

double mean_of(const ylem_sim *sim, int field) {
  const ylem_formula formula = {&(ylem_node){.op = YLEM_OP_FIELD, .a = field}, 1, &(int){1}, 1};
  ylem_summary summary;
  ylem_error error;
  ck_assert_int_eq(ylem_sim_summarise(sim, &formula, &summary, &error), YLEM_OK);
  return summary.mean;
}

int main(void) {
  Suite *suite = suite_create("engine");
  TCase *const cases[] = {base_tests(), machine_tests(), interface_tests(), allocation_tests(),
                          formula_tests()};
  for (size_t n = 0; n < sizeof cases / sizeof cases[0]; n++) {
    tcase_set_timeout(cases[n], 300);
    suite_add_tcase(suite, cases[n]);
  }
  SRunner *runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const int failures = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
