/* The Lua module `ylem.core`: a thin layer over the engine, for the Lua library alone.
 *
 * An engine failure comes back as nil, message and kind; only a malformed argument raises an error.
 * Temporary arrays are Lua userdata, so an error that jumps over C code leaks nothing. */
#ifndef YLEM_MODULE_H
#define YLEM_MODULE_H

#include <lauxlib.h>
#include <lua.h>
#include <math.h>

#include "grid/extent.h"

int luaopen_ylem_core(lua_State *L);

/* Each adds its functions to the table on top of the stack. */
void add_simulation_functions(lua_State *L);
void add_query_functions(lua_State *L);
void add_box_functions(lua_State *L);
void add_store_functions(lua_State *L);
void add_system_functions(lua_State *L);
void add_process_functions(lua_State *L);
void add_signal_functions(lua_State *L);
void add_worker_functions(lua_State *L);

/* Discards standard output, but not that of this process's workers. Returns whether it could. */
bool mute_output(void);

/* A worker leaves Ctrl-C to its parent. Outside a run it has nothing to save, and ends at once. */
void take_signals_as_worker(void);

/* Between these, SIGTERM and SIGUSR1 end standard input. If one has come already, the first returns
 * false, and nothing should be read. */
bool begin_reading(void);
void end_reading(void);

/* Pushes the line, or nil for NULL. After one of those signals it pushes nil and "terminate", and
 * leaves the caller all the time it needs to save and exit. */
int push_line(lua_State *L, const char *line, size_t length);

/* A pointer that the collector or an explicit call releases, whichever comes first. */
typedef struct {
  const char *signature;
  void *object;
  void (*destroy)(void *object);
  const char *kind;
  int ranks;    /* how many there were when it was made */
  bool is_busy; /* the engine is using it while Lua code runs */
} Handle;

/* Kinds are compared by address. Check a handle last: reading other arguments can run the
 * collector, and so Lua code that closes it. */
Handle *push_handle(lua_State *L, const char *kind, void (*destroy)(void *object));
void *check_handle(lua_State *L, int index, const char *kind);
ylem_sim *check_simulation(lua_State *L, int index);
ylem_config check_grid(lua_State *L, int index);
ylem_extent *check_extents(lua_State *L, int index, int *count);

/* Pushes true, or nil with the message and kind of the error. */
int push_status(lua_State *L, ylem_status status, const ylem_error *error);

/* LuaJIT keeps its other types in NaNs, so only the plain NaN may reach it. */
static inline void push_number(lua_State *L, double value) {
  lua_pushnumber(L, isnan(value) ? NAN : value);
}

void set_number(lua_State *L, const char *key, double value);
void set_numbers(lua_State *L, const char *key, const double *values, size_t count);
void push_numbers(lua_State *L, const double *values, size_t count);

int to_int(lua_State *L, double value);
const char *check_path(lua_State *L, int index);

/* Reading tables. A missing number is 0. Arrays stay on the stack until the function returns. */
double get_number(lua_State *L, int table, const char *key);
int get_int(lua_State *L, int table, const char *key);
const char *get_text(lua_State *L, int table, const char *key);
int get_table(lua_State *L, int table, const char *key); /* returns its index */
int get_choice(lua_State *L, int table, const char *key, const char *const choices[]);
double *check_numbers(lua_State *L, int index, int *count);
double *get_numbers(lua_State *L, int table, const char *key, int *count);
const double *get_triple(lua_State *L, int table, const char *key);
int *get_ints(lua_State *L, int table, const char *key, int *count);
void *scratch(lua_State *L, size_t count, size_t size);

/* { nodes = { op, a, b, c, value, op, ... }, outputs = { ... } } */
ylem_formula check_formula(lua_State *L, int index);

#endif
