/* The boxes of finer levels. An extent is { level, first, last }, as in grid/extent.h, but for
 * `last`, which is its `end`. Those that are returned also have a centre and a size. */
#include <stdlib.h>
#include <string.h>

#include "evolve/refine.h"
#include "evolve/simulation.h"
#include "grid/refined.h"
#include "module.h"

static void destroy_grid(void *grid) {
  ylem_grid_release(grid);
  free(grid);
}

/* It lives on the stack of Lua. */
static ylem_grid *push_grid(lua_State *L) {
  Handle *owner = push_handle(L, "grid", destroy_grid);
  owner->object = calloc(1, sizeof(ylem_grid));
  if (!owner->object) luaL_error(L, "out of memory");
  return owner->object;
}

static ylem_status check_root(lua_State *L, const ylem_grid **root, ylem_error *error) {
  const ylem_config config = check_grid(L, 1);
  ylem_grid *grid = push_grid(L);
  *root = grid;
  return ylem_grid_init(grid, &config, error);
}

static int64_t to_index(double value) {
  return fabs(value) < 1e18 ? (int64_t)value : INT64_MIN / 2;
}

static ylem_extent check_extent(lua_State *L, int index) {
  ylem_extent extent = {.level = get_int(L, index, "level")};
  const double *first = get_triple(L, index, "first"), *last = get_triple(L, index, "last");
  for (int a = 0; a < 3; a++) {
    extent.first[a] = to_index(first[a]);
    extent.end[a] = to_index(last[a]);
  }
  return extent;
}

ylem_extent *check_extents(lua_State *L, int index, int *count) {
  luaL_checktype(L, index, LUA_TTABLE);
  luaL_argcheck(L, lua_objlen(L, index) <= 2 * (size_t)YLEM_MOST_REGIONS, index, "too many boxes");
  *count = (int)lua_objlen(L, index);
  ylem_extent *extents = scratch(L, (size_t)*count + 1, sizeof *extents);
  for (int n = 0, top = lua_gettop(L); n < *count; n++) {
    lua_rawgeti(L, index, n + 1);
    extents[n] = check_extent(L, top + 1);
    lua_settop(L, top);
  }
  return extents;
}

/* What is pushed must not depend on a simulation, which the collector may close meanwhile. */
typedef struct {
  ylem_extent extent;
  ylem_refinement bounds;
} Described;

static void describe(const ylem_grid *root, const ylem_extent *extents, int count, Described *out) {
  for (int n = 0; n < count; n++)
    out[n] = (Described){extents[n], ylem_extent_bounds(root, &extents[n])};
}

static void push_described(lua_State *L, const Described *box) {
  const int64_t *first = box->extent.first, *end = box->extent.end;
  lua_newtable(L);
  set_number(L, "level", box->extent.level);
  set_numbers(L, "first", (const double[]){(double)first[0], (double)first[1], (double)first[2]},
              3);
  set_numbers(L, "last", (const double[]){(double)end[0], (double)end[1], (double)end[2]}, 3);
  set_numbers(L, "centre", box->bounds.centre, 3);
  set_numbers(L, "size", box->bounds.size, 3);
}

static int push_list(lua_State *L, const Described *boxes, int count) {
  lua_newtable(L);
  for (int n = 0; n < count; n++) {
    push_described(L, &boxes[n]);
    lua_rawseti(L, -2, n + 1);
  }
  return 1;
}

