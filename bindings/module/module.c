/* The module's table, its constants, and the handles that own engine objects. */
#include "module.h"

#include "base/ranks.h"

static const char SIGNATURE[] = "ylem handle";

static Handle *to_handle(lua_State *L, int index) {
  Handle *handle = lua_touserdata(L, index);
  const bool is_ours = lua_type(L, index) == LUA_TUSERDATA &&
                       lua_objlen(L, index) == sizeof(Handle) && handle->signature == SIGNATURE;
  if (!is_ours) luaL_argerror(L, index, "not an engine object");
  return handle;
}

static Handle *idle_handle(lua_State *L, int index) {
  Handle *handle = to_handle(L, index);
  if (handle->is_busy) luaL_error(L, "the %s is in use", handle->kind);
  return handle;
}

void *check_handle(lua_State *L, int index, const char *kind) {
  const Handle *handle = idle_handle(L, index);
  if (handle->kind != kind) luaL_error(L, "expected a %s, not a %s", kind, handle->kind);
  if (!handle->object) luaL_error(L, "the %s is closed", kind);
  if (handle->ranks != ylem_rank_count())
    luaL_error(L, "the %s belongs to all ranks; a point of a scan must make its own", kind);
  return handle->object;
}

static int close_handle(lua_State *L) {
  Handle *handle = idle_handle(L, 1);
  if (handle->object) handle->destroy(handle->object);
  handle->object = NULL;
  return 0;
}

Handle *push_handle(lua_State *L, const char *kind, void (*destroy)(void *object)) {
  Handle *handle = lua_newuserdata(L, sizeof *handle);
  *handle = (Handle){
      .signature = SIGNATURE, .destroy = destroy, .kind = kind, .ranks = ylem_rank_count()};
  if (luaL_newmetatable(L, SIGNATURE)) {
    lua_pushcfunction(L, close_handle);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  return handle;
}

static void add_operations(lua_State *L) {
  static const char *const NAMES[] = {"constant", "time",        "field",    "position",
                                      "spacing",  "hamiltonian", "momentum", "connection_rate",
                                      "far",      "mean",        "negate",   "abs",
                                      "sqrt",     "exp",         "log",      "sin",
                                      "cos",      "tan",         "asin",     "acos",
                                      "atan",     "sinh",        "cosh",     "tanh",
                                      "floor",    "add",         "subtract", "multiply",
                                      "divide",   "pow",         "atan2",    "fmod",
                                      "min",      "max",         "less",     "where"};
  _Static_assert(sizeof NAMES / sizeof *NAMES == YLEM_OP_COUNT, "one name for each operation");
  lua_newtable(L);
  for (int op = 0; op < YLEM_OP_COUNT; op++) set_number(L, NAMES[op], op);
  lua_setfield(L, -2, "operations");
}

static void add_fields(lua_State *L) {
  lua_newtable(L);
  const ylem_field_info *field = NULL;
  for (int index = 0; (field = ylem_field_describe(index)); index++) {
    lua_newtable(L);
    set_number(L, "first", field->first);
    set_number(L, "rank", field->rank);
    lua_pushstring(L, field->meaning);
    lua_setfield(L, -2, "meaning");
    lua_setfield(L, -2, field->name);
  }
  lua_setfield(L, -2, "fields");
}

static int kernel_name(lua_State *L) {
  ylem_error error;
  const char *name = ylem_kernel_name(&error);
  if (!name) return push_status(L, error.status, &error);
  lua_pushstring(L, name);
  return 1;
}

int luaopen_ylem_core(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"close", close_handle}, {"kernel", kernel_name}, {NULL, NULL}};
  lua_newtable(L);
  luaL_register(L, NULL, FUNCTIONS);
  lua_pushliteral(L, YLEM_VERSION);
  lua_setfield(L, -2, "version");
#ifdef YLEM_MPI
  lua_pushboolean(L, true);
  lua_setfield(L, -2, "has_mpi");
#endif
  set_number(L, "eos_pieces", YLEM_EOS_PIECES);
  set_number(L, "first_own_field", YLEM_OWN);
  set_number(L, "max_nodes", YLEM_MAX_NODES);
  set_number(L, "max_degree", YLEM_MAX_DEGREE);
  add_operations(L);
  add_fields(L);
  add_simulation_functions(L);
  add_query_functions(L);
  add_box_functions(L);
  add_store_functions(L);
  add_system_functions(L);
  add_process_functions(L);
  add_signal_functions(L);
  add_worker_functions(L);
  return 1;
}
