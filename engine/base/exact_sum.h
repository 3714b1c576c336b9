/* A sum of doubles without rounding, so that its value does not depend on the order of the terms,
 * nor therefore on the number of threads or ranks. */
#ifndef YLEM_BASE_EXACT_SUM_H
#define YLEM_BASE_EXACT_SUM_H

#include <stdint.h>

enum { YLEM_SUM_DIGITS = 72 };

/* A fixed-point number in base 2³² that spans all doubles. Sums add digit by digit. */
typedef struct {
  int64_t digit[YLEM_SUM_DIGITS];
} ylem_exact_sum;

/* The term must be finite. There is room for 2³⁰ of them. */
void ylem_exact_sum_add(ylem_exact_sum *sum, double term);
double ylem_exact_sum_value(const ylem_exact_sum *sum);

#endif
