/* What Lua's own library lacks for handling files and other programs. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/machine.h"
#include "io/files.h"
#include "module.h"

extern char **environ; /* NOLINT: unistd.h declares it on some systems only */

/* Pushes true, or nil and the reason. `failure` is 0 or an errno. */
static int push_outcome(lua_State *L, int failure) {
  if (!failure) {
    lua_pushboolean(L, true);
    return 1;
  }
  lua_pushnil(L);
  lua_pushstring(L, strerror(failure));
  return 2;
}

static int make_folder(lua_State *L) {
  return push_outcome(L, mkdir(check_path(L, 1), 0777) == 0 || errno == EEXIST ? 0 : errno);
}

/* "folder", "file" or "other", and the size; nil if there is nothing. */
static int inspect(lua_State *L) {
  struct stat status;
  if (stat(check_path(L, 1), &status) != 0) return push_outcome(L, errno);
  lua_pushstring(L, S_ISDIR(status.st_mode)   ? "folder"
                    : S_ISREG(status.st_mode) ? "file"
                                              : "other");
  lua_pushnumber(L, (double)status.st_size);
  return 2;
}

static void close_folder(void *folder) { closedir(folder); }

static int list_folder(lua_State *L) {
  const char *path = check_path(L, 1);
  Handle *owner = push_handle(L, "folder", close_folder);
  DIR *folder = owner->object = opendir(path);
  if (!folder) return push_outcome(L, errno);
  lua_newtable(L);
  int count = 0;
  for (const struct dirent *entry = NULL; (entry = readdir(folder));) {
    lua_pushstring(L, entry->d_name);
    lua_rawseti(L, -2, ++count);
  }
  owner->object = NULL;
  closedir(folder);
  return 1;
}

static int real_path(lua_State *L) {
  char resolved[YLEM_PATH_SIZE];
  if (!realpath(check_path(L, 1), resolved)) return push_outcome(L, errno);
  lua_pushstring(L, resolved);
  return 1;
}

static int truncate_file(lua_State *L) {
  const double size = luaL_checknumber(L, 2);
  luaL_argcheck(L, size >= 0 && size < 1e18, 2, "not a size");
  return push_outcome(L, truncate(check_path(L, 1), (off_t)size) == 0 ? 0 : errno);
}

static int sync_file(lua_State *L) {
  ylem_error error;
  return push_status(L, ylem_sync_file(check_path(L, 1), &error), &error);
}

static int publish(lua_State *L) {
  ylem_error error;
  return push_status(L, ylem_publish_file(check_path(L, 1), check_path(L, 2), &error), &error);
}

static void push_identity(lua_State *L, const struct stat *status) {
  char identity[48];
  snprintf(identity, sizeof identity, "%llx:%llx", (unsigned long long)status->st_dev,
           (unsigned long long)status->st_ino);
  lua_pushstring(L, identity);
}

/* A string that is the same for all paths to one file; nil if there is none. */
static int identify(lua_State *L) {
  struct stat status;
  if (stat(check_path(L, 1), &status) != 0) return push_outcome(L, errno);
  push_identity(L, &status);
  return 1;
}

/* These are fcntl's locks, because NFS passes them on to its server, and no child inherits them. */
static const char LOCK[] = "lock";
static const struct flock WHOLE_FILE = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

static void close_lock(void *file) { fclose(file); }

/* Opens a file for `lock`, and makes it if need be. */
static int open_lock(lua_State *L) {
  const char *path = check_path(L, 1);
  Handle *owner = push_handle(L, LOCK, close_lock);
  owner->object = fopen(path, "ae");
  return owner->object ? 1 : push_outcome(L, errno);
}

/* Returns the file's identity; and if it failed, why, and whether another process has the lock. */
static int lock(lua_State *L) {
  const int file = fileno(check_handle(L, 1, LOCK));
  struct stat status;
  if (fstat(file, &status) != 0) return luaL_error(L, "cannot lock: %s", strerror(errno));
  const int failure = fcntl(file, F_SETLK, &WHOLE_FILE) == 0 ? 0 : errno;
  push_identity(L, &status);
  if (!failure) return 1;
  lua_pushstring(L, strerror(failure));
  lua_pushboolean(L, failure == EAGAIN || failure == EACCES);
  return 3;
}

/* By another process. Asking drops any lock that this one has on the file. */
static int is_locked(lua_State *L) {
  const int file = open(check_path(L, 1), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  struct flock found = WHOLE_FILE;
  lua_pushboolean(L, file >= 0 && fcntl(file, F_GETLK, &found) == 0 && found.l_type != F_UNLCK);
  if (file >= 0) close(file);
  return 1;
}

/* The columns and rows of the terminal on this descriptor, or nil if it is not one. */
static int terminal_size(lua_State *L) {
  const int descriptor = to_int(L, luaL_checknumber(L, 1));
  struct winsize size = {0};
  if (!isatty(descriptor)) return 0;
  ioctl(descriptor, TIOCGWINSZ, &size);
  lua_pushnumber(L, size.ws_col ? size.ws_col : 80);
  lua_pushnumber(L, size.ws_row ? size.ws_row : 24);
  return 2;
}

/* A signal to the whole job is for ylem, which saves the run once the program has finished. */
static void shield(posix_spawnattr_t *attributes) {
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGINT);
  sigaddset(&blocked, SIGTERM);
  sigaddset(&blocked, SIGUSR1);
  posix_spawnattr_init(attributes);
  posix_spawnattr_setsigmask(attributes, &blocked);
  posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK);
}

/* run_program(name, input, output, errors, option): runs it, with no shell, on three files.
 * Returns its exit status, or nil if it could not start. */
static int run_program(lua_State *L) {
  char name[256], option[256];
  snprintf(option, sizeof option, "%s", check_path(L, 5));
  snprintf(name, sizeof name, "%s", check_path(L, 1));
  const char *const files[] = {check_path(L, 2), check_path(L, 3), check_path(L, 4)};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int n = 0; n < 3; n++)
    posix_spawn_file_actions_addopen(&actions, n, files[n],
                                     n ? O_WRONLY | O_CREAT | O_TRUNC : O_RDONLY, 0666);
  posix_spawnattr_t attributes;
  shield(&attributes);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, name, &actions, &attributes,
                                   (char *const[]){name, option, NULL}, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (failure) return push_outcome(L, failure);
  int status = 0;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR) return push_outcome(L, errno);
  lua_pushnumber(L, WIFEXITED(status) ? WEXITSTATUS(status) : 128);
  return 1;
}

void add_system_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"make_folder", make_folder}, {"inspect", inspect},
      {"list_folder", list_folder}, {"real_path", real_path},
      {"truncate", truncate_file},  {"sync", sync_file},
      {"publish", publish},         {"terminal_size", terminal_size},
      {"run_program", run_program}, {"identify", identify},
      {"open_lock", open_lock},     {"lock", lock},
      {"is_locked", is_locked},     {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
  ylem_fit_threads(1, 1); /* here, so that it holds for the module under any Lua */
}
