/* Moving values between Lua and C. */
#include <limits.h>
#include <string.h>

#include "module.h"

static const size_t LARGEST_SCRATCH = (size_t)1 << 30;

int push_status(lua_State *L, ylem_status status, const ylem_error *error) {
  static const char *const KIND[] = {"ok", "invalid", "memory", "breakdown", "io"};
  if (status == YLEM_OK) {
    lua_pushboolean(L, true);
    return 1;
  }
  lua_pushnil(L);
  lua_pushstring(L, error->message);
  lua_pushstring(L, KIND[status]);
  return 3;
}

void set_number(lua_State *L, const char *key, double value) {
  push_number(L, value);
  lua_setfield(L, -2, key);
}

void push_numbers(lua_State *L, const double *values, size_t count) {
  lua_createtable(L, (int)count, 0);
  for (size_t n = 0; n < count; n++) {
    push_number(L, values[n]);
    lua_rawseti(L, -2, (int)n + 1);
  }
}

void set_numbers(lua_State *L, const char *key, const double *values, size_t count) {
  push_numbers(L, values, count);
  lua_setfield(L, -2, key);
}

int to_int(lua_State *L, double value) {
  if (!(value >= INT_MIN && value <= INT_MAX)) luaL_error(L, "%f is too large", value);
  return (int)value;
}

const char *check_path(lua_State *L, int index) {
  size_t length = 0;
  const char *path = luaL_checklstring(L, index, &length);
  luaL_argcheck(L, strlen(path) == length, index, "the text has a zero byte in it");
  return path;
}

/* Raw access runs no metamethod, so no Lua code can close a simulation that is about to be used. */
static void push_entry(lua_State *L, int table, const char *key) {
  luaL_checktype(L, table, LUA_TTABLE);
  luaL_checkstack(L, 4, "too many values");
  lua_pushstring(L, key);
  lua_rawget(L, table);
}

double get_number(lua_State *L, int table, const char *key) {
  push_entry(L, table, key);
  const double value = lua_isboolean(L, -1) ? lua_toboolean(L, -1) : luaL_optnumber(L, -1, 0);
  lua_pop(L, 1);
  return value;
}

int get_int(lua_State *L, int table, const char *key) {
  return to_int(L, get_number(L, table, key));
}

const char *get_text(lua_State *L, int table, const char *key) {
  push_entry(L, table, key);
  return check_path(L, -1);
}

int get_choice(lua_State *L, int table, const char *key, const char *const choices[]) {
  push_entry(L, table, key);
  return luaL_checkoption(L, -1, NULL, choices);
}

int get_table(lua_State *L, int table, const char *key) {
  push_entry(L, table, key);
  luaL_checktype(L, -1, LUA_TTABLE);
  return lua_gettop(L);
}

void *scratch(lua_State *L, size_t count, size_t size) {
  if (count > LARGEST_SCRATCH / size) luaL_error(L, "too many values at once");
  luaL_checkstack(L, 4, "too many values");
  return memset(lua_newuserdata(L, count * size), 0, count * size);
}

double *check_numbers(lua_State *L, int index, int *count) {
  luaL_checktype(L, index, LUA_TTABLE);
  const size_t length = lua_objlen(L, index);
  double *values = scratch(L, length, sizeof(double));
  for (*count = 0; *count < (int)length; ++*count) {
    lua_rawgeti(L, index, *count + 1);
    values[*count] = luaL_checknumber(L, -1);
    lua_pop(L, 1);
  }
  return values;
}

double *get_numbers(lua_State *L, int table, const char *key, int *count) {
  return check_numbers(L, get_table(L, table, key), count);
}

const double *get_triple(lua_State *L, int table, const char *key) {
  int count = 0;
  const double *values = get_numbers(L, table, key, &count);
  if (count != 3) luaL_error(L, "%s needs three numbers", key);
  return values;
}

int *get_ints(lua_State *L, int table, const char *key, int *count) {
  const double *numbers = get_numbers(L, table, key, count);
  int *values = scratch(L, (size_t)*count, sizeof(int));
  for (int n = 0; n < *count; n++) values[n] = to_int(L, numbers[n]);
  return values;
}

ylem_formula check_formula(lua_State *L, int index) {
  ylem_formula formula = {0};
  int count = 0;
  const double *flat = get_numbers(L, index, "nodes", &count);
  formula.node_count = count / 5;
  ylem_node *nodes = scratch(L, (size_t)formula.node_count, sizeof(ylem_node));
  for (int n = 0; n < formula.node_count; n++, flat += 5)
    nodes[n] = (ylem_node){(ylem_op)to_int(L, flat[0]), to_int(L, flat[1]), to_int(L, flat[2]),
                           to_int(L, flat[3]), flat[4]};
  formula.nodes = nodes;
  formula.outputs = get_ints(L, index, "outputs", &formula.output_count);
  return formula;
}
