/* Sums, stencils, reconstruction and primitives, against exact answers. */
#include "base/exact_sum.h"
#include "fluid/primitives.h"
#include "fluid/reconstruct.h"
#include "grid/stencil.h"
#include "suites.h"

START_TEST(exact_sums_lose_nothing) {
  const double terms[] = {1e300, 1, -1e300, 1e-300, -1, 3e-300};
  ylem_exact_sum sum = {{0}};
  for (int n = 0; n < 6; n++) ylem_exact_sum_add(&sum, terms[n]);
  ck_assert_double_eq(ylem_exact_sum_value(&sum), 1e-300 + 3e-300);
}
END_TEST

/* Of the first derivative (0) or the second (1) of eˣ at 0. */
static double stencil_error(int derivative, int order, double h) {
  Line f;
  FOR_OFFSETS(o) AT(f, o) = exp(o * h);
  return fabs(1 - (derivative ? second_scale(order) * second_difference(&f, order) / (h * h)
                              : first_scale(order) * first_difference(&f, order) / h));
}

START_TEST(stencils_have_their_order) {
  const int order = 4 + 2 * (_i / 2), derivative = _i % 2;
  const double ratio =
      stencil_error(derivative, order, 0.2) / stencil_error(derivative, order, 0.1);
  ck_assert_double_eq_tol(log2(ratio), order, 0.05);
}
END_TEST

/* From the cell averages of eˣ to its value at a face. */
static double face_error(double h) {
  const double mean = (exp(h) - 1) / h;
  return fabs(1 - mean * mp5(exp(-3 * h), exp(-2 * h), exp(-h), 1, exp(h), 0));
}

START_TEST(mp5_is_fifth_order_and_does_not_overshoot) {
  ck_assert_double_eq_tol(log2(face_error(0.1) / face_error(0.05)), 5, 0.1);
  ck_assert_double_eq(mp5(0, 0, 0, 1, 1, 0), 0);
  ck_assert_double_eq(mp5(0, 0, 1, 1, 1, 0), 1);
}
END_TEST

START_TEST(primitives_invert_the_conserved_variables) {
  const Tensor flat = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const double w = (_i + 1) / 6.0;
  for (int halvings = 0; halvings < 12; halvings++) {
    const double v = 1 - ldexp(1, -halvings), inertia = (1 + w) / (1 - v * v);
    double found[3];
    find_velocity(&flat, (const double[]){inertia - w, 0, 0.6 * inertia * v, 0.8 * inertia * v}, w,
                  found);
    ck_assert_double_eq_tol(found[2], 0.8 * v, 1e-10);
  }
}
END_TEST

TCase *base_tests(void) {
  TCase *tests = tcase_create("base");
  tcase_add_test(tests, exact_sums_lose_nothing);
  tcase_add_loop_test(tests, stencils_have_their_order, 0, 4);
  tcase_add_test(tests, mp5_is_fifth_order_and_does_not_overshoot);
  tcase_add_loop_test(tests, primitives_invert_the_conserved_variables, 0, 6);
  return tests;
}
