/* The sweeps: gather, algebra and update for one vector of cells after another. */
#define YLEM_VECTORISED

#ifndef __clang__
/* These passes of gcc's keep more values alive than there are registers for. */
#pragma GCC optimize("no-tree-pre", "no-code-hoisting")
#endif

#include "kernel/kernel.h"

#include "fluid/divergence.h"
#include "kernel/cfl.h"
#include "kernel/equations.h"
#include "kernel/prefetch.h"
#include "kernel/recovery.h"

static int lesser(int a, int b) { return a < b ? a : b; }
static int tiles_in(int cells, int tile) { return (cells + tile - 1) / tile; }
static vec *block_in(double *state, ptrdiff_t offset) { return (vec *)(void *)(state + offset); }

INLINE void run_formula(const ylem_domain *domain, const ylem_routine *routine, const Site *site,
                        bool needs_derived, Cell *cell) {
  if (routine->reads_spacing)
    FOR(i) cell->spacing[i] = 1 / site->di_dx[i];
  if (needs_derived) find_derived(cell, domain->config);
  run_routine(routine, cell);
}

/* ---- Runge-Kutta stages ---- */

/* One thread's share of a stage. */
typedef struct {
  Cell cell;
  Faces faces;
  Mixed mixed;
  const ylem_stage *stage;
  Gather gather;
  Place place;
  Upcoming soon;
  ylem_box tile;
  Terms terms;
} Worker;

INLINE void find_rates(Worker *worker, const Site *site) {
  const ylem_domain *domain = worker->place.domain;
  const ylem_stage *stage = worker->stage;
  const ylem_routine *gauge = &stage->gauge->main;
  Cell *cell = &worker->cell;
  const Place *place = &worker->place;
  const int *corner = worker->tile.first;
  const int in_tile[3] = {(place->i - corner[0]) / LANES, place->j - corner[1],
                          place->k - corner[2]};
  if (worker->mixed.count)
    gather_mixed(&worker->mixed, site, worker->gather.stores[1], in_tile[0] * LANES, in_tile[1],
                 cell);
  gather_cell(&worker->gather, site, cell);
  prefetch_block(domain->layout, worker->soon.base);
  if (worker->terms.matter)
    gather_fluid(&worker->gather, site, domain->config, in_tile, &worker->faces, cell);
  prefetch_block(domain->layout, worker->soon.front);
  prefetch_block(domain->layout, worker->soon.flank);
  add_rates(cell, domain->config->w, worker->terms);
  prefetch_block(domain->layout, worker->soon.output);
  prefetch_block(domain->layout, worker->soon.ghost);
  run_formula(domain, gauge, site, gauge->reads_constraints, cell);
  for (int n = 0; n < stage->gauge_field_count; n++)
    cell->rate[stage->gauge_fields[n]] += routine_output(gauge, cell, n);
  if (gauge->output_count > stage->gauge_field_count)
    add_recorded_stress(cell, gauge, stage->gauge_field_count);
}

/* One block of each register that a stage touches. */
typedef struct {
  const vec *base;
  vec *next, *sum;
  double h;
} Registers;

/* Classical RK4 needs no register for the sum of its slopes, since they show in the stages:
 *   y₄ = y₀ + ((y₁ − y₀) + 2 (y₂ − y₀) + h k₃) / 3 + h k₄ / 6 */
INLINE vec update_slot(const Registers *y, int slot, const Cell *cell, int field, bool sums) {
  const vec y0 = y->base[slot], step = y->h * cell->rate[field];
  if (sums)
    y->sum[slot] = y0 + 1.0 / 3 * ((y->sum[slot] - y0) + 2 * (cell->value[field] - y0) + step);
  return y->next[slot] = y0 + step;
}

/* Returns the sum of the new values. */
INLINE vec update_slots(const Worker *worker, const Registers *y, bool sums) {
  const ylem_field_set *fields = &worker->gather.layout->fields;
  vec totals[2] = {0}; /* two chains of additions, which overlap in time */
  _Pragma("GCC unroll 6") for (int field = YLEM_W; field <= YLEM_ALPHA; field++)
      totals[field % 2] += update_slot(y, field, &worker->cell, field, sums);
  for (int slot = YLEM_ALPHA + 1, end = fields->evolved; slot < end; slot++)
    totals[0] += update_slot(y, slot, &worker->cell, fields->field[slot], sums);
  return totals[0] + totals[1];
}

