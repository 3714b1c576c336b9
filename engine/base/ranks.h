/* All communication between MPI ranks. Without MPI there is one rank, and nothing to do. */
#ifndef YLEM_BASE_RANKS_H
#define YLEM_BASE_RANKS_H

#include "ylem.h"

int ylem_rank(void);
int ylem_rank_count(void);
int ylem_ranks_on_machine(void);

/* Makes this process rank 0 of 1 for good. A forked child must not call MPI. */
void ylem_ranks_leave(void);

/* Each replaces its values by their combination over all ranks. */
void ylem_ranks_max(double *values, int count);
void ylem_ranks_add(int64_t *values, int count);
/* For values that one rank has filled in and the others have left at +0. */
void ylem_ranks_merge(double *values, size_t count);

void ylem_ranks_broadcast(void *data, size_t bytes);

/* Assembles `total` values on the first rank, from pieces that tile them. A piece may be empty. */
void ylem_ranks_gather(const double *values, size_t offset, size_t count, double *whole,
                       size_t total);

/* If any rank has failed, gives all of them the error of the first that has. */
ylem_status ylem_ranks_agree(ylem_status status, ylem_error *error);

/* A swap with one other rank, in flight between `begin` and `end`. */
typedef struct {
  int peer;
  const double *outgoing;
  double *incoming;
  size_t outgoing_count, incoming_count;
  void *requests[2]; /* room for MPI's handles */
} ylem_exchange;

void ylem_exchange_begin(ylem_exchange *exchange);
void ylem_exchange_end(ylem_exchange *exchange);

#endif
