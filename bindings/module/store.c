/* Writing and reading HDF5 files whose layout Lua decides. */
#include <stdlib.h>
#include <string.h>

#include "io/volume.h"
#include "module.h"

static const char STORE[] = "file";
enum { LONGEST_TEXT = 4096, MOST_VALUES = 1 << 26 };
static const char *const TYPES[] = {"double", "single", "integer", NULL};

/* Closing a store that was not finished throws its draft away. */
static void abandon(void *store) {
  ylem_error ignored;
  ylem_store_fail(store, "it was not finished");
  ylem_store_close(store, &ignored);
  free(store);
}

static ylem_store *check_store(lua_State *L) { return check_handle(L, 1, STORE); }

static int start(lua_State *L, void (*begin)(ylem_store *store, const char *path)) {
  const char *path = check_path(L, 1);
  Handle *handle = push_handle(L, STORE, abandon);
  handle->object = malloc(sizeof(ylem_store));
  if (!handle->object) return luaL_error(L, "out of memory");
  begin(handle->object, path);
  return 1;
}

static int create(lua_State *L) { return start(L, ylem_store_create); }
static int open_old(lua_State *L) { return start(L, ylem_store_open); }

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

/* array(store, { name, type, values, rows }): a list, or a matrix with that many rows. */
static int write_array(lua_State *L) {
  int count = 0;
  ylem_array array = check_array(L);
  void *values = check_values(L, array.type, &count);
  const int rows = get_int(L, 2, "rows");
  if (rows > 0) array.size[array.rank++] = rows;
  array.size[array.rank++] = rows > 0 ? count / rows : count;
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

/* What a reader returns once any rank has failed: nil, and why. */
static int push_failure(lua_State *L, const ylem_store *store) {
  return push_status(L, store->error.status, &store->error);
}

/* read_text(store, object, name) */
static int read_text(lua_State *L) {
  const char *object = check_path(L, 2), *name = check_path(L, 3);
  char value[LONGEST_TEXT];
  ylem_store *store = check_store(L);
  ylem_store_text(store, object, name, value, sizeof value);
  if (!ylem_store_agree(store)) return push_failure(L, store);
  lua_pushstring(L, value);
  return 1;
}

/* read_number(store, object, name) */
static int read_number(lua_State *L) {
  const char *object = check_path(L, 2), *name = check_path(L, 3);
  double value = 0;
  ylem_store *store = check_store(L);
  ylem_store_attribute(store, object, name, YLEM_FLOAT64, 0, &value);
  if (!ylem_store_agree(store)) return push_failure(L, store);
  push_number(L, value);
  return 1;
}

/* member(store, group, index): its name, or false past the last. */
static int member(lua_State *L) {
  const char *parent = check_path(L, 2);
  const int index = to_int(L, luaL_checknumber(L, 3));
  char name[LONGEST_TEXT];
  ylem_store *store = check_store(L);
  const bool exists = ylem_store_member(store, parent, index - 1, name, sizeof name);
  if (!ylem_store_agree(store)) return push_failure(L, store);
  exists ? lua_pushstring(L, name) : lua_pushboolean(L, false);
  return 1;
}

/* shape(store, name): an array's sizes, slowest first. */
static int shape(lua_State *L) {
  ylem_array array = {.name = check_path(L, 2)};
  ylem_store *store = check_store(L);
  ylem_store_shape(store, &array);
  if (!ylem_store_agree(store)) return push_failure(L, store);
  const double sizes[3] = {(double)array.size[0], (double)array.size[1], (double)array.size[2]};
  push_numbers(L, sizes, (size_t)array.rank);
  return 1;
}

/* read(store, { name, start, size }): a block of an array, as one list. */
static int read_block(lua_State *L) {
  ylem_array array = {.name = get_text(L, 2, "name")};
  ylem_part part = {.is_common = true};
  int rank = 0;
  const int *first = get_ints(L, 2, "start", &array.rank), *size = get_ints(L, 2, "size", &rank);
  luaL_argcheck(L, rank == array.rank && rank <= 3, 2, "no block");
  double count = 1;
  for (int a = 0; a < rank; a++) {
    part.start[a] = first[a];
    part.size[a] = size[a];
    count *= size[a];
  }
  const bool fits = count >= 1 && count <= MOST_VALUES;
  double *values = scratch(L, fits ? (size_t)count : 1, sizeof *values);
  ylem_store *store = check_store(L);
  if (!fits) ylem_store_fail(store, "'%s' has %.3g values to read", array.name, count);
  ylem_store_transfer(store, &array, &part, values);
  if (!ylem_store_agree(store)) return push_failure(L, store);
  push_numbers(L, values, (size_t)count);
  return 1;
}

void add_store_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"create", create},       {"finish", finish},
                                       {"group", group},         {"link", link_to},
                                       {"text", text},           {"attribute", attribute},
                                       {"array", write_array},   {"cells", cells},
                                       {"samples", samples},     {"open", open_old},
                                       {"read_text", read_text}, {"read_number", read_number},
                                       {"member", member},       {"shape", shape},
                                       {"read", read_block},     {NULL, NULL}};
  lua_newtable(L);
  luaL_register(L, NULL, FUNCTIONS);
  lua_setfield(L, -2, "store");
}
