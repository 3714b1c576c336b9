/* The `ylem` program: finds the Lua library and hands the command line to ylem.cli. */
#include <libgen.h>
#include <limits.h>
#include <locale.h>
#include <lualib.h>
#include <stdlib.h>
#include <unistd.h>

#include "program.h"

#ifndef YLEM_BIN_TO_LUA
#define YLEM_BIN_TO_LUA "../share/lua/5.1"
#endif

typedef struct {
  int count;
  char **words;
} Command;

/* The library lies at a fixed place relative to the program, so an installed tree can be moved. */
static void find_library(lua_State *L, const char *invoked_as) {
  static const char *const PLACES[] = {"lua", YLEM_BIN_TO_LUA};
  char program[PATH_MAX];
  if (!realpath("/proc/self/exe", program) && !realpath(invoked_as, program))
    luaL_error(L, "cannot find the program's own file");
  const char *folder = dirname(program);
  for (int n = 0; n < 2; n++) {
    if (access(lua_pushfstring(L, "%s/%s/ylem/init.lua", folder, PLACES[n]), R_OK) != 0) continue;
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "path");
    lua_pushfstring(L, "%s/%s/?.lua;%s/%s/?/init.lua;%s", folder, PLACES[n], folder, PLACES[n],
                    lua_tostring(L, -1));
    lua_setfield(L, -3, "path");
    return;
  }
  luaL_error(L, "cannot find the Lua library in %s/%s", folder, YLEM_BIN_TO_LUA);
}

static void preload(lua_State *L, const char *name, lua_CFunction open) {
  lua_getglobal(L, "package");
  lua_getfield(L, -1, "preload");
  lua_pushcfunction(L, open);
  lua_setfield(L, -2, name);
}

/* finish(status, message) */
static int finish(lua_State *L) {
  end_job(to_int(L, luaL_checknumber(L, 1)), luaL_optstring(L, 2, NULL));
}

static int run(lua_State *L) {
  const Command *command = lua_touserdata(L, 1);
  luaL_openlibs(L);
  find_library(L, command->words[0]);
  preload(L, "ylem.core", luaopen_ylem_core);
  preload(L, "ylem.editor", luaopen_ylem_editor);
  lua_getglobal(L, "require");
  lua_pushliteral(L, "ylem.program.cli");
  lua_call(L, 1, 1);
  lua_newtable(L);
  for (int n = 0; n < command->count; n++) {
    lua_pushstring(L, command->words[n]);
    lua_rawseti(L, -2, n);
  }
  lua_pushcfunction(L, finish);
  lua_call(L, 2, 0);
  return 0;
}

int main(int argc, char **argv) {
  setlocale(LC_CTYPE, ""); /* for the line editor; numbers stay in the C locale */
  start_job(&argc, &argv);
  lua_State *L = luaL_newstate();
  if (!L) end_job(EXIT_FAILURE, "out of memory");
  Command command = {argc, argv};
  if (lua_cpcall(L, run, &command) != 0) end_job(EXIT_FAILURE, lua_tostring(L, -1));
  end_job(EXIT_SUCCESS, NULL);
}