INLINE void update(const Worker *worker, ptrdiff_t offset) {
  const ylem_stage *stage = worker->stage;
  vec *next = block_in(stage->to, offset);
  const Registers y = {.base = (const vec *)(const void *)(stage->base + offset),
                       .next = next,
                       .sum = stage->sum ? block_in(stage->sum, offset) : NULL,
                       .h = stage->h};
  vec total = y.sum ? update_slots(worker, &y, true) : update_slots(worker, &y, false);
  if (stage->is_last) total += enforce_algebraic_constraints(next + YLEM_GAMMA, next + YLEM_A);
  check_block(&worker->place, next, total);
  if (worker->terms.matter) recover_primitives(&worker->place, next, worker->cell.value[YLEM_E]);
}

static void advance_row(Worker *worker, int first, int end) {
  const ylem_stage *stage = worker->stage;
  Place *place = &worker->place;
  const ylem_layout *layout = place->domain->layout;
  const ylem_box *tile = &worker->tile;
  const Site start = {stage->from + ylem_offset(layout, first, place->j, place->k),
                      .layout = layout};
  if (worker->mixed.count)
    prepare_mixed(&worker->mixed, &start, worker->gather.stores[1], place->j - tile->first[1],
                  tile->end[1] - tile->first[1], end - first);
  for (place->i = first; place->i < end; place->i += LANES) {
    Site site;
    visit(&worker->gather, stage->from, place->i, place->j, place->k, &site, &worker->cell);
    const ptrdiff_t offset = site.block - stage->from;
    if (worker->gather.stores[1])
      worker->soon = upcoming(layout, stage, &worker->tile, place->i, place->j, offset);
    find_rates(worker, &site);
    update(worker, offset);
  }
  double *row = stage->to + ylem_offset(layout, 0, place->j, place->k);
  ylem_ghosts_fill_row_ends(place->domain->ghosts, layout, row, first, end);
}

static void start_worker(Worker *worker, const ylem_domain *domain, const ylem_stage *stage,
                         ylem_report *report) {
  ylem_needs needs = needs_of(&stage->gauge->main);
  require_bssn(&needs);

  worker->stage = stage;
  worker->soon = (Upcoming){0};
  worker->gather = plan_gather(domain->grid, domain->layout, domain->config, &needs, true);
  worker->gather.damping = stage->damping;
  worker->gather.style.damps = stage->damping > 0;
  plan_mixed(&worker->gather, &worker->mixed);
  worker->terms = (Terms){worker->gather.style.advects, domain->config->scheme != YLEM_VACUUM};
  worker->place = (Place){.domain = domain, .report = report};
  start_routine(&stage->gauge->main, stage->gauge->uniform, &worker->cell);
}

static void advance(const ylem_domain *domain, const ylem_stage *stage, const ylem_box *box,
                    ylem_report *report) {
  Worker worker;
  start_worker(&worker, domain, stage, report);
  const bool *stores = worker.gather.stores;
  const int size[3] = {stores[2] ? TILE_X : TILE_CELLS, TILE_Y, stores[1] ? TILE_Z : 8};
  int tiles[3];
  FOR(a) tiles[a] = tiles_in(box->end[a] - box->first[a], size[a]);
#pragma omp for schedule(dynamic) nowait
  for (int64_t tile = 0; tile < (int64_t)tiles[0] * tiles[1] * tiles[2]; tile++) {
    const int index[3] = {(int)(tile / tiles[1] % tiles[0]), (int)(tile % tiles[1]),
                          (int)(tile / tiles[1] / tiles[0])};
    ylem_box *part = &worker.tile;
    FOR(a) {
      part->first[a] = box->first[a] + index[a] * size[a];
      part->end[a] = lesser(part->first[a] + size[a], box->end[a]);
    }
    for (worker.place.k = part->first[2]; worker.place.k < part->end[2]; worker.place.k++)
      for (worker.place.j = part->first[1]; worker.place.j < part->end[1]; worker.place.j++)
        advance_row(&worker, part->first[0], part->end[0]);
  }
}

