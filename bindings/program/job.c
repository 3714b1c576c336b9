/* The start and the end of the process, alone or as one of several ranks. */
#define _GNU_SOURCE /* NOLINT: for sched_getaffinity */
#include <stdio.h>
#include <stdlib.h>

#include "base/machine.h"
#include "base/ranks.h"
#include "io/store.h"
#include "program.h"

/* The value of the first of these variables that is set, or 0. */
static long first_set(const char *const names[]) {
  for (; *names; names++) {
    const char *value = getenv(*names);
    if (value) return strtol(value, NULL, 10);
  }
  return 0;
}

/* mpirun may itself start its processes through srun, so its own count comes first. */
static long launched_count(void) {
  return first_set(
      (const char *const[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", NULL});
}

static void say(const char *message) {
  fflush(stdout);
  if (message) fprintf(stderr, "ylem: %s\n", message);
}

#ifdef YLEM_MPI
#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

/* Ranks meet here to end. It is apart from the engine's traffic, which a failed rank has left. */
static MPI_Comm farewell = MPI_COMM_NULL;

static int first_core(void) {
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) != 0) return 0;
  size_t core = 0;
  while (core < CPU_SETSIZE && !CPU_ISSET(core, &mask)) core++;
  return (int)core;
}

/* Ranks that are bound to the same cores, or to none, must not each take them all. */
static void share_cores(void) {
  MPI_Comm machine = MPI_COMM_NULL, same_cores = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_split(machine, first_core(), 0, &same_cores);
  int sharing = 1;
  MPI_Comm_size(same_cores, &sharing);
  MPI_Comm_free(&same_cores);
  MPI_Comm_free(&machine);
  ylem_fit_threads(sharing, ylem_ranks_on_machine());
}

#define HOW_TO_LAUNCH \
  "Launch with srun --mpi=pmix (srun --mpi=list shows the choices), or with this MPI's own " \
  "mpirun. For independent runs, use a build without MPI"

static const char UNCONNECTED[] = "several tasks were started, but MPI did not connect them, so "
                                  "each would repeat the whole run. " HOW_TO_LAUNCH;

/* Open MPI would abort before we could speak. This cannot be a refusal, because an MPI that is
 * linked to Slurm's own PMI library needs none of these variables. */
static void warn_of_missing_pmi(void) {
  if (getenv("PMIX_RANK") || getenv("PMI_SIZE") || getenv("OMPI_COMM_WORLD_SIZE")) return;
  const char *task = getenv("SLURM_PROCID");
  if (task && strtol(task, NULL, 10) == 0)
    say("srun gave these tasks no PMI, so MPI may fail to start. " HOW_TO_LAUNCH);
}

void start_job(int *argc, char ***argv) {
  if (launched_count() <= 1 && !getenv("PMIX_RANK")) return;
  warn_of_missing_pmi();
  int provided = 0;
  MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
  if (ylem_rank_count() == 1 && launched_count() > 1) end_job(EXIT_FAILURE, UNCONNECTED);
  share_cores();
  if (provided < MPI_THREAD_FUNNELED && omp_get_max_threads() > 1)
    end_job(EXIT_FAILURE, "this MPI does not allow threads; set OMP_NUM_THREADS=1");
  if (ylem_rank() != 0 && !mute_output()) end_job(EXIT_FAILURE, "cannot open /dev/null");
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

/* Independent runs are launched one to a task. But whoever uses mpirun most likely wants one run.
 */
void start_job(__attribute__((unused)) int *argc, __attribute__((unused)) char ***argv) {
  const bool is_mpirun = getenv("OMPI_COMM_WORLD_SIZE") || getenv("MPI_LOCALNRANKS");
  const long rank = first_set((const char *const[]){"OMPI_COMM_WORLD_RANK", "PMI_RANK", NULL});
  if (is_mpirun && launched_count() > 1 && rank == 0)
    say("this build has no MPI, so each process runs the whole script by itself; to share one run "
        "between them, build with -DYLEM_MPI=ON");
}

void end_job(int status, const char *message) {
  say(message);
  exit(status);
}

#endif
