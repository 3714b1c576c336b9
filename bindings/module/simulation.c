/* Making, changing and stepping simulations. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "evolve/refine.h"
#include "evolve/solve.h"
#include "io/checkpoint.h"
#include "module.h"

static const char SIMULATION[] = "simulation", MARK[] = "mark";

static void destroy_simulation(void *sim) { ylem_sim_destroy(sim); }
static void destroy_mark(void *mark) { ylem_mark_destroy(mark); }

ylem_sim *check_simulation(lua_State *L, int index) { return check_handle(L, index, SIMULATION); }

ylem_config check_grid(lua_State *L, int index) {
  static const char *const SYMMETRIES[] = {"none", "octant", "axial", "spherical", "planar", NULL};
  ylem_config config = ylem_default_config();
  config.stretch = get_number(L, index, "stretch");
  config.symmetry = (ylem_symmetry)get_choice(L, index, "symmetry", SYMMETRIES);
  const double *n = get_triple(L, index, "n"), *length = get_triple(L, index, "length");
  for (int a = 0; a < 3; a++) {
    config.n[a] = to_int(L, n[a]);
    config.length[a] = length[a];
  }
  return config;
}

/* NULL if there are no cubics. It stays on the stack. */
static const ylem_eos *check_eos(lua_State *L, int index) {
  int count = 0;
  const double *cubics = get_numbers(L, index, "cubics", &count);
  if (count == 0) return NULL;
  ylem_eos *eos = scratch(L, 1, sizeof *eos);
  *eos = (ylem_eos){get_int(L, index, "first_octave"), count / (4 * YLEM_EOS_PIECES), cubics};
  return eos;
}

static ylem_config check_config(lua_State *L, int index) {
  static const char *const SCHEMES[] = {"vacuum", "central", "shock_capturing", NULL};
  ylem_config config = check_grid(L, get_table(L, index, "grid"));
  config.scheme = (ylem_scheme)get_choice(L, index, "scheme", SCHEMES);
  config.w = get_number(L, index, "w");
  config.eos = check_eos(L, get_table(L, index, "eos"));
  config.order = get_int(L, index, "order");
  config.cfl = get_number(L, index, "cfl");
  config.dt = get_number(L, index, "dt");
  config.dissipation = get_number(L, index, "dissipation");
  return config;
}

static void read_own_fields(lua_State *L, int list, ylem_matter *matter) {
  const size_t count = lua_objlen(L, list);
  luaL_argcheck(L, count <= YLEM_MAX_COMPONENTS, list, "too many fields");
  for (matter->field_count = 0; matter->field_count < (int)count; matter->field_count++) {
    ylem_own_field *own = &matter->fields[matter->field_count];
    lua_rawgeti(L, list, matter->field_count + 1);
    const int entry = lua_gettop(L);
    snprintf(own->name, sizeof own->name, "%s", get_text(L, entry, "name"));
    own->is_vector = get_int(L, entry, "vector");
    lua_settop(L, entry - 1);
  }
}

/* All own fields go into the matter's list, which is the longer. It lives on the stack of Lua. */
static const ylem_matter *check_matter(lua_State *L, int index, const ylem_formula *formula) {
  enum { STRESS = sizeof((ylem_matter){0}.stress) / sizeof(int) };
  ylem_matter *matter = scratch(L, 1, sizeof *matter);
  const int stresses = get_int(L, index, "has_stress") ? STRESS : 0;
  const int rates = formula->output_count - stresses;
  luaL_argcheck(L, rates >= 0 && rates <= YLEM_MAX_COMPONENTS, index, "too many fields");
  memcpy(matter->rate, formula->outputs, (size_t)rates * sizeof(int));
  memcpy(matter->stress, formula->outputs + rates, (size_t)stresses * sizeof(int));
  read_own_fields(L, get_table(L, index, "own"), matter);
  return matter;
}

/* A formula whose outputs are the own fields' rates and any stress, with other nodes by name. */
static ylem_gauge check_gauge(lua_State *L, int index) {
  const ylem_formula formula = check_formula(L, index);
  const double *shift = get_triple(L, index, "shift_rate");
  ylem_gauge gauge = {.nodes = formula.nodes,
                      .node_count = formula.node_count,
                      .lapse_rate = get_int(L, index, "lapse_rate"),
                      .lapse = get_int(L, index, "lapse"),
                      .shift_rate = {to_int(L, shift[0]), to_int(L, shift[1]), to_int(L, shift[2])},
                      .lapse_stiffness = get_int(L, index, "lapse_stiffness"),
                      .shift_stiffness = get_int(L, index, "shift_stiffness"),
                      .relaxation = get_int(L, index, "relaxation")};
  gauge.matter = check_matter(L, index, &formula);
  return gauge;
}

