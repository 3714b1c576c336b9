/* Asking a simulation about its state. */
#include <string.h>

#include "analysis/harmonics.h"
#include "analysis/query.h"
#include "module.h"

static int sample(lua_State *L) {
  int count = 0;
  const double *points = check_numbers(L, 3, &count);
  const ylem_formula formula = check_formula(L, 2);
  const size_t point_count = (size_t)count / 3,
               value_count = point_count * (size_t)formula.output_count;
  double *values = scratch(L, value_count, sizeof(double));
  ylem_error error;
  const ylem_status status =
      ylem_sim_sample(check_simulation(L, 1), &formula, points, point_count, values, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  push_numbers(L, values, value_count);
  return 1;
}

typedef ylem_status (*Summariser)(const ylem_sim *sim, const ylem_formula *formula,
                                  ylem_summary *summary, ylem_error *error);

static int push_summary(lua_State *L, Summariser summariser) {
  const ylem_formula formula = check_formula(L, 2);
  ylem_summary summary;
  ylem_error error;
  const ylem_status status = summariser(check_simulation(L, 1), &formula, &summary, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  lua_newtable(L);
  set_number(L, "min", summary.min);
  set_number(L, "max", summary.max);
  set_number(L, "mean", summary.mean);
  set_numbers(L, "min_site", summary.min_site, 3);
  set_numbers(L, "max_site", summary.max_site, 3);
  return 1;
}

static int summarise(lua_State *L) { return push_summary(L, ylem_sim_summarise); }
static int summarise_box(lua_State *L) { return push_summary(L, ylem_sim_summarise_box); }

static void push_measures(lua_State *L, const ylem_surface_measures *measures) {
  lua_newtable(L);
  set_number(L, "area", measures->area);
  set_number(L, "outgoing", measures->outgoing);
  set_number(L, "ingoing", measures->ingoing);
  set_number(L, "hawking_mass", measures->hawking_mass);
  set_numbers(L, "spin", measures->spin, 3);
}

/* spheres(sim, { centre = ..., degree = ..., radii = ... }) */
static int spheres(lua_State *L) {
  int count = 0;
  const double *centre = get_triple(L, 2, "centre"), *radii = get_numbers(L, 2, "radii", &count);
  const int degree = get_int(L, 2, "degree");
  ylem_surface_measures *measures = scratch(L, (size_t)count, sizeof *measures);
  ylem_error error;
  const ylem_status status = ylem_sim_measure_spheres(check_simulation(L, 1), centre, degree, radii,
                                                      count, measures, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  lua_newtable(L);
  for (int n = 0; n < count; n++) {
    push_measures(L, &measures[n]);
    lua_rawseti(L, -2, n + 1);
  }
  return 1;
}

static void push_horizon(lua_State *L, const ylem_horizon *horizon) {
  static const char *const OUTCOME[] = {"found", "cosmological", "shrank", "escaped",
                                        "unconverged"};
  const size_t order = (size_t)horizon->surface.degree + 1;
  push_measures(L, &horizon->measures);
  lua_pushstring(L, OUTCOME[horizon->outcome]);
  lua_setfield(L, -2, "outcome");
  set_number(L, "iterations", horizon->iterations);
  set_number(L, "residual", horizon->residual);
  set_number(L, "min_radius", horizon->min_radius);
  set_number(L, "max_radius", horizon->max_radius);
  set_number(L, "degree", horizon->surface.degree);
  set_numbers(L, "centre", horizon->surface.centre, 3);
  set_numbers(L, "modes", horizon->surface.modes, order * order);
  set_numbers(L, "circumferences", horizon->circumference, 3);
}

/* find_horizon(sim, { centre = ..., degree = ..., modes = ... }) */
static int find_horizon(lua_State *L) {
  int count = 0;
  ylem_surface guess = {.degree = get_int(L, 2, "degree")};
  const double *modes = get_numbers(L, 2, "modes", &count);
  luaL_argcheck(L, count <= YLEM_MAX_MODES, 2, "too many modes");
  memcpy(guess.modes, modes, (size_t)count * sizeof(double));
  memcpy(guess.centre, get_triple(L, 2, "centre"), sizeof guess.centre);
  ylem_horizon horizon;
  ylem_error error;
  const ylem_status status =
      ylem_sim_find_horizon(check_simulation(L, 1), &guess, &horizon, &error);
  if (status != YLEM_OK) return push_status(L, status, &error);
  push_horizon(L, &horizon);
  return 1;
}

/* surface_radius({ modes }, theta, phi) */
static int surface_radius(lua_State *L) {
  const double theta = luaL_checknumber(L, 2), phi = luaL_checknumber(L, 3);
  int count = 0;
  const double *modes = get_numbers(L, 1, "modes", &count);
  luaL_argcheck(L, count >= 1 && count <= YLEM_MAX_MODES, 1, "no surface");
  ylem_surface surface = {.degree = (int)ceil(sqrt(count)) - 1};
  for (int n = 0; n < count; n++) surface.modes[n] = modes[n];
  push_number(L, ylem_surface_radius(&surface, theta, phi).of[JET_VALUE]);
  return 1;
}

void add_query_functions(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"sample", sample},   {"summarise", summarise},       {"summarise_box", summarise_box},
      {"spheres", spheres}, {"find_horizon", find_horizon}, {"surface_radius", surface_radius},
      {NULL, NULL}};
  luaL_register(L, NULL, FUNCTIONS);
}
