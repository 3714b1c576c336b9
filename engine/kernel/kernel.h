/* The vectorised sweeps over the grid. They are compiled once for each instruction set.
 * Every thread of a parallel region calls them together, and they share out the work. */
#ifndef YLEM_KERNEL_KERNEL_H
#define YLEM_KERNEL_KERNEL_H

#include "formula/program.h"
#include "grid/ghosts.h"

/* What all sweeps work on. */
typedef struct {
  const ylem_config *config;
  const ylem_grid *grid;
  const ylem_layout *layout;
  const ylem_ghosts *ghosts;
} ylem_domain;

/* The outputs of the routine that says what a gauge asks of the time step. */
enum { LAPSE_STIFFNESS, SHIFT_STIFFNESS, RELAXATION, OTHER_DENSITY, YLEM_GAUGE_LIMITS };

/* to = base + h · rate(from) */
typedef struct {
  const double *from, *base;
  double *to;
  double h;
  double damping; /* the weight of the dissipation; never 0 with a shift */
  double *sum;    /* in the third stage: y₁ on entry, the base of the fourth on exit */
  const ylem_program *gauge;
  const int *gauge_fields; /* whose rates it gives; further outputs are a stress */
  int gauge_field_count;
  bool is_last;
} ylem_stage;

#define YLEM_NO_CELL INT64_MAX

/* What a sweep found. Where several cells qualify it names the first, whatever the thread order. */
typedef struct {
  int64_t repairs, repaired_cell;
  int64_t failure; /* cell number * YLEM_FIELD_LIMIT + field */
} ylem_report;

#define YLEM_EMPTY_REPORT ((ylem_report){.repaired_cell = YLEM_NO_CELL, .failure = YLEM_NO_CELL})

/* Receives outputs[o][0..count) for the cells from (i, j, k) on. A row goes to one thread, in
 * order. */
typedef void (*ylem_sink)(void *context, int i, int j, int k, int count,
                          const double *const *outputs);

typedef struct {
  const char *name;
  int lanes;
  /* Takes a Runge-Kutta stage in a box. Like `recover`, it also fills the ghosts along x. */
  void (*advance)(const ylem_domain *domain, const ylem_stage *stage, const ylem_box *box,
                  ylem_report *report);
  /* Checks a state whose evolved fields were written from outside, and derives the others. */
  void (*recover)(const ylem_domain *domain, double *state, ylem_report *report);
  /* The largest CFL rate among this thread's cells: see cfl.h. */
  double (*cfl_rate)(const ylem_domain *domain, const double *state, const ylem_program *limits);
  void (*evaluate)(const ylem_domain *domain, const double *state, const ylem_routine *routine,
                   const double *uniform, ylem_sink sink, void *context);
} ylem_kernel;

extern const ylem_kernel ylem_kernel_baseline, ylem_kernel_avx2, ylem_kernel_avx512;

/* NULL, with an error, if YLEM_KERNEL names one that cannot run here. */
const ylem_kernel *ylem_choose_kernel(ylem_error *error);

#endif
