/* Running a compiled formula on a vector of cells. */
#ifndef YLEM_FORMULA_INTERPRET_H
#define YLEM_FORMULA_INTERPRET_H

#include "formula/code.h"

INLINE vec *cell_member(Cell *cell, int index) { return (vec *)(void *)cell + index; }

INLINE vec routine_output(const ylem_routine *routine, Cell *cell, int output) {
  return *cell_member(cell, routine->outputs[output]);
}

INLINE vec *at_offset(Cell *cell, size_t offset) {
  return (vec *)(void *)((char *)cell + offset * LANES);
}

/* SLEEF's versions of these fail for the largest arguments. */
OUTLINE vec apply_by_lane(ylem_op op, vec a, vec b) {
  FOR_LANES(lane) {
    const double x = LANE(a, lane), y = LANE(b, lane);
    LANE(a, lane) = op == YLEM_OP_SINH ? sinh(x) : op == YLEM_OP_COSH ? cosh(x) : fmod(x, y);
  }
  return a;
}

#define A (*at_offset(cell, step->a))
#define B (*at_offset(cell, step->b))
#define C (*at_offset(cell, step->c))

#define FUSED_STEPS(X, name, op, first) \
  X(name##_add, YLEM_FUSED(op, THEN_ADD), (first) + C) \
  X(name##_subtract, YLEM_FUSED(op, THEN_SUBTRACT), (first)-C) \
  X(name##_multiply, YLEM_FUSED(op, THEN_MULTIPLY), (first)*C) \
  X(name##_subtract_from, YLEM_FUSED(op, THEN_SUBTRACT_FROM), C - (first))

/* Each step's label, operation and result. A NaN must not hide in a minimum or maximum. */
#define STEPS(X) \
  X(add, YLEM_OP_ADD, A + B) \
  X(subtract, YLEM_OP_SUBTRACT, A - B) \
  X(multiply, YLEM_OP_MULTIPLY, (A)*B) \
  X(divide, YLEM_OP_DIVIDE, A / B) \
  FUSED_STEPS(X, add, YLEM_OP_ADD, A + B) \
  FUSED_STEPS(X, subtract, YLEM_OP_SUBTRACT, A - B) \
  FUSED_STEPS(X, multiply, YLEM_OP_MULTIPLY, rounded((A)*B)) \
  X(negate, YLEM_OP_NEGATE, -A) \
  X(abs, YLEM_OP_ABS, vabs(A)) \
  X(sqrt, YLEM_OP_SQRT, vsqrt(A)) \
  X(min, YLEM_OP_MIN, choose(is_number(A), vmin(A, B), A)) \
  X(max, YLEM_OP_MAX, choose(is_number(A), vmax(A, B), A)) \
  X(less, YLEM_OP_LESS, choose(A < B, splat(1), splat(0))) \
  X(where, YLEM_OP_WHERE, choose(A > 0, B, C)) \
  X(exp, YLEM_OP_EXP, vexp(A)) \
  X(log, YLEM_OP_LOG, vlog(A)) \
  X(pow, YLEM_OP_POW, vpow(A, B)) \
  X(sin, YLEM_OP_SIN, vsin(A)) \
  X(cos, YLEM_OP_COS, vcos(A)) \
  X(tan, YLEM_OP_TAN, vtan(A)) \
  X(asin, YLEM_OP_ASIN, vasin(A)) \
  X(acos, YLEM_OP_ACOS, vacos(A)) \
  X(atan, YLEM_OP_ATAN, vatan(A)) \
  X(atan2, YLEM_OP_ATAN2, vatan2(A, B)) \
  X(tanh, YLEM_OP_TANH, vtanh(A)) \
  X(floor, YLEM_OP_FLOOR, vfloor(A)) \
  X(sinh, YLEM_OP_SINH, apply_by_lane(YLEM_OP_SINH, A, B)) \
  X(cosh, YLEM_OP_COSH, apply_by_lane(YLEM_OP_COSH, A, B)) \
  X(fmod, YLEM_OP_FMOD, apply_by_lane(YLEM_OP_FMOD, A, B))

/* Each step jumps straight to the next, through GNU C's addresses of labels. */
#define ADDRESS(label, operation, value) [operation] = &&label,
#define HANDLER(label, operation, value) \
  label: \
  *at_offset(cell, step->result) = (value); \
  goto *handlers[(++step)->op];

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"
OUTLINE void run_steps(const ylem_step *step, Cell *cell) {
  static const void *const handlers[] = {[YLEM_STOP] = &&stop, STEPS(ADDRESS)};
  goto *handlers[step->op];
  STEPS(HANDLER)
stop:;
}
#pragma GCC diagnostic pop

#undef A
#undef B
#undef C
#undef FUSED_STEPS
#undef STEPS
#undef ADDRESS
#undef HANDLER

/* Once for each sweep: nothing overwrites these. */
static inline void start_routine(const ylem_routine *routine, const double *uniform, Cell *cell) {
  clear_cell(cell);
  for (int n = 0; n < routine->uniform_count; n++)
    cell->node[routine->uniforms[n]] = splat(uniform[routine->uniforms[n]]);
  if (routine->instruction_count) run_steps(routine->once, cell);
}

/* Of the nodes that vary, only the outputs can be read afterwards. */
INLINE void run_routine(const ylem_routine *routine, Cell *cell) {
  if (routine->instruction_count) run_steps(routine->each, cell);
}

#endif
