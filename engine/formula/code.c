#include "formula/code.h"

#include <stdlib.h>

#include "base/memory.h"
#include "formula/leaves.h"

/* What is known of a member of the Cell. */
typedef struct {
  bool is_uniform;
  bool is_temporary; /* it varies, and only instructions read it */
  bool is_fused;     /* its one reader computes it */
  int reads;         /* those that are still to come */
  const ylem_instruction *source;
  int place; /* the member that holds its value */
} Value;

typedef struct {
  Value *values;
  int *spare, spare_count; /* places whose values will not be read again */
} Writer;

static void trace_values(const ylem_routine *routine, Value *values) {
  values[YLEM_ALWAYS_ZERO].is_uniform = true;
  for (int n = 0; n < routine->uniform_count; n++)
    values[YLEM_MEMBER(node) + routine->uniforms[n]].is_uniform = true;
  for (int n = 0; n < routine->instruction_count; n++) {
    const ylem_instruction *source = &routine->instructions[n];
    const int operands[3] = {source->a, source->b, source->c};
    bool is_uniform = true;
    FOR(o) {
      values[operands[o]].reads++;
      is_uniform &= values[operands[o]].is_uniform;
    }
    values[source->result] =
        (Value){.is_uniform = is_uniform, .is_temporary = !is_uniform, .source = source};
  }
  for (int o = 0; o < routine->output_count; o++) values[routine->outputs[o]].is_temporary = false;
}

/* ---- Two operations in one step ---- */

static bool is_arithmetic(ylem_op op) { return op >= YLEM_OP_ADD && op <= YLEM_OP_MULTIPLY; }

static bool has_fused_operand(const Value *values, const ylem_instruction *source) {
  return values[source->a].is_fused || values[source->b].is_fused;
}

static bool try_to_fuse(Value *values, int operand) {
  Value *value = &values[operand];
  value->is_fused = value->is_temporary && value->reads == 1 && is_arithmetic(value->source->op) &&
                    !has_fused_operand(values, value->source);
  return value->is_fused;
}

static void choose_fusions(const ylem_routine *routine, Value *values) {
  for (int n = 0; n < routine->instruction_count; n++) {
    const ylem_instruction *source = &routine->instructions[n];
    if (is_arithmetic(source->op) && !try_to_fuse(values, source->b))
      try_to_fuse(values, source->a);
  }
}

static ylem_then then_of(ylem_op op, bool is_on_right) {
  if (op == YLEM_OP_SUBTRACT) return is_on_right ? THEN_SUBTRACT_FROM : THEN_SUBTRACT;
  return op == YLEM_OP_ADD ? THEN_ADD : THEN_MULTIPLY;
}

/* Returns the step's operation. */
static int fuse(const Value *values, const ylem_instruction *source, int operands[3]) {
  const bool is_on_right = values[source->b].is_fused;
  const ylem_instruction *first = values[is_on_right ? source->b : source->a].source;
  operands[0] = first->a;
  operands[1] = first->b;
  operands[2] = is_on_right ? source->a : source->b;
  return YLEM_FUSED(first->op, (int)then_of(source->op, is_on_right));
}

/* ---- Places, used again so that they stay in the cache ---- */

static uint32_t offset_of(int member) { return (uint32_t)member * (uint32_t)sizeof(double); }

static uint32_t read_operand(Writer *writer, int member) {
  Value *value = &writer->values[member];
  if (!value->is_temporary) return offset_of(member);
  if (--value->reads == 0) writer->spare[writer->spare_count++] = value->place;
  return offset_of(value->place);
}

static uint32_t place_result(Writer *writer, int member) {
  Value *value = &writer->values[member];
  value->place =
      value->is_temporary && writer->spare_count ? writer->spare[--writer->spare_count] : member;
  return offset_of(value->place);
}

static ylem_step write_step(Writer *writer, const ylem_instruction *source) {
  int op = (int)source->op, operands[3] = {source->a, source->b, source->c};
  if (has_fused_operand(writer->values, source)) op = fuse(writer->values, source, operands);
  uint32_t offsets[3];
  FOR(o) offsets[o] = read_operand(writer, operands[o]);
  return (ylem_step){(uint32_t)op, place_result(writer, source->result), offsets[0], offsets[1],
                     offsets[2]};
}

static void write_steps(Writer *writer, ylem_routine *routine) {
  ylem_step *once = routine->once, *each = routine->each;
  trace_values(routine, writer->values);
  choose_fusions(routine, writer->values);
  for (int n = 0; n < routine->instruction_count; n++) {
    const Value *value = &writer->values[routine->instructions[n].result];
    if (value->is_uniform)
      *once++ = write_step(writer, value->source);
    else if (!value->is_fused)
      *each++ = write_step(writer, value->source);
  }
  *once = *each = (ylem_step){.op = YLEM_STOP};
}

static size_t members_used(const ylem_routine *routine) {
  int last = YLEM_MEMBER(node);
  for (int o = 0; o < routine->output_count; o++)
    if (routine->outputs[o] > last) last = routine->outputs[o];
  return (size_t)last + 1; /* an output comes after all that it reads */
}

ylem_status ylem_write_code(ylem_routine *routine, ylem_error *error) {
  const size_t count = (size_t)routine->instruction_count + 1;
  routine->once = ylem_allocate(count, sizeof(ylem_step), error);
  routine->each = ylem_allocate(count, sizeof(ylem_step), error);
  Writer writer = {.values = ylem_allocate(members_used(routine), sizeof(Value), error),
                   .spare = ylem_allocate(count, sizeof(int), error)};
  const bool has_memory = routine->once && routine->each && writer.values && writer.spare;
  if (has_memory) write_steps(&writer, routine);
  free(writer.values);
  free(writer.spare);
  return has_memory ? YLEM_OK : YLEM_NO_MEMORY;
}