/* memory_needed(config, gauge, extents): the bytes, and a complaint if they do not fit. */
static int memory_needed(lua_State *L) {
  const ylem_config config = check_config(L, 1);
  const ylem_gauge gauge = check_gauge(L, 2);
  int count = 0;
  ylem_extent *extents = check_extents(L, 3, &count);
  ylem_error error;
  double bytes = 0;
  const ylem_status status =
      ylem_memory_with_boxes(&config, &gauge, extents, count, &bytes, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  lua_pushnumber(L, bytes);
  if (ylem_check_memory(bytes, &error) == YLEM_OK) return 1;
  lua_pushstring(L, error.message);
  return 2;
}

static int create(lua_State *L) {
  const ylem_config config = check_config(L, 1);
  const ylem_gauge gauge = check_gauge(L, 2);
  Handle *handle = push_handle(L, SIMULATION, destroy_simulation);
  ylem_error error;
  ylem_sim *sim = NULL;
  const ylem_status status = ylem_sim_create(&config, &gauge, &sim, &error);
  handle->object = sim;
  return status == YLEM_OK ? 1 : push_status(L, status, &error);
}

static bool has_entry(lua_State *L, int table, const char *key) {
  lua_pushstring(L, key);
  lua_rawget(L, table);
  const bool has = !lua_isnil(L, -1);
  lua_pop(L, 1);
  return has;
}

static const int *get_nodes(lua_State *L, int table, const char *key, int wanted) {
  int count = 0;
  const int *nodes = get_ints(L, table, key, &count);
  if (count != wanted) luaL_error(L, "%s needs %d nodes", key, wanted);
  return nodes;
}

/* The `equation` of a formula: see formula/equation.lua. */
static ylem_equation check_equation(lua_State *L, int index) {
  const ylem_formula formula = check_formula(L, index);
  const int table = get_table(L, index, "equation");
  ylem_equation equation = {
      .nodes = formula.nodes,
      .node_count = formula.node_count,
      .field = get_int(L, table, "field"),
      .rank = get_int(L, table, "rank") != 0,
      .is_linear = get_int(L, table, "is_linear"),
      .outside = has_entry(L, table, "outside") ? get_number(L, table, "outside") : NAN};
  const int count = equation.rank ? 3 : 1, entries = count * count * YLEM_DERIVATIVES;
  memcpy(equation.residual, get_nodes(L, table, "residual", count), (size_t)count * sizeof(int));
  memcpy(equation.size, get_nodes(L, table, "size", count), (size_t)count * sizeof(int));
  memcpy(equation.jacobian, get_nodes(L, table, "jacobian", entries),
         (size_t)entries * sizeof(int));
  return equation;
}

static int solve(lua_State *L) {
  const ylem_equation equation = check_equation(L, 2);
  ylem_solution solution;
  ylem_error error;
  const ylem_status status = ylem_sim_solve(check_simulation(L, 1), &equation, &solution, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  lua_newtable(L);
  set_number(L, "steps", solution.steps);
  set_number(L, "iterations", solution.iterations);
  set_number(L, "residual", solution.residual);
  set_numbers(L, "site", solution.site, 3);
  return 1;
}

/* Only this takes a slicing's equation. A new simulation has no data to solve it on. */
static int set_gauge(lua_State *L) {
  const ylem_gauge gauge = check_gauge(L, 2);
  ylem_error error;
  if (has_entry(L, 2, "equation")) {
    const ylem_equation equation = check_equation(L, 2);
    return push_status(
        L, ylem_sim_set_elliptic_gauge(check_simulation(L, 1), &gauge, &equation, &error), &error);
  }
  return push_status(L, ylem_sim_set_gauge(check_simulation(L, 1), &gauge, &error), &error);
}

static int set_far_point(lua_State *L) {
  const double *point = get_triple(L, 2, "far");
  ylem_error error;
  return push_status(L, ylem_sim_set_far_point(check_simulation(L, 1), point, &error), &error);
}

static int step(lua_State *L) {
  const double until = luaL_checknumber(L, 2);
  ylem_error error;
  return push_status(L, ylem_sim_step(check_simulation(L, 1), until, &error), &error);
}

/* t, dt, steps, repairs, and the time, x, y and z of the last repair. */
static int progress(lua_State *L) {
  const ylem_progress now = ylem_sim_progress(check_simulation(L, 1));
  const double values[] = {now.t,
                           now.dt,
                           (double)now.steps,
                           (double)now.repairs,
                           now.repair_t,
                           now.repair_site[0],
                           now.repair_site[1],
                           now.repair_site[2]};
  for (int n = 0; n < 8; n++) push_number(L, values[n]);
  return 8;
}

static int assign(lua_State *L) {
  int count = 0;
  const ylem_formula formula = check_formula(L, 2);
  const int *fields = get_ints(L, 2, "fields", &count);
  luaL_argcheck(L, count == formula.output_count, 2, "one field for each output");
  ylem_error error;
  return push_status(L, ylem_sim_assign(check_simulation(L, 1), &formula, fields, &error), &error);
}

typedef struct {
  lua_State *L;
  int field_count;
  const double *x;
  int count;
  double y, z, *values;
} Row;

enum { SOURCE_INDEX = 3 };

/* Runs protected, with the source as its argument and a Row as its upvalue. */
static int call_source(lua_State *L) {
  const Row *row = lua_touserdata(L, lua_upvalueindex(1));
  lua_pushvalue(L, 1);
  push_numbers(L, row->x, (size_t)row->count);
  lua_pushnumber(L, row->y);
  lua_pushnumber(L, row->z);
  lua_call(L, 3, 1);
  luaL_checktype(L, -1, LUA_TTABLE);
  for (int n = 0; n < row->count * row->field_count; n++) {
    lua_rawgeti(L, -1, n + 1);
    row->values[n] = luaL_checknumber(L, -1);
    lua_pop(L, 1);
  }
  return 0;
}

static ylem_status read_row(void *context, const double *x, int count, double y, double z,
                            double *values, ylem_error *error) {
  Row *row = context;
  lua_State *L = row->L;
  *row = (Row){L, row->field_count, x, count, y, z, NULL};
  row->values = values;
  lua_pushvalue(L, -1);
  lua_pushvalue(L, SOURCE_INDEX);
  const bool failed = lua_pcall(L, 1, 0, 0) != 0;
  row->count = 0; /* in case a script has kept call_source, by way of the debug library */
  if (!failed) return YLEM_OK;
  ylem_describe(error, YLEM_IO, "%s",
                lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "error in the initial data");
  lua_pop(L, 1);
  return YLEM_IO;
}

/* fill(sim, { fields = ... }, function(xs, y, z) return values end). An error in the function comes
 * back as a failure of the kind "io". */
static int fill(lua_State *L) {
  luaL_checktype(L, SOURCE_INDEX, LUA_TFUNCTION);
  int count = 0;
  const int *fields = get_ints(L, 2, "fields", &count);
  Row *row = scratch(L, 1, sizeof(Row));
  *row = (Row){.L = L, .field_count = count};
  lua_pushvalue(L, -1);
  lua_pushcclosure(L, call_source, 1);
  ylem_sim *sim = check_simulation(L, 1);
  Handle *handle = lua_touserdata(L, 1);
  ylem_error error;
  handle->is_busy = true;
  const ylem_status status = ylem_sim_fill(sim, fields, count, read_row, row, &error);
  handle->is_busy = false;
  return push_status(L, status, &error);
}

static int mark(lua_State *L) {
  Handle *handle = push_handle(L, MARK, destroy_mark);
  ylem_error error;
  ylem_mark *copy = NULL;
  const ylem_status status = ylem_sim_mark(check_simulation(L, 1), &copy, &error);
  handle->object = copy;
  return status == YLEM_OK ? 1 : push_status(L, status, &error);
}

static int rewind_to(lua_State *L) {
  ylem_error error;
  return push_status(L, ylem_sim_rewind(check_simulation(L, 1), check_handle(L, 2, MARK), &error),
                     &error);
}

static int checkpoint(lua_State *L) {
  const char *path = check_path(L, 2), *notes = check_path(L, 3);
  ylem_error error;
  return push_status(L, ylem_sim_checkpoint(check_simulation(L, 1), path, notes, &error), &error);
}

/* save_mark(sim, mark, path, notes) */
static int save_mark(lua_State *L) {
  const char *path = check_path(L, 3), *notes = check_path(L, 4);
  ylem_error error;
  const ylem_status status =
      ylem_sim_save_mark(check_simulation(L, 1), check_handle(L, 2, MARK), path, notes, &error);
  return push_status(L, status, &error);
}

static int restore(lua_State *L) {
  const char *path = check_path(L, 2);
  ylem_error error;
  return push_status(L, ylem_sim_restore(check_simulation(L, 1), path, &error), &error);
}

static int checkpoint_notes(lua_State *L) {
  const char *path = check_path(L, 1);
  Handle *owner = push_handle(L, "text", free);
  ylem_error error;
  char *notes = NULL;
  const ylem_status status = ylem_checkpoint_notes(path, &notes, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  owner->object = notes;
  lua_pushstring(L, notes);
  return 1;
}

void add_simulation_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"memory_needed", memory_needed},
                                       {"create", create},
                                       {"set_gauge", set_gauge},
                                       {"set_far_point", set_far_point},
                                       {"step", step},
                                       {"progress", progress},
                                       {"assign", assign},
                                       {"solve", solve},
                                       {"fill", fill},
                                       {"mark", mark},
                                       {"rewind", rewind_to},
                                       {"checkpoint", checkpoint},
                                       {"save_mark", save_mark},
                                       {"restore", restore},
                                       {"checkpoint_notes", checkpoint_notes},
                                       {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
}
