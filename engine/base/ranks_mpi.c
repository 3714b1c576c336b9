/* The ranks of an MPI build. A program that has not started MPI is a single rank. */
#include "base/ranks.h"

#ifdef YLEM_MPI
#include <mpi.h>
#include <string.h>

/* MPI counts are ints. */
enum { LONGEST_MESSAGE = 1 << 27, HALO_TAG = 0x796c, OFFSET_TAG, PIECE_TAG };

_Static_assert(sizeof(MPI_Request) <= sizeof(void *), "ylem_exchange must have room for requests");

static bool has_left;

void ylem_ranks_leave(void) { has_left = true; }

static bool is_running(void) {
  if (has_left) return false;
  int started = 0, finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started && !finished;
}

int ylem_rank(void) {
  int rank = 0;
  if (is_running()) MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int ylem_rank_count(void) {
  int count = 1;
  if (is_running()) MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

int ylem_ranks_on_machine(void) {
  if (ylem_rank_count() == 1) return 1;
  MPI_Comm machine = MPI_COMM_NULL;
  int count = 1;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &count);
  MPI_Comm_free(&machine);
  return count;
}

static int piece(size_t total, size_t done) {
  return total - done < LONGEST_MESSAGE ? (int)(total - done) : LONGEST_MESSAGE;
}

static void combine(void *values, int count, MPI_Datatype type, MPI_Op operation) {
  if (ylem_rank_count() > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, MPI_COMM_WORLD);
}

void ylem_ranks_max(double *values, int count) { combine(values, count, MPI_DOUBLE, MPI_MAX); }
void ylem_ranks_add(int64_t *values, int count) { combine(values, count, MPI_INT64_T, MPI_SUM); }

void ylem_ranks_merge(double *values, size_t count) {
  for (size_t done = 0; done < count; done += LONGEST_MESSAGE)
    combine(values + done, piece(count, done), MPI_UINT64_T, MPI_BOR);
}

void ylem_ranks_broadcast(void *data, size_t bytes) {
  for (size_t done = 0; done < bytes && ylem_rank_count() > 1; done += LONGEST_MESSAGE)
    MPI_Bcast((char *)data + done, piece(bytes, done), MPI_BYTE, 0, MPI_COMM_WORLD);
}

static void send_piece(const double *values, uint64_t offset, int count) {
  MPI_Send(&offset, 1, MPI_UINT64_T, 0, OFFSET_TAG, MPI_COMM_WORLD);
  MPI_Send(values, count, MPI_DOUBLE, 0, PIECE_TAG, MPI_COMM_WORLD);
}

/* From whichever rank is ready. Returns how many values came. */
static size_t receive_piece(double *whole, size_t total) {
  uint64_t offset = 0;
  int count = 0;
  MPI_Status status;
  MPI_Recv(&offset, 1, MPI_UINT64_T, MPI_ANY_SOURCE, OFFSET_TAG, MPI_COMM_WORLD, &status);
  MPI_Recv(whole + offset, piece(total, offset), MPI_DOUBLE, status.MPI_SOURCE, PIECE_TAG,
           MPI_COMM_WORLD, &status);
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  return (size_t)count;
}

void ylem_ranks_gather(const double *values, size_t offset, size_t count, double *whole,
                       size_t total) {
  if (ylem_rank() == 0) {
    memcpy(whole + offset, values, count * sizeof *values);
    for (size_t done = count; done < total;) done += receive_piece(whole, total);
  } else {
    for (size_t done = 0; done < count; done += LONGEST_MESSAGE)
      send_piece(values + done, offset + done, piece(count, done));
  }
  /* No piece of the next call may be taken for one of this. */
  if (ylem_rank_count() > 1) MPI_Barrier(MPI_COMM_WORLD);
}

ylem_status ylem_ranks_agree(ylem_status status, ylem_error *error) {
  const int count = ylem_rank_count();
  if (count == 1) return status;
  int first = status == YLEM_OK ? count : ylem_rank();
  combine(&first, 1, MPI_INT, MPI_MIN);
  if (first == count) return YLEM_OK;
  MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
  return error->status;
}

void ylem_exchange_begin(ylem_exchange *exchange) {
  MPI_Request *requests = (MPI_Request *)exchange->requests;
  MPI_Irecv(exchange->incoming, (int)exchange->incoming_count, MPI_DOUBLE, exchange->peer, HALO_TAG,
            MPI_COMM_WORLD, &requests[0]);
  MPI_Isend(exchange->outgoing, (int)exchange->outgoing_count, MPI_DOUBLE, exchange->peer, HALO_TAG,
            MPI_COMM_WORLD, &requests[1]);
}

void ylem_exchange_end(ylem_exchange *exchange) {
  MPI_Status statuses[2];
  MPI_Waitall(2, (MPI_Request *)exchange->requests, statuses);
}
#endif
