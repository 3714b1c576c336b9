#include "base/exact_sum.h"

#include <math.h>

enum { DIGIT_BITS = 32, UNITS_DIGIT = 37 };
static const double BASE = 4294967296.0;

void ylem_exact_sum_add(ylem_exact_sum *sum, double term) {
  int exponent = 0;
  frexp(term, &exponent);
  const int top = (exponent + UNITS_DIGIT * DIGIT_BITS) / DIGIT_BITS;
  double rest = ldexp(term, (UNITS_DIGIT - top) * DIGIT_BITS);
  for (int place = top; place > top - 3; place--) {
    const int64_t whole = (int64_t)rest;
    sum->digit[place] += whole;
    rest = (rest - (double)whole) * BASE;
  }
}

double ylem_exact_sum_value(const ylem_exact_sum *sum) {
  double value = 0;
  int64_t carry = 0;
  for (int place = 0; place < YLEM_SUM_DIGITS; place++) {
    /* Digits are brought into [−2³¹, 2³¹), so that large ones never cancel. */
    const int64_t total = sum->digit[place] + carry;
    const int64_t digit = (int32_t)(uint32_t)total;
    carry = (total - digit) / (int64_t)BASE;
    if (digit) value += ldexp((double)digit, (place - UNITS_DIGIT) * DIGIT_BITS);
  }
  return value;
}
