/* Signals: ending a run with its state saved, and Ctrl-C at the prompt. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/ranks.h"
#include "module.h"

enum { GRACE_SECONDS = 3, INTERRUPTED = 130, TERMINATED = 143 };

/* Signal handlers can reach only globals. A run polls these between steps. */
static volatile sig_atomic_t is_polling, was_interrupted, was_terminated, is_worker;

/* While a line is being read: by which thread, and standard input beside an empty one. */
static volatile sig_atomic_t is_reading;
static pthread_t reader;
static int real_input, empty_input;

/* While the prompt runs a command: its Lua state, and how the library's own sources begin. */
static lua_State *volatile commanded;
static char library[PATH_MAX + 1];
static volatile sig_atomic_t is_breaking;

/* The library is left to finish what it is doing, so that its state stays whole. The hook stays
 * until the prompt is back, in case the command catches the error. */
static void break_off(lua_State *L, lua_Debug *frame) {
  if (!lua_getinfo(L, "S", frame) || strncmp(frame->source, library, strlen(library)) == 0) return;
  lua_pushliteral(L, "interrupted");
  lua_error(L);
}

static void break_command(void) {
  lua_State *const L = commanded;
  if (!L) return;
  is_breaking = 1;
  lua_sethook(L, break_off, LUA_MASKCOUNT, 1);
}

/* The read then finds the end of its input, whether it is restarted or has yet to begin. Merely
 * interrupting it would miss a signal that comes just before it. */
static void cut_input_off(int number) {
  const int earlier = errno;
  if (pthread_equal(pthread_self(), reader))
    dup2(empty_input, STDIN_FILENO);
  else
    pthread_kill(reader, number);
  errno = earlier;
}

/* Each Ctrl-C that goes unheeded is more forceful: end the step, break off the command, exit. */
static void on_interrupt(int number) {
  if (is_reading || (is_polling && !was_interrupted && !is_breaking))
    was_interrupted = 1;
  else if (commanded && !is_breaking)
    break_command();
  else
    _exit(INTERRUPTED);
  if (is_reading) cut_input_off(number);
}

/* A script that is between two runs gets a moment to reach the next, which then saves its state. */
static void on_terminate(int number) {
  if (is_worker && !is_polling) _exit(TERMINATED);
  if (!is_reading && !is_polling && !was_terminated) alarm(GRACE_SECONDS);
  was_terminated = 1;
  if (is_reading) cut_input_off(number);
  if (!is_polling) break_command();
}

static void on_grace_over(int number) {
  (void)number;
  signal(SIGTERM, SIG_DFL);
  raise(SIGTERM);
}

static void handle(int number, void (*handler)(int)) {
  struct sigaction action = {.sa_flags = SA_RESTART};
  action.sa_handler = handler;
  sigaction(number, &action, NULL);
}

static int catch_signals(lua_State *L) {
  (void)L;
  handle(SIGINT, on_interrupt);
  handle(SIGTERM, on_terminate);
  handle(SIGUSR1, on_terminate); /* mpirun passes this one on, where it would kill on SIGTERM */
  if (signal(SIGHUP, SIG_IGN) != SIG_IGN) handle(SIGHUP, on_terminate); /* unless under nohup */
  handle(SIGALRM, on_grace_over);
  handle(SIGXFSZ, SIG_IGN); /* a file over its quota is then an ordinary error */
  return 0;
}

void take_signals_as_worker(void) {
  commanded = NULL;
  is_polling = was_interrupted = 0;
  is_worker = 1;
  handle(SIGINT, SIG_IGN);
  if (was_terminated) _exit(TERMINATED);
}

/* Says whether a run is polling, and returns whether one was. */
static int set_polling(lua_State *L) {
  const bool was_polling = is_polling;
  is_polling = lua_toboolean(L, 1);
  if (was_terminated) alarm(is_polling ? 0 : GRACE_SECONDS);
  lua_pushboolean(L, was_polling);
  return 1;
}

/* begin_command(source): until end_command, a signal breaks off Lua code from any other source. */
static int begin_command(lua_State *L) {
  snprintf(library, sizeof library, "%s", luaL_checkstring(L, 1));
  commanded = L;
  return 0;
}

/* Returns whether the command was broken off. */
static int end_command(lua_State *L) {
  commanded = NULL;
  if (is_breaking) lua_sethook(L, NULL, 0, 0);
  lua_pushboolean(L, is_breaking);
  is_breaking = was_interrupted = 0;
  return 1;
}

static int interrupt_command(lua_State *L) {
  (void)L;
  break_command();
  return 0;
}

static int is_command_breaking(lua_State *L) {
  lua_pushboolean(L, is_breaking);
  return 1;
}

/* "terminate", "interrupt" or nil, the same on all ranks. */
static int poll_signals(lua_State *L) {
  double seen[2] = {was_terminated, was_interrupted};
  if (seen[1] > 0) was_interrupted = 0;
  ylem_ranks_max(seen, 2);
  if (seen[0] == 0 && seen[1] == 0) return 0;
  lua_pushstring(L, seen[0] > 0 ? "terminate" : "interrupt");
  return 1;
}

bool begin_reading(void) {
  reader = pthread_self();
  real_input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  empty_input = open("/dev/null", O_RDONLY | O_CLOEXEC);
  atomic_thread_fence(memory_order_seq_cst);
  is_reading = 1;
  return !was_terminated;
}

void end_reading(void) {
  is_reading = 0;
  dup2(real_input, STDIN_FILENO);
  if (real_input >= 0) close(real_input);
  if (empty_input >= 0) close(empty_input);
}

int push_line(lua_State *L, const char *line, size_t length) {
  const char *signal_name = was_terminated ? "terminate" : was_interrupted ? "interrupt" : NULL;
  was_interrupted = 0;
  if (line && !signal_name)
    lua_pushlstring(L, line, length);
  else
    lua_pushnil(L);
  if (!signal_name) return 1;
  alarm(0);
  lua_pushstring(L, signal_name);
  return 2;
}

/* As io.read(), and through the same buffer, but it gives up at a signal. */
static int read_line(lua_State *L) {
  char *line = NULL;
  size_t room = 0;
  clearerr(stdin);
  ssize_t length = begin_reading() ? getline(&line, &room, stdin) : -1;
  end_reading();
  if (length > 0 && line[length - 1] == '\n') length--;
  const int results = push_line(L, length < 0 ? NULL : line, (size_t)length);
  free(line);
  return results;
}

void add_signal_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"catch_signals", catch_signals},
                                       {"set_polling", set_polling},
                                       {"poll_signals", poll_signals},
                                       {"begin_command", begin_command},
                                       {"end_command", end_command},
                                       {"interrupt_command", interrupt_command},
                                       {"read_line", read_line},
                                       {"is_breaking", is_command_breaking},
                                       {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
}
