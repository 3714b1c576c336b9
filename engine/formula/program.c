#include "formula/program.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/memory.h"
#include "formula/code.h"
#include "formula/leaves.h"

static int operand_count(ylem_op op) {
  if (op < YLEM_OP_FAR) return 0;
  if (op < YLEM_OP_ADD) return 1;
  return op < YLEM_OP_WHERE ? 2 : 3;
}

static bool is_average(ylem_op op) { return op == YLEM_OP_FAR || op == YLEM_OP_MEAN; }
static bool within(int value, int low, int high) { return value >= low && value <= high; }

static bool is_well_formed(const ylem_node *node, int number) {
  if ((unsigned)node->op >= YLEM_OP_COUNT) return false;
  switch (node->op) {
  case YLEM_OP_FIELD:
    return within(node->a, 0, YLEM_FIELD_LIMIT - 1) && within(node->b, 0, 3) &&
           within(node->c, 0, node->b ? 3 : 0);
  case YLEM_OP_POSITION:
  case YLEM_OP_SPACING:
  case YLEM_OP_MOMENTUM:
  case YLEM_OP_CONNECTION_RATE: return within(node->a, 1, 3);
  default: break;
  }
  const int operands[3] = {node->a, node->b, node->c};
  for (int n = 0; n < operand_count(node->op); n++)
    if (!within(operands[n], 1, number - 1)) return false;
  return true;
}

static ylem_status check(const ylem_formula *formula, ylem_error *error) {
  if (!within(formula->node_count, 0, YLEM_MAX_NODES))
    return YLEM_FAIL(error, YLEM_INVALID, "a formula can have %d operations at most, not %d",
                     YLEM_MAX_NODES, formula->node_count);
  if (!within(formula->output_count, 1, YLEM_MAX_OUTPUTS))
    return YLEM_FAIL(error, YLEM_INVALID, "a formula has from 1 to %d outputs, not %d",
                     YLEM_MAX_OUTPUTS, formula->output_count);
  for (int number = 1; number <= formula->node_count; number++)
    if (!is_well_formed(&formula->nodes[number - 1], number))
      return YLEM_FAIL(error, YLEM_INVALID, "node %d of the formula is malformed", number);
  for (int o = 0; o < formula->output_count; o++)
    if (!within(formula->outputs[o], 0, formula->node_count))
      return YLEM_FAIL(error, YLEM_INVALID, "output %d of the formula is not one of its nodes", o);
  return YLEM_OK;
}

/* Where a node's value is found. Leaves are read in place, and cost no instruction. */
static int index_of_node(const ylem_formula *formula, int number) {
  if (number == 0) return YLEM_ALWAYS_ZERO;
  const ylem_node *node = &formula->nodes[number - 1];
  switch (node->op) {
  case YLEM_OP_FIELD:
    if (node->c) return YLEM_MEMBER(dd) + 6 * node->a + sym(node->b - 1, node->c - 1);
    return node->b ? YLEM_MEMBER(d) + 3 * node->a + node->b - 1 : YLEM_MEMBER(value) + node->a;
  case YLEM_OP_TIME: return YLEM_MEMBER(node);
  case YLEM_OP_POSITION: return YLEM_MEMBER(position) + node->a - 1;
  case YLEM_OP_SPACING: return YLEM_MEMBER(spacing) + node->a - 1;
  case YLEM_OP_HAMILTONIAN: return YLEM_MEMBER(hamiltonian);
  case YLEM_OP_MOMENTUM: return YLEM_MEMBER(momentum) + node->a - 1;
  case YLEM_OP_CONNECTION_RATE: return YLEM_MEMBER(connection_rate) + node->a - 1;
  default: return YLEM_MEMBER(node) + number;
  }
}

/* Marks the nodes that the outputs depend on, and returns how many there are. */
static size_t mark_used(const ylem_formula *formula, bool through_averages, bool used[]) {
  size_t count = 0;
  memset(used, 0, (size_t)formula->node_count + 1);
  for (int o = 0; o < formula->output_count; o++) used[formula->outputs[o]] = true;
  for (int number = formula->node_count; number >= 1; number--) {
    const ylem_node *node = &formula->nodes[number - 1];
    count += used[number];
    if (!used[number] || (is_average(node->op) && !through_averages)) continue;
    const int operands[3] = {node->a, node->b, node->c};
    for (int n = 0; n < operand_count(node->op); n++) used[operands[n]] = true;
  }
  return count;
}

