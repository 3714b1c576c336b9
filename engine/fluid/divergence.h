/* The divergence of the fluid's flux, by either scheme: the fluid's own part of the gather. */
#ifndef YLEM_FLUID_DIVERGENCE_H
#define YLEM_FLUID_DIVERGENCE_H

#include "fluid/perfect_fluid.h"
#include "fluid/primitives.h"
#include "fluid/reconstruct.h"
#include "grid/gather.h"

/* The fluid along one axis. */
typedef struct {
  Line state[4], flux[4];
  Line speed; /* of the fastest signal */
} FluxStencil;

/* The stencil about a cell, or that about the face above it, which also needs the speeds. */
INLINE void read_flux_stencil(const Site *site, double w, int axis, bool is_face,
                              FluxStencil *stencil) {
  const int first = is_face - YLEM_GHOSTS;
  const int *slot = site->layout->fields.slot;
  const bool has_shift = slot[YLEM_BETA] != YLEM_ABSENT;
  Line beta = {0};
  if (has_shift)
    FOR_OFFSETS(o)
      if (o >= first) AT(beta, o) = neighbour(site, slot[YLEM_BETA] + axis, axis, o);
  Line local_w;
  FOR_OFFSETS(o) AT(local_w, o) = splat(w);
  if (slot[YLEM_DELTA_W] != YLEM_ABSENT)
    FOR_OFFSETS(o)
      if (o >= first) AT(local_w, o) += neighbour(site, slot[YLEM_DELTA_W], axis, o);
  FOR_OFFSETS(o) {
    if (o < first) continue;
    vec conserved[4], v_u[3];
    FOR_CONSERVED(n) conserved[n] = AT(stencil->state[n], o) = neighbour(site, YLEM_E + n, axis, o);
    FOR(i) v_u[i] = neighbour(site, slot[YLEM_V] + i, axis, o);
    const Fluid fluid = fluid_from(conserved, v_u, AT(local_w, o));
    const vec alpha = neighbour(site, YLEM_ALPHA, axis, o);
    const Conserved flux = fluid_flux(&fluid, alpha, AT(beta, o), axis);
    FOR_CONSERVED(n) AT(stencil->flux[n], o) = flux.c[n];
    if (is_face)
      AT(stencil->speed, o) =
          vabs(alpha) * neighbour(site, slot[YLEM_SOUND] + axis, axis, o) + vabs(AT(beta, o));
  }
}

/* The paper's scheme: centred differences, with the same dissipation as the metric. */
INLINE void central_divergence(const Gather *gather, const Site *site, double w, int order,
                               bool damps, Cell *restrict cell) {
  Conserved rate = {0};
  FOR(axis)
    if (gather->stores[axis]) {
      FluxStencil stencil;
      read_flux_stencil(site, w, axis, false, &stencil);
      const vec scale = first_scale(order) * site->di_dx[axis];
      const vec damping = kreiss_oliger(site, axis);
      FOR_CONSERVED(n) {
        rate.c[n] -= scale * first_difference(&stencil.flux[n], order);
        if (damps) rate.c[n] += damping * sixth_difference(&stencil.state[n]);
      }
    }
  FOR_CONSERVED(n) cell->rate[YLEM_E + n] = rate.c[n];
}

/* E − |P|: positive for a physical fluid, and concave. */
INLINE vec margin(const Tensor *gamma_uu, const Conserved *u) {
  return u->c[0] - vsqrt(vabs(norm_squared(gamma_uu, u->c + 1)));
}

/* The largest share of the correction that leaves `safe` ± that share a physical fluid. */
INLINE vec safe_share(const Tensor *gamma_uu, const Conserved *safe, const Conserved *correction) {
  Conserved plus, minus;
  FOR_CONSERVED(n) {
    plus.c[n] = safe->c[n] + correction->c[n];
    minus.c[n] = safe->c[n] - correction->c[n];
  }
  const vec room = margin(gamma_uu, safe), allowed = 0.9 * room;
  const vec used = room - vmin(margin(gamma_uu, &plus), margin(gamma_uu, &minus));
  if (!any_greater(used, allowed)) return splat(1);
  return choose(used > allowed, choose(room > 0, allowed / used, splat(0)), splat(1));
}

/* The flux through the face above a cell. It is split into the parts that move up and down the
 * axis, and each is reconstructed from upwind. Near vacuum or near the speed of light it falls back
 * towards the first-order Rusanov flux, whose middle state is always physical. */
