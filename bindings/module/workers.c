/* Workers: forked copies of this process, each of which sends back one message and ends. */
#define _GNU_SOURCE /* NOLINT: for pipe2 */
#include <errno.h>
#include <fcntl.h>
#include <omp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/ranks.h"
#include "module.h"

static const char WORKER[] = "worker";

typedef struct {
  pid_t parent, child; /* the child is 0 once it has been waited for */
  int channel;
} Worker;

/* In a worker: the pipe to its parent. On a muted rank: what standard output was. */
static int to_parent = -1, real_output = -1;

bool mute_output(void) {
  real_output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  return freopen("/dev/null", "w", stdout) != NULL;
}

static int reap(Worker *worker) {
  int status = 0;
  while (waitpid(worker->child, &status, 0) < 0 && errno == EINTR) continue;
  worker->child = 0;
  return status;
}

/* A worker inherits the handles of its siblings, and must leave those alive. */
static void destroy_worker(void *object) {
  Worker *worker = object;
  if (worker->child > 0 && worker->parent == getpid()) {
    kill(worker->child, SIGKILL);
    reap(worker);
  }
  if (worker->channel >= 0) close(worker->channel);
  free(worker);
}

static void become_worker(pid_t parent, int channel) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(EXIT_FAILURE);
  to_parent = channel;
  omp_set_num_threads(1); /* a fork copies no threads, and a larger team would wait for them */
  ylem_ranks_leave();
  take_signals_as_worker();
  if (real_output >= 0) dup2(real_output, STDOUT_FILENO);
  const int nothing = open("/dev/null", O_RDONLY);
  if (nothing > STDIN_FILENO && dup2(nothing, STDIN_FILENO) >= 0) close(nothing);
}

static int push_failure(lua_State *L, int failure) {
  lua_pushnil(L);
  lua_pushstring(L, strerror(failure));
  return 2;
}

/* Returns a handle in the parent and false in the worker; or nil and the reason. */
static int fork_worker(lua_State *L) {
  Handle *owner = push_handle(L, WORKER, destroy_worker);
  Worker *worker = owner->object = malloc(sizeof *worker);
  if (!worker) return push_failure(L, ENOMEM);
  *worker = (Worker){.parent = getpid(), .channel = -1};
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return push_failure(L, errno);
  worker->channel = ends[0];
  fflush(NULL); /* or both would write what is buffered */
  worker->child = fork();
  if (worker->child == 0) {
    become_worker(worker->parent, ends[1]);
    lua_pushboolean(L, false);
    return 1;
  }
  const int failure = errno;
  close(ends[1]);
  return worker->child > 0 ? 1 : push_failure(L, failure);
}

/* end_worker(message). The handlers of exit() belong to the parent's MPI and HDF5. */
static int end_worker(lua_State *L) {
  size_t left = 0;
  const char *message = luaL_checklstring(L, 1, &left);
  if (to_parent < 0) return luaL_error(L, "this process is not a worker");
  fflush(NULL);
  while (left > 0) {
    const ssize_t count = write(to_parent, message, left);
    if (count < 0) _exit(EXIT_FAILURE);
    message += count;
    left -= (size_t)count;
  }
  _exit(EXIT_SUCCESS);
}

/* await_workers(list, seconds): the place in the list of one that is ending, or nil. */
static int await_workers(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const int milliseconds = to_int(L, ceil(1000 * luaL_checknumber(L, 2)));
  const size_t count = lua_objlen(L, 1);
  struct pollfd *channels = scratch(L, count, sizeof *channels);
  for (size_t n = 0; n < count; n++) {
    lua_rawgeti(L, 1, (int)n + 1);
    const Worker *worker = check_handle(L, -1, WORKER);
    channels[n] = (struct pollfd){.fd = worker->channel, .events = POLLIN};
    lua_pop(L, 1);
  }
  if (poll(channels, count, milliseconds) <= 0) return 0;
  size_t ready = 0;
  while (!channels[ready].revents) ready++;
  lua_pushnumber(L, (double)ready + 1);
  return 1;
}

static Worker *check_living(lua_State *L) {
  Worker *worker = check_handle(L, 1, WORKER);
  luaL_argcheck(L, worker->child > 0, 1, "the worker has ended");
  return worker;
}

/* Waits for a worker's end. Returns its message, and how it ended. */
static int collect_worker(lua_State *L) {
  Worker *worker = check_living(L);
  luaL_Buffer message;
  luaL_buffinit(L, &message);
  ssize_t count = 0;
  while ((count = read(worker->channel, luaL_prepbuffer(&message), LUAL_BUFFERSIZE)) > 0)
    luaL_addsize(&message, (size_t)count);
  luaL_pushresult(&message);
  const int status = reap(worker);
  if (WIFSIGNALED(status))
    lua_pushfstring(L, "signal %d (%s)", WTERMSIG(status), strsignal(WTERMSIG(status)));
  else
    lua_pushfstring(L, "status %d", WEXITSTATUS(status));
  return 2;
}

/* Asks it to save its run and end. Closing its handle kills it. */
static int stop_worker(lua_State *L) {
  kill(check_living(L)->child, SIGTERM);
  return 0;
}

void add_worker_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"fork_worker", fork_worker},     {"end_worker", end_worker},
      {"await_workers", await_workers}, {"collect_worker", collect_worker},
      {"stop_worker", stop_worker},     {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
}
