/* A formula, checked and compiled into instructions on the members of a Cell. */
#ifndef YLEM_FORMULA_PROGRAM_H
#define YLEM_FORMULA_PROGRAM_H

#include "grid/cell.h"

/* Operands and results are indices into a Cell, seen as an array of vecs. */
typedef struct {
  ylem_op op;
  int result, a, b, c;
} ylem_instruction;

typedef struct ylem_step ylem_step;

/* What is evaluated in each cell. */
typedef struct {
  ylem_instruction *instructions;
  int instruction_count;
  ylem_step *once, *each; /* the instructions as they are run: for a sweep, and for its cells */
  int *uniforms;          /* the nodes it reads that are the same in all cells */
  int uniform_count;
  int outputs[YLEM_MAX_OUTPUTS];
  int output_count;
  ylem_needs needs;
  bool reads_spacing, reads_constraints, reads_connection_rate;
} ylem_routine;

/* A far value or a mean: found over the whole grid before the routines that read it. */
typedef struct {
  ylem_op op;
  int node;
  ylem_routine routine;
} ylem_average;

typedef struct {
  ylem_routine main;
  ylem_average *averages; /* each reads only earlier ones */
  int average_count;
  double *uniform; /* by node: constants and averages. Index 0 is the time. */
} ylem_program;

/* An output of 0 (no node) evaluates to zero. Release the program even after a failure. */
ylem_status ylem_program_compile(ylem_program *program, const ylem_formula *formula,
                                 ylem_error *error);
void ylem_program_release(ylem_program *program);

/* The same for equal formulas. */
uint64_t ylem_formula_hash(const ylem_formula *formula);

#endif