/* ---- Sweeps outside a step ---- */

static void recover(const ylem_domain *domain, double *state, ylem_report *report) {
  const ylem_layout *layout = domain->layout;
  const ylem_box box = ylem_grid_box(domain->grid);
#pragma omp for collapse(2) nowait
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++) {
      for (int i = 0; i < box.end[0]; i += LANES) {
        const Place place = {domain, i, j, k, report};
        vec *block = block_in(state, ylem_offset(layout, i, j, k)), total = splat(0);
        for (int slot = 0; slot < layout->fields.evolved; slot++) total += block[slot];
        check_block(&place, block, total);
        if (domain->config->scheme != YLEM_VACUUM) recover_primitives(&place, block, block[YLEM_E]);
      }
      ylem_ghosts_fill_row_ends(domain->ghosts, layout, state + ylem_offset(layout, 0, j, k), 0,
                                box.end[0]);
    }
}

static double cfl_rate(const ylem_domain *domain, const double *state, const ylem_program *limits) {
  const ylem_routine *routine = &limits->main;
  const ylem_needs needs = needs_of(routine);
  const Gather gather = plan_gather(domain->grid, domain->layout, domain->config, &needs, false);
  const ylem_box box = ylem_grid_box(domain->grid);
  const double length = longest_side(domain->grid);
  Cell cell;
  start_routine(routine, limits->uniform, &cell);
  vec largest = splat(0);
#pragma omp for collapse(2) nowait
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      for (int i = 0; i < box.end[0]; i += LANES) {
        Site site;
        visit(&gather, state, i, j, k, &site, &cell);
        gather_cell(&gather, &site, &cell);
        run_formula(domain, routine, &site, reads_derived(routine), &cell);
        vec outputs[YLEM_GAUGE_LIMITS];
        for (int n = 0; n < YLEM_GAUGE_LIMITS; n++) outputs[n] = routine_output(routine, &cell, n);
        const vec rate = cfl_rate_of(&site, outputs, length);
        largest = vmax(without_spare_lanes(&(Place){domain, i, j, k, NULL}, rate), largest);
      }
  return largest_lane(largest);
}

static void evaluate(const ylem_domain *domain, const double *state, const ylem_routine *routine,
                     const double *uniform, ylem_sink sink, void *context) {
  const ylem_needs needs = needs_of(routine);
  const Gather gather = plan_gather(domain->grid, domain->layout, domain->config, &needs, false);
  const ylem_box box = ylem_grid_box(domain->grid);
  Cell cell;
  start_routine(routine, uniform, &cell);
  const double *outputs[YLEM_MAX_OUTPUTS];
  for (int o = 0; o < routine->output_count; o++)
    outputs[o] = (const double *)cell_member(&cell, routine->outputs[o]);
#pragma omp for collapse(2) nowait
  for (int k = 0; k < box.end[2]; k++)
    for (int j = 0; j < box.end[1]; j++)
      for (int i = 0; i < box.end[0]; i += LANES) {
        Site site;
        visit(&gather, state, i, j, k, &site, &cell);
        gather_cell(&gather, &site, &cell);
        run_formula(domain, routine, &site, reads_derived(routine), &cell);
        sink(context, i, j, k, lesser(LANES, box.end[0] - i), outputs);
      }
}

/* The build names the variant, and its flags must bear the name out. */
enum { LANES_OF_baseline = 2, LANES_OF_avx2 = 4, LANES_OF_avx512 = 8 };
#define DEFINE_NAMED(name) \
  _Static_assert(LANES == LANES_OF_##name, "the flags are not those of the " #name " kernel"); \
  const ylem_kernel ylem_kernel_##name = {#name, LANES, advance, recover, cfl_rate, evaluate}
#define DEFINE_KERNEL(variant) DEFINE_NAMED(variant)

DEFINE_KERNEL(YLEM_VARIANT);
