#include "level/gauge.h"

#include "base/error.h"
#include "kernel/kernel.h"
#include "spacetime/sources.h"

static int own_rate_of(const ylem_gauge *gauge, int component) {
  int count = 0;
  for (int n = 0; n < gauge->own_count; n++) count += ylem_components(gauge->own[n].is_vector);
  return component < count ? gauge->own_rate[component] : gauge->matter->rate[component - count];
}

static bool has_stress(const ylem_gauge *gauge) {
  static const int NONE[STRESS_COMPONENTS] = {0};
  return gauge->matter && memcmp(gauge->matter->stress, NONE, sizeof NONE) != 0;
}

static int rate_of(const ylem_gauge *gauge, int field) {
  if (field == YLEM_ALPHA) return gauge->lapse_rate;
  return field < YLEM_OWN ? gauge->shift_rate[field - YLEM_BETA]
                          : own_rate_of(gauge, field - YLEM_OWN);
}

static bool reads_lapse(const ylem_routine *routine) {
  return routine->needs.of[YLEM_ALPHA] != NEED_NOTHING || routine->reads_connection_rate;
}

static ylem_status compile(ylem_program *program, const ylem_gauge *gauge, const int *outputs,
                           int count, ylem_error *error) {
  const ylem_formula formula = {gauge->nodes, gauge->node_count, outputs, count};
  return ylem_program_compile(program, &formula, error);
}

static ylem_status compile_lapse(ylem_compiled_gauge *compiled, const ylem_gauge *gauge,
                                 ylem_error *error) {
  if (gauge->lapse_rate)
    return YLEM_FAIL(error, YLEM_INVALID, "give either the lapse or its rate, not both");
  YLEM_TRY(compile(&compiled->lapse, gauge, &gauge->lapse, 1, error));
  bool is_circular = reads_lapse(&compiled->lapse.main);
  for (int n = 0; n < compiled->lapse.average_count; n++)
    is_circular |= reads_lapse(&compiled->lapse.averages[n].routine);
  if (is_circular)
    return YLEM_FAIL(error, YLEM_INVALID, "a lapse that is given directly cannot depend on itself");
  compiled->sets_lapse = true;
  return YLEM_OK;
}

ylem_status ylem_gauge_compile(ylem_compiled_gauge *compiled, const ylem_gauge *gauge,
                               const ylem_field_set *fields, ylem_error *error) {
  memset(compiled, 0, sizeof *compiled);
  int outputs[YLEM_MAX_OUTPUTS], count = 0;
  for (int slot = YLEM_ALPHA; slot < fields->evolved; slot++) {
    const int field = fields->field[slot];
    if (field >= YLEM_E && field < YLEM_BETA) continue;
    compiled->fields[count] = field;
    outputs[count++] = rate_of(gauge, field);
  }
  compiled->field_count = count;
  for (int n = 0; has_stress(gauge) && n < STRESS_COMPONENTS; n++)
    outputs[count++] = gauge->matter->stress[n];
  const int density = gauge->matter ? gauge->matter->stress[STRESS_RHO] : 0;
  const int limits[YLEM_GAUGE_LIMITS] = {[LAPSE_STIFFNESS] = gauge->lapse_stiffness,
                                         [SHIFT_STIFFNESS] = gauge->shift_stiffness,
                                         [RELAXATION] = gauge->relaxation,
                                         [OTHER_DENSITY] = density};
  YLEM_TRY(compile(&compiled->rates, gauge, outputs, count, error));
  YLEM_TRY(compile(&compiled->limits, gauge, limits, YLEM_GAUGE_LIMITS, error));
  return gauge->lapse ? compile_lapse(compiled, gauge, error) : YLEM_OK;
}

void ylem_gauge_release(ylem_compiled_gauge *compiled) {
  ylem_program_release(&compiled->rates);
  ylem_program_release(&compiled->limits);
  ylem_program_release(&compiled->lapse);
}
