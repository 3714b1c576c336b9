/* This process: its clock and threads, and its place among the MPI ranks. */
#include <omp.h>
#include <string.h>
#include <time.h>

#include "base/ranks.h"
#include "module.h"

enum { MOST_THREADS = 1024 };

static int wall_clock(lua_State *L) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  lua_pushnumber(L, (double)now.tv_sec + 1e-9 * (double)now.tv_nsec);
  return 1;
}

static int threads(lua_State *L) {
  if (!lua_isnoneornil(L, 1)) {
    const double count = luaL_checknumber(L, 1);
    luaL_argcheck(L, count >= 1 && count <= MOST_THREADS, 1, "not a number of threads");
    omp_set_num_threads((int)count);
  }
  lua_pushnumber(L, omp_get_max_threads());
  return 1;
}

static int rank(lua_State *L) {
  lua_pushnumber(L, ylem_rank());
  lua_pushnumber(L, ylem_rank_count());
  return 2;
}

static int max_over_ranks(lua_State *L) {
  double value = luaL_checknumber(L, 1);
  ylem_ranks_max(&value, 1);
  push_number(L, value);
  return 1;
}

/* Returns the first rank's string on all of them. */
static int broadcast(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  ylem_ranks_broadcast(&length, sizeof length);
  char *shared = scratch(L, length, 1);
  for (size_t n = 0; n < length && ylem_rank() == 0; n++) shared[n] = text[n];
  ylem_ranks_broadcast(shared, length);
  lua_pushlstring(L, shared, length);
  return 1;
}

/* Returns a list of every rank's string, on all of them. */
static int all_gather(lua_State *L) {
  size_t length = 0;
  const char *text = luaL_checklstring(L, 1, &length);
  const int count = ylem_rank_count();
  int64_t *starts = scratch(L, (size_t)count + 1, sizeof *starts);
  for (int n = 0; n <= count; n++) starts[n] = n > ylem_rank() ? (int64_t)length : 0;
  ylem_ranks_add(starts, count + 1);
  const size_t words = (size_t)starts[count] / sizeof(double) + 1;
  double *whole = memset(scratch(L, words, sizeof *whole), 0, words * sizeof *whole);
  memcpy((char *)whole + starts[ylem_rank()], text, length);
  ylem_ranks_merge(whole, words);
  lua_newtable(L);
  for (int n = 0; n < count; n++) {
    lua_pushlstring(L, (char *)whole + starts[n], (size_t)(starts[n + 1] - starts[n]));
    lua_rawseti(L, -2, n + 1);
  }
  return 1;
}

void add_process_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"clock", wall_clock},
                                       {"threads", threads},
                                       {"rank", rank},
                                       {"max_over_ranks", max_over_ranks},
                                       {"broadcast", broadcast},
                                       {"all_gather", all_gather},
                                       {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
}
