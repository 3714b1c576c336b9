/* The one rank of a build without MPI: every combination over ranks is already complete. */
#include "base/ranks.h"

#include <string.h>

#define UNUSED __attribute__((unused))

int ylem_rank(void) { return 0; }
int ylem_rank_count(void) { return 1; }
int ylem_ranks_on_machine(void) { return 1; }
void ylem_ranks_leave(void) {}
void ylem_ranks_max(UNUSED double *values, UNUSED int count) {}
void ylem_ranks_add(UNUSED int64_t *values, UNUSED int count) {}
void ylem_ranks_merge(UNUSED double *values, UNUSED size_t count) {}
void ylem_ranks_broadcast(UNUSED void *data, UNUSED size_t bytes) {}
ylem_status ylem_ranks_agree(ylem_status status, UNUSED ylem_error *error) { return status; }
void ylem_exchange_begin(UNUSED ylem_exchange *exchange) {}
void ylem_exchange_end(UNUSED ylem_exchange *exchange) {}

void ylem_ranks_gather(const double *values, size_t offset, size_t count, double *whole,
                       UNUSED size_t total) {
  memcpy(whole + offset, values, count * sizeof *values);
}
