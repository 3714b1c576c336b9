/* The engine's Check suites, and what they share. */
#ifndef YLEM_TESTS_SUITES_H
#define YLEM_TESTS_SUITES_H

#include <check.h>

#include "ylem.h"

TCase *base_tests(void);
TCase *machine_tests(void);
TCase *interface_tests(void);
TCase *allocation_tests(void);
TCase *formula_tests(void);

/* A small grid of this symmetry, and a gauge with a shift, a mean and a field of its own. */
ylem_config small_config(ylem_symmetry symmetry);
ylem_gauge busy_gauge(void);

/* The mean of one field. */
double mean_of(const ylem_sim *sim, int field);

#endif