static void add_node(ylem_routine *routine, const ylem_formula *formula, int number) {
  const ylem_node *node = &formula->nodes[number - 1];
  const int operands = operand_count(node->op);
  if (node->op == YLEM_OP_CONSTANT || node->op == YLEM_OP_TIME || is_average(node->op))
    routine->uniforms[routine->uniform_count++] = node->op == YLEM_OP_TIME ? 0 : number;
  else if (node->op == YLEM_OP_FIELD)
    ylem_require(&routine->needs, node->a, 1, (ylem_need)(NEED_VALUE + !!node->b + !!node->c));
  else if (operands > 0)
    routine->instructions[routine->instruction_count++] = (ylem_instruction){
        node->op, index_of_node(formula, number), index_of_node(formula, node->a),
        index_of_node(formula, operands > 1 ? node->b : 0),
        index_of_node(formula, operands > 2 ? node->c : 0)};
  routine->reads_spacing |= node->op == YLEM_OP_SPACING;
  routine->reads_constraints |= node->op == YLEM_OP_HAMILTONIAN || node->op == YLEM_OP_MOMENTUM;
  routine->reads_connection_rate |= node->op == YLEM_OP_CONNECTION_RATE;
}

static ylem_status compile_routine(ylem_routine *routine, const ylem_formula *formula,
                                   ylem_error *error) {
  bool used[YLEM_MAX_NODES + 1];
  const size_t count = mark_used(formula, false, used);
  routine->instructions = ylem_allocate(count, sizeof(ylem_instruction), error);
  routine->uniforms = ylem_allocate(count, sizeof(int), error);
  if (!routine->instructions || !routine->uniforms) return YLEM_NO_MEMORY;
  for (int number = 1; number <= formula->node_count; number++)
    if (used[number]) add_node(routine, formula, number);
  routine->output_count = formula->output_count;
  for (int o = 0; o < formula->output_count; o++)
    routine->outputs[o] = index_of_node(formula, formula->outputs[o]);
  return ylem_write_code(routine, error);
}

static ylem_status compile_averages(ylem_program *program, const ylem_formula *formula,
                                    ylem_error *error) {
  bool used[YLEM_MAX_NODES + 1];
  int nodes[YLEM_MAX_AVERAGES], count = 0;
  mark_used(formula, true, used);
  for (int number = 1; number <= formula->node_count; number++) {
    if (!used[number] || !is_average(formula->nodes[number - 1].op)) continue;
    if (count == YLEM_MAX_AVERAGES)
      return YLEM_FAIL(error, YLEM_INVALID, "a formula can have %d far values and means at most",
                       YLEM_MAX_AVERAGES);
    nodes[count++] = number;
  }
  program->averages = ylem_allocate((size_t)count, sizeof(ylem_average), error);
  if (!program->averages) return YLEM_NO_MEMORY;
  for (int n = 0; n < count; n++) {
    const ylem_node *node = &formula->nodes[nodes[n] - 1];
    const ylem_formula inner = {formula->nodes, formula->node_count, &node->a, 1};
    ylem_average *average = &program->averages[program->average_count++];
    *average = (ylem_average){.op = node->op, .node = nodes[n]};
    YLEM_TRY(compile_routine(&average->routine, &inner, error));
  }
  return YLEM_OK;
}

ylem_status ylem_program_compile(ylem_program *program, const ylem_formula *formula,
                                 ylem_error *error) {
  memset(program, 0, sizeof *program);
  YLEM_TRY(check(formula, error));
  program->uniform = ylem_allocate((size_t)formula->node_count + 1, sizeof(double), error);
  if (!program->uniform) return YLEM_NO_MEMORY;
  for (int n = 0; n < formula->node_count; n++) program->uniform[n + 1] = formula->nodes[n].value;
  YLEM_TRY(compile_averages(program, formula, error));
  return compile_routine(&program->main, formula, error);
}

static void release_routine(ylem_routine *routine) {
  free(routine->instructions);
  free(routine->uniforms);
  free(routine->once);
  free(routine->each);
}

void ylem_program_release(ylem_program *program) {
  release_routine(&program->main);
  for (int n = 0; n < program->average_count; n++) release_routine(&program->averages[n].routine);
  free(program->averages);
  free(program->uniform);
  memset(program, 0, sizeof *program);
}

uint64_t ylem_formula_hash(const ylem_formula *formula) {
  uint64_t hash = 0;
  for (int n = 0; n < formula->node_count; n++) {
    const ylem_node *node = &formula->nodes[n];
    const int parts[] = {(int)node->op, node->a, node->b, node->c};
    for (int p = 0; p < 4; p++) hash = ylem_hash(hash, (uint64_t)parts[p]);
    hash = ylem_hash_double(hash, node->value);
  }
  for (int o = 0; o < formula->output_count; o++)
    hash = ylem_hash(hash, (uint64_t)formula->outputs[o]);
  return hash;
}
