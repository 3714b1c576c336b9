/* Checking a block whose evolved fields have just been written, and recovering its primitives. */
#ifndef YLEM_KERNEL_RECOVERY_H
#define YLEM_KERNEL_RECOVERY_H

#include "fluid/primitives.h"
#include "kernel/kernel.h"

/* Where a block is. The last one of a row may have lanes to spare, which hold no cell. */
typedef struct {
  const ylem_domain *domain;
  int i, j, k;
  ylem_report *report;
} Place;

INLINE int cells_at(const Place *place) {
  const int left = place->domain->grid->axis[0].count - place->i;
  return left < LANES ? left : LANES;
}

INLINE vec without_spare_lanes(const Place *place, vec values) {
  static const double INDEX[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  return choose(load(INDEX) < splat(cells_at(place)), values, splat(0));
}

INLINE int64_t cell_number(const Place *place, int lane) {
  return ylem_grid_cell_number(place->domain->grid, place->i + lane, place->j, place->k);
}

/* What goes wrong under a finer box does not count, since that box puts it right. */
INLINE bool counts(const Place *place, int lane) {
  return !ylem_is_replaced(place->domain->grid, place->i + lane, place->j, place->k);
}

OUTLINE void report_failures(const Place *place, const vec *block) {
  const ylem_field_set *fields = &place->domain->layout->fields;
  for (int lane = 0; lane < cells_at(place); lane++)
    for (int slot = 0; slot < fields->evolved; slot++) {
      const double value = LANE(block[slot], lane);
      if ((isfinite(value) && (slot != YLEM_W || value > 0)) || !counts(place, lane)) continue;
      const int64_t failure = cell_number(place, lane) * YLEM_FIELD_LIMIT + fields->field[slot];
      if (failure < place->report->failure) place->report->failure = failure;
    }
}

/* `total` is the sum of the block's evolved fields: finite only if each of them is. */
INLINE void check_block(const Place *place, const vec *block, vec total) {
  const vec is_bad = choose((total * 0 == 0) & (block[YLEM_W] > 0), splat(0), splat(1));
  if (any_greater(without_spare_lanes(place, is_bad), splat(0))) report_failures(place, block);
}

OUTLINE void report_repairs(const Place *place, vec excess) {
  FOR_LANES(lane)
    if (LANE(excess, lane) > 0 && counts(place, lane)) {
      place->report->repairs++;
      if (cell_number(place, lane) < place->report->repaired_cell)
        place->report->repaired_cell = cell_number(place, lane);
    }
}

OUTLINE void recover_by_table(const Place *place, vec *block) {
  const ylem_config *config = place->domain->config;
  const int *slot = place->domain->layout->fields.slot;
  const vec E = block[YLEM_E], W = block[YLEM_W];
  const Tensor gamma_uu = physical_inverse(W, block + YLEM_GAMMA);
  const RestFrame frame =
      find_rest_frame(config->eos, config->w, E, E * E - norm_squared(&gamma_uu, block + YLEM_P),
                      W * W * W, without_spare_lanes(place, splat(1)));
  block[slot[YLEM_DELTA_W]] = frame.w - config->w;
  velocity_from(&gamma_uu, block + YLEM_P, 1 / (E + frame.w * frame.density), block + slot[YLEM_V]);
  if (config->scheme == YLEM_SHOCK_CAPTURING)
    find_signal_speeds(&gamma_uu, block + YLEM_E, block + slot[YLEM_V], frame.w,
                       vsqrt(vabs(frame.sound_squared)), block + slot[YLEM_SOUND]);
}

/* One copy of this code serves steps and restarts alike, so both give the same bits. */
OUTLINE void recover_primitives(const Place *place, vec *block, vec earlier_E) {
  const ylem_config *config = place->domain->config;
  const int *slot = place->domain->layout->fields.slot;
  const Tensor gamma_uu = physical_inverse(block[YLEM_W], block + YLEM_GAMMA);
  const vec excess = without_spare_lanes(place, excess_momentum(&gamma_uu, block + YLEM_E));
  if (any_greater(excess, splat(0))) {
    report_repairs(place, excess);
    repair_fluid(&gamma_uu, earlier_E, block + YLEM_E);
  }
  if (config->eos) {
    recover_by_table(place, block);
    return;
  }
  find_velocity(&gamma_uu, block + YLEM_E, config->w, block + slot[YLEM_V]);
  if (config->scheme == YLEM_SHOCK_CAPTURING)
    find_signal_speeds(&gamma_uu, block + YLEM_E, block + slot[YLEM_V], splat(config->w),
                       splat(sqrt(config->w)), block + slot[YLEM_SOUND]);
}

#endif
