/* Running a compiled formula on a vector of cells. */
#ifndef YLEM_FORMULA_INTERPRET_H
#define YLEM_FORMULA_INTERPRET_H

#include "formula/program.h"

INLINE vec *cell_member(Cell *cell, int index) { return (vec *)(void *)cell + index; }

INLINE vec routine_output(const ylem_routine *routine, Cell *cell, int output) {
  return *cell_member(cell, routine->outputs[output]);
}

/* Once for each sweep: nothing overwrites these. */
static inline void start_routine(const ylem_routine *routine, const double *uniform, Cell *cell) {
  clear_cell(cell);
  for (int n = 0; n < routine->uniform_count; n++)
    cell->node[routine->uniforms[n]] = splat(uniform[routine->uniforms[n]]);
}

static inline double library_function(ylem_op op, double a, double b) {
  switch (op) {
  case YLEM_OP_EXP: return exp(a);
  case YLEM_OP_LOG: return log(a);
  case YLEM_OP_SIN: return sin(a);
  case YLEM_OP_COS: return cos(a);
  case YLEM_OP_TAN: return tan(a);
  case YLEM_OP_ASIN: return asin(a);
  case YLEM_OP_ACOS: return acos(a);
  case YLEM_OP_ATAN: return atan(a);
  case YLEM_OP_SINH: return sinh(a);
  case YLEM_OP_COSH: return cosh(a);
  case YLEM_OP_TANH: return tanh(a);
  case YLEM_OP_FLOOR: return floor(a);
  case YLEM_OP_POW: return pow(a, b);
  case YLEM_OP_ATAN2: return atan2(a, b);
  default: return fmod(a, b);
  }
}

OUTLINE void apply_by_lane(const ylem_instruction *step, Cell *cell) {
  FOR_LANES(lane) {
    LANE(*cell_member(cell, step->result), lane) = library_function(
        step->op, LANE(*cell_member(cell, step->a), lane), LANE(*cell_member(cell, step->b), lane));
  }
}

OUTLINE void run_routine(const ylem_routine *routine, Cell *cell) {
  const ylem_instruction *end = routine->instructions + routine->instruction_count;
  for (const ylem_instruction *step = routine->instructions; step < end; step++) {
    const vec a = *cell_member(cell, step->a), b = *cell_member(cell, step->b);
    vec *result = cell_member(cell, step->result);
    switch (step->op) {
    case YLEM_OP_ADD: *result = a + b; break;
    case YLEM_OP_SUBTRACT: *result = a - b; break;
    case YLEM_OP_MULTIPLY: *result = a * b; break;
    case YLEM_OP_DIVIDE: *result = a / b; break;
    case YLEM_OP_NEGATE: *result = -a; break;
    case YLEM_OP_ABS: *result = vabs(a); break;
    case YLEM_OP_SQRT: *result = vsqrt(a); break;
    /* A NaN must not hide. */
    case YLEM_OP_MIN: *result = choose(is_number(a), vmin(a, b), a); break;
    case YLEM_OP_MAX: *result = choose(is_number(a), vmax(a, b), a); break;
    case YLEM_OP_LESS: *result = choose(a < b, splat(1), splat(0)); break;
    case YLEM_OP_WHERE: *result = choose(a > 0, b, *cell_member(cell, step->c)); break;
    default: apply_by_lane(step, cell);
    }
  }
}

#endif
