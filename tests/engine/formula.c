/* The functions of formulas, in every kernel that this processor runs, against the C library's. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "suites.h"

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static const char *const KERNELS[] = {"baseline", "avx2", "avx512"};

static const struct {
  ylem_op op;
  double (*exact)(double);
} UNARY[] = {{YLEM_OP_EXP, exp},   {YLEM_OP_LOG, log},   {YLEM_OP_SIN, sin},
             {YLEM_OP_COS, cos},   {YLEM_OP_TAN, tan},   {YLEM_OP_ASIN, asin},
             {YLEM_OP_ACOS, acos}, {YLEM_OP_ATAN, atan}, {YLEM_OP_SINH, sinh},
             {YLEM_OP_COSH, cosh}, {YLEM_OP_TANH, tanh}, {YLEM_OP_FLOOR, floor}};

static const struct {
  ylem_op op;
  double (*exact)(double, double);
} BINARY[] = {{YLEM_OP_POW, pow}, {YLEM_OP_ATAN2, atan2}, {YLEM_OP_FMOD, fmod}};

/* Each is also tried with a minus sign. SLEEF overflows two parts in a million before DBL_MAX. */
static const double SIZES[] = {0,     DBL_TRUE_MIN, DBL_MIN,  1e-9,  0.5, 0.7,     1,        2,
                               3,     17.3,         709.7,    710.2, 740, 3e9 + 1, 1e15 + 1, 1e22,
                               1e300, 1.7e308,      INFINITY, NAN};

static double argument(size_t n) { return n % 2 ? -SIZES[n / 2] : SIZES[n / 2]; }

/* The operands pass through the lapse, so that they count as varying. */
static double on_grid(const ylem_sim *sim, ylem_op op, double a, double b) {
  const ylem_node nodes[] = {{.op = YLEM_OP_FIELD, .a = YLEM_ALPHA},
                             {.op = YLEM_OP_CONSTANT, .value = a},
                             {.op = YLEM_OP_CONSTANT, .value = b},
                             {.op = YLEM_OP_WHERE, .a = 1, .b = 2, .c = 2},
                             {.op = op, .a = 4, .b = 3}};
  ylem_summary summary;
  ylem_error error;
  const ylem_formula formula = {nodes, 5, &(int){5}, 1};
  ck_assert_int_eq(ylem_sim_summarise(sim, &formula, &summary, &error), YLEM_OK);
  return summary.max;
}

static bool agrees(double found, double exact) {
  if (isnan(exact)) return isnan(found);
  if (isinf(exact) || exact == 0) return found == exact && !signbit(found) == !signbit(exact);
  return fabs(found - exact) <= 2 * fmax(DBL_EPSILON * fabs(exact), DBL_TRUE_MIN);
}

static void compare(const ylem_sim *sim, ylem_op op, double a, double b, double exact) {
  const double found = on_grid(sim, op, a, b);
  ck_assert_msg(agrees(found, exact), "operation %d of %g and %g gives %.17g, not %.17g", op, a, b,
                found, exact);
}

START_TEST(functions_agree_with_the_c_library) {
  const ylem_config config = small_config(YLEM_PLANAR);
  ylem_sim *sim = NULL;
  ylem_error error;
  setenv("YLEM_KERNEL", KERNELS[_i], 1);
  if (_i > 0 && !ylem_kernel_name(&error)) return;
  ck_assert_int_eq(ylem_sim_create(&config, NULL, &sim, &error), YLEM_OK);
  for (size_t i = 0; i < 2 * COUNT(SIZES); i++) {
    const double a = argument(i);
    for (size_t f = 0; f < COUNT(UNARY); f++) compare(sim, UNARY[f].op, a, 0, UNARY[f].exact(a));
    for (size_t j = 0; j < 2 * COUNT(SIZES); j++)
      for (size_t f = 0; f < COUNT(BINARY); f++)
        compare(sim, BINARY[f].op, a, argument(j), BINARY[f].exact(a, argument(j)));
  }
  ylem_sim_destroy(sim);
}

TCase *formula_tests(void) {
  TCase *tests = tcase_create("formula");
  tcase_add_loop_test(tests, functions_agree_with_the_c_library, 0, COUNT(KERNELS));
  return tests;
}