/* extent(grid, { level, centre, size }) */
static int extent_of(lua_State *L) {
  ylem_refinement box = {.level = get_int(L, 2, "level")};
  memcpy(box.centre, get_triple(L, 2, "centre"), sizeof box.centre);
  memcpy(box.size, get_triple(L, 2, "size"), sizeof box.size);
  const ylem_grid *root = NULL;
  ylem_extent extent;
  ylem_error error;
  ylem_status status = check_root(L, &root, &error);
  if (status == YLEM_OK) status = ylem_extent_of(root, &box, &extent, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  push_described(L, &(Described){extent, ylem_extent_bounds(root, &extent)});
  return 1;
}

/* arrange(grid, extents): merged and in order. */
static int arrange(lua_State *L) {
  int count = 0;
  ylem_extent *extents = check_extents(L, 2, &count);
  Described *boxes = scratch(L, (size_t)count + 1, sizeof *boxes);
  const ylem_grid *root = NULL;
  ylem_error error;
  ylem_status status = check_root(L, &root, &error);
  if (status == YLEM_OK) status = ylem_extents_arrange(root, extents, &count, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  describe(root, extents, count, boxes);
  return push_list(L, boxes, count);
}

static void push_axis(lua_State *L, const ylem_axis *axis) {
  const int first = axis->low == YLEM_EDGE_OPEN ? axis->sponge : 0;
  const size_t count = (size_t)(axis->cells - axis->sponge - first);
  lua_newtable(L);
  set_numbers(L, "centres", axis->centre + first, count);
  set_numbers(L, "faces", axis->face + first, count + 1);
  set_number(L, "cells", axis->cells);
  set_number(L, "skipped", first);
}

/* coordinates(grid, extent?): for each axis of the root or of an arranged box, how many cells are
 * stored, and the centres and faces of those that lie in the grid, after `skipped` that do not. */
static int coordinates(lua_State *L) {
  ylem_extent extent = lua_istable(L, 2) ? check_extent(L, 2) : (ylem_extent){0};
  const ylem_grid *grid = NULL;
  ylem_error error;
  ylem_status status = check_root(L, &grid, &error);
  if (status == YLEM_OK && extent.level) {
    ylem_grid *box = push_grid(L);
    status = ylem_extent_check(grid, &extent, &error);
    if (status == YLEM_OK) status = ylem_grid_refine(box, grid, &extent, &error);
    grid = box;
  }
  if (status != YLEM_OK) return push_status(L, status, &error);
  lua_newtable(L);
  for (int a = 0; a < 3; a++) {
    push_axis(L, &grid->axis[a]);
    lua_rawseti(L, -2, a + 1);
  }
  return 1;
}

/* refine(sim, extents) */
static int refine(lua_State *L) {
  int count = 0;
  ylem_extent *extents = check_extents(L, 2, &count);
  ylem_error error;
  return push_status(L, ylem_sim_set_extents(check_simulation(L, 1), extents, count, &error),
                     &error);
}

/* boxes(sim): its extents, and the bytes that this rank holds. */
static int boxes(lua_State *L) {
  Described *described = scratch(L, YLEM_MAX_BOXES, sizeof *described);
  ylem_extent extents[YLEM_MAX_BOXES];
  const ylem_hierarchy *hierarchy = &check_simulation(L, 1)->hierarchy;
  const int count = ylem_hierarchy_extents(hierarchy, extents);
  const double bytes = ylem_hierarchy_bytes(hierarchy);
  describe(&hierarchy->model.grid, extents, count, described);
  push_list(L, described, count);
  lua_pushnumber(L, bytes);
  return 2;
}

/* tag(sim, formula, levels): the extents around the cells where it is positive. */
static int tag(lua_State *L) {
  const int levels = to_int(L, luaL_checknumber(L, 3));
  const ylem_formula formula = check_formula(L, 2);
  ylem_extent *regions = scratch(L, YLEM_MOST_REGIONS, sizeof *regions);
  Described *described = scratch(L, YLEM_MOST_REGIONS, sizeof *described);
  const ylem_sim *sim = check_simulation(L, 1);
  int count = 0;
  ylem_error error;
  const ylem_status status = ylem_sim_tag(sim, &formula, levels, regions, &count, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  describe(&sim->hierarchy.model.grid, regions, count, described);
  return push_list(L, described, count);
}

void add_box_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"coordinates", coordinates},
                                       {"extent", extent_of},
                                       {"arrange", arrange},
                                       {"refine", refine},
                                       {"boxes", boxes},
                                       {"tag", tag},
                                       {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
  set_number(L, "max_levels", YLEM_MAX_LEVELS);
  set_number(L, "max_boxes", YLEM_MAX_BOXES);
}
