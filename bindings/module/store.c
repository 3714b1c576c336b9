/* Writing HDF5 files whose layout Lua decides. */
#include <stdlib.h>
#include <string.h>

#include "io/volume.h"
#include "module.h"

static const char STORE[] = "file";
static const char *const TYPES[] = {"double", "single", "integer", NULL};

/* Closing a store that was not finished throws its draft away. */
static void abandon(void *store) {
  ylem_error ignored;
  ylem_store_fail(store, "it was not finished");
  ylem_store_close(store, &ignored);
  free(store);
}

static ylem_store *check_store(lua_State *L) { return check_handle(L, 1, STORE); }

static int create(lua_State *L) {
  const char *path = check_path(L, 1);
  Handle *handle = push_handle(L, STORE, abandon);
  handle->object = malloc(sizeof(ylem_store));
  if (!handle->object) return luaL_error(L, "out of memory");
  ylem_store_create(handle->object, path);
  return 1;
}

static int finish(lua_State *L) {
  ylem_store *store = check_store(L);
  ylem_error error;
  const ylem_status status = ylem_store_close(store, &error);
  ((Handle *)lua_touserdata(L, 1))->object = NULL;
  free(store);
  return push_status(L, status, &error);
}

static int group(lua_State *L) {
  const char *name = check_path(L, 2);
  ylem_store_group(check_store(L), name);
  return 0;
}

static int link_to(lua_State *L) {
  const char *existing = check_path(L, 2), *name = check_path(L, 3);
  ylem_store_link(check_store(L), existing, name);
  return 0;
}

static int text(lua_State *L) {
  const char *object = check_path(L, 2), *name = check_path(L, 3), *value = check_path(L, 4);
  const size_t size = strlen(value) + 1;
  char *copy = memcpy(scratch(L, size, 1), value, size);
  ylem_store_text(check_store(L), object, name, copy, size);
  return 0;
}

/* { name, type, compress } at index 2. */
static ylem_array check_array(lua_State *L) {
  return (ylem_array){.name = get_text(L, 2, "name"),
                      .type = (ylem_type)get_choice(L, 2, "type", TYPES),
                      .compress = get_int(L, 2, "compress")};
}

static void *check_values(lua_State *L, ylem_type type, int *count) {
  double *numbers = get_numbers(L, 2, "values", count);
  if (type != YLEM_INT64) return numbers;
  int64_t *integers = scratch(L, (size_t)*count, sizeof(int64_t));
  for (int n = 0; n < *count; n++) integers[n] = fabs(numbers[n]) < 1e18 ? (int64_t)numbers[n] : 0;
  return integers;
}

/* attribute(store, { object, name, type, values, is_scalar }) */
static int attribute(lua_State *L) {
  int count = 0;
  const ylem_array array = check_array(L);
  const char *object = get_text(L, 2, "object");
  void *values = check_values(L, array.type, &count);
  luaL_argcheck(L, count > 0, 2, "no values");
  if (get_int(L, 2, "is_scalar")) count = 0;
  ylem_store_attribute(check_store(L), object, array.name, array.type, count, values);
  return 0;
}

/* array(store, { name, type, values, is_row }): a list, or a matrix with that one row. */
static int write_array(lua_State *L) {
  int count = 0;
  ylem_array array = check_array(L);
  void *values = check_values(L, array.type, &count);
  if (get_int(L, 2, "is_row")) array.size[array.rank++] = 1;
  array.size[array.rank++] = count;
  ylem_store_declare(check_store(L), &array);
  ylem_store_transfer(check_store(L), &array, NULL, values);
  return 0;
}

/* cells(store, array, sim, formula) */
static int cells(lua_State *L) {
  const ylem_array array = check_array(L);
  const ylem_formula formula = check_formula(L, 4);
  ylem_store_cells(check_store(L), check_simulation(L, 3), &formula, array);
  return 0;
}

/* samples(store, array, sim, formula, xs, ys, zs) */
static int samples(lua_State *L) {
  ylem_lattice lattice;
  luaL_checktype(L, 7, LUA_TTABLE);
  for (int a = 0; a < 3; a++) {
    lattice.along[a] = check_numbers(L, 5 + a, &lattice.count[a]);
    luaL_argcheck(L, lattice.count[a] > 0, 5 + a, "no coordinates");
  }
  const ylem_array array = check_array(L);
  const ylem_formula formula = check_formula(L, 4);
  ylem_store_samples(check_store(L), check_simulation(L, 3), &formula, &lattice, array);
  return 0;
}

void add_store_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"create", create},     {"finish", finish},
                                       {"group", group},       {"link", link_to},
                                       {"text", text},         {"attribute", attribute},
                                       {"array", write_array}, {"cells", cells},
                                       {"samples", samples},   {NULL, NULL}};
  lua_newtable(L);
  luaL_register(L, NULL, FUNCTIONS);
  lua_setfield(L, -2, "store");
}
