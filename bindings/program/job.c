/* The start and the end of the process, alone or as one of several ranks. */
#include <stdio.h>
#include <stdlib.h>

#include "base/ranks.h"
#include "io/store.h"
#include "program.h"

static bool was_launched_in_parallel(void) {
  const char *const sizes[] = {getenv("OMPI_COMM_WORLD_SIZE"), getenv("PMI_SIZE"),
                               getenv("SLURM_STEP_NUM_TASKS")};
  for (int n = 0; n < 3; n++)
    if (sizes[n] && strtol(sizes[n], NULL, 10) > 1) return true;
  return false;
}

static void say(const char *message) {
  fflush(stdout);
  if (message) fprintf(stderr, "ylem: %s\n", message);
}

#ifdef YLEM_MPI
#include <mpi.h>
#include <omp.h>
#include <unistd.h>

/* Ranks meet here to end. It is apart from the engine's traffic, which a failed rank has left. */
static MPI_Comm farewell = MPI_COMM_NULL;

/* Ranks that are not bound to cores of their own must not each take them all. */
static void share_cores(void) {
  const long share = sysconf(_SC_NPROCESSORS_ONLN) / ylem_ranks_on_machine();
  if (!getenv("OMP_NUM_THREADS") && share < omp_get_max_threads())
    omp_set_num_threads(share > 1 ? (int)share : 1);
}

void start_job(int *argc, char ***argv) {
  if (!was_launched_in_parallel() && !getenv("PMIX_RANK")) return;
  int provided = 0;
  MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
  share_cores();
  if (provided < MPI_THREAD_FUNNELED && omp_get_max_threads() > 1)
    end_job(EXIT_FAILURE, "this MPI does not allow threads; set OMP_NUM_THREADS=1");
  if (ylem_rank() != 0 && !freopen("/dev/null", "w", stdout))
    end_job(EXIT_FAILURE, "cannot open /dev/null");
}

/* Whether all ranks get here in time. Lower ranks give up sooner, so that only one of them speaks.
 */
static bool all_ranks_arrive(bool has_failed, int *first_failed) {
  const double deadline = MPI_Wtime() + 2 + 0.5 * log2(1.0 + ylem_rank());
  static int mine;
  mine = has_failed ? ylem_rank() : ylem_rank_count();
  MPI_Request meeting = MPI_REQUEST_NULL;
  MPI_Iallreduce(&mine, first_failed, 1, MPI_INT, MPI_MIN, farewell, &meeting);
  int met = 0;
  while (MPI_Test(&meeting, &met, MPI_STATUS_IGNORE) == MPI_SUCCESS && !met) {
    if (has_failed && MPI_Wtime() > deadline) break;
    usleep(1000);
  }
  return met;
}

void end_job(int status, const char *message) {
  static int first_failed;
  if (farewell != MPI_COMM_NULL && !all_ranks_arrive(status != 0, &first_failed)) {
    say(message);
    MPI_Abort(MPI_COMM_WORLD, status);
  }
  if (ylem_rank() == first_failed || status == 0) say(message);
  if (farewell == MPI_COMM_NULL) exit(status);
  MPI_Barrier(farewell);
  if (ylem_store_breaks_mpi()) MPI_Abort(MPI_COMM_WORLD, status);
  MPI_Finalize();
  exit(status);
}

#else

void start_job(__attribute__((unused)) int *argc, __attribute__((unused)) char ***argv) {
  if (was_launched_in_parallel())
    end_job(EXIT_FAILURE, "this build has no MPI, so every rank would repeat the whole run; build "
                          "with -DYLEM_MPI=ON");
}

void end_job(int status, const char *message) {
  say(message);
  exit(status);
}

#endif