INLINE Conserved face_flux(const FluxStencil *stencil, const Tensor *gamma_uu) {
  vec speed = AT(stencil->speed, -2);
  UNROLL
  for (int o = -1; o <= 3; o++) speed = vmax(speed, AT(stencil->speed, o));
  const vec round_off = 1e-14 * speed * (AT(stencil->state[0], 0) + AT(stencil->state[0], 1));
  const vec noise = round_off * round_off;
  Conserved rusanov, middle, correction; /* all doubled; `middle` is also times the speed */
  FOR_CONSERVED(n) {
    vec up[6], down[6];
    UNROLL
    for (int m = 0; m < 6; m++) {
      const vec flux = AT(stencil->flux[n], m - 2), state = AT(stencil->state[n], m - 2);
      up[m] = flux + speed * state;
      down[m] = flux - speed * state;
    }
    rusanov.c[n] = up[2] + down[3];
    middle.c[n] = up[2] - down[3];
    correction.c[n] = mp5(up[0], up[1], up[2], up[3], up[4], noise) +
                      mp5(down[5], down[4], down[3], down[2], down[1], noise) - rusanov.c[n];
  }
  const vec share = safe_share(gamma_uu, &middle, &correction);
  Conserved flux;
  FOR_CONSERVED(n) flux.c[n] = 0.5 * (rusanov.c[n] + share * correction.c[n]);
  return flux;
}

INLINE Conserved flux_along(const Site *site, double w, int axis) {
  vec mean[YLEM_GAMMA + 6];
  UNROLL
  for (int field = YLEM_W; field < YLEM_GAMMA + 6; field++)
    mean[field] = 0.5 * (neighbour(site, field, axis, 0) + neighbour(site, field, axis, 1));
  const Tensor gamma_uu = physical_inverse(mean[YLEM_W], mean + YLEM_GAMMA);
  FluxStencil stencil;
  read_flux_stencil(site, w, axis, true, &stencil);
  return face_flux(&stencil, &gamma_uu);
}

/* For the block that lies `back` blocks before the site's. One copy of this code serves both cells
 * of a face, so the scheme conserves to round-off, and the tiling leaves no trace. */
OUTLINE Conserved flux_above(const Site *site, double w, int axis, int back) {
  const Site there = {.block = hop(site, site->block, axis, -back), .layout = site->layout};
  if (axis == 0) return flux_along(&there, w, 0);
  return axis == 1 ? flux_along(&there, w, 1) : flux_along(&there, w, 2);
}

/* The latest fluxes out of a tile's blocks. Each is the flux into the next block along its axis. */
typedef struct {
  Conserved x, y[TILE_X / LANES], z[TILE_CELLS / LANES];
} Faces;

INLINE Conserved *face_below(Faces *faces, const int in_tile[3], int axis) {
  if (axis == 0) return &faces->x;
  return axis == 1 ? &faces->y[in_tile[0]] : &faces->z[in_tile[1] * (TILE_X / LANES) + in_tile[0]];
}

/* `in_tile` counts the blocks between the tile's corner and the site. */
INLINE void capturing_divergence(const Gather *gather, const Site *site, double w,
                                 const int in_tile[3], Faces *faces, Cell *restrict cell) {
  Conserved rate = {0};
  FOR(axis)
    if (gather->stores[axis]) {
      Conserved *below = face_below(faces, in_tile, axis);
      if (in_tile[axis] == 0) *below = flux_above(site, w, axis, 1);
      const Conserved out = flux_above(site, w, axis, 0);
      FOR_CONSERVED(n) {
        const vec in = axis == 0 ? window(below->c[n], out.c[n], LANES - 1) : below->c[n];
        rate.c[n] += site->di_dx[axis] * (in - out.c[n]);
        below->c[n] = out.c[n];
      }
    }
  FOR_CONSERVED(n) cell->rate[YLEM_E + n] = rate.c[n];
}

/* The divergence along an axis that symmetry stands in for: see cartoon.h. */
INLINE void add_rotated_divergence(Cell *cell, double w, int to) {
  const Fluid fluid = fluid_in(cell, w);
  const vec alpha = cell->value[YLEM_ALPHA], *beta = cell->value + YLEM_BETA;
  const Conserved radial = fluid_flux(&fluid, alpha, beta[0], 0);
  const Conserved around = fluid_flux(&fluid, alpha, beta[to], to);
  const vec over_x = 1 / cell->position[0];
  cell->rate[YLEM_E] -= over_x * radial.c[0];
  FOR(j) {
    cell->rate[YLEM_P + j] -=
        over_x * (radial.c[1 + j] + turn_vector(around.c[1], around.c[1 + to], to, j));
  }
}

/* Starts the rates of E and P_j. */
OUTLINE void gather_fluid(const Gather *gather, const Site *site, const ylem_config *config,
                          const int in_tile[3], Faces *faces, Cell *restrict cell) {
  if (config->scheme == YLEM_SHOCK_CAPTURING)
    capturing_divergence(gather, site, config->w, in_tile, faces, cell);
  else if (config->order == 4 && !gather->style.damps)
    central_divergence(gather, site, config->w, 4, false, cell);
  else if (config->order == 4)
    central_divergence(gather, site, config->w, 4, true, cell);
  else
    central_divergence(gather, site, config->w, 6, gather->style.damps, cell);
  if (ylem_grid_is_rotated(gather->grid)) add_rotated_divergence(cell, config->w, 1);
  if (config->symmetry == YLEM_SPHERICAL) add_rotated_divergence(cell, config->w, 2);
}

#endif
