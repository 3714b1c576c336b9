/* A routine's instructions, rewritten to run fast. Every operation rounds just as it did. */
#ifndef YLEM_FORMULA_CODE_H
#define YLEM_FORMULA_CODE_H

#include "formula/program.h"

/* One step can do two operations: a sum, difference or product of a and b, and then one of these
 * with c. */
typedef enum { THEN_ADD, THEN_SUBTRACT, THEN_MULTIPLY, THEN_SUBTRACT_FROM, THEN_COUNT } ylem_then;

#define YLEM_FUSED(first, then) (YLEM_OP_COUNT + THEN_COUNT * ((int)(first)-YLEM_OP_ADD) + (then))

/* Follows the last step. */
enum { YLEM_STOP = YLEM_FUSED(YLEM_OP_MULTIPLY, THEN_COUNT) };

/* Operands and results are offsets in bytes into a Cell of one lane. Scaling these by the number of
 * lanes is part of an address on x86, and so is free. */
struct ylem_step {
  uint32_t op, result, a, b, c;
};

/* Fills in `once` and `each` from the instructions. */
ylem_status ylem_write_code(ylem_routine *routine, ylem_error *error);

#endif
