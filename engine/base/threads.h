/* Running a call on all threads, or on this one alone. */
#ifndef YLEM_BASE_THREADS_H
#define YLEM_BASE_THREADS_H

/* The call shares out its loops with `omp for`. OpenMP's own `if` clause would still set up a team,
 * with a system call, and that takes longer than a whole stage on a spherical grid. */
#define ON_THREADS(is_worth_it, call) \
  do { \
    if (is_worth_it) { \
      _Pragma("omp parallel") call; \
    } else { \
      call; \
    } \
  } while (0)

#endif
