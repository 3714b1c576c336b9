/* What a routine reads of a Cell that has a direction, and how a rotation changes it. */
#ifndef YLEM_FORMULA_LEAVES_H
#define YLEM_FORMULA_LEAVES_H

#include "formula/program.h"

#define YLEM_MEMBER(name) ((int)(offsetof(Cell, name) / sizeof(vec)))

/* The rate of a field that is never evolved: nothing writes to it. */
enum { YLEM_ALWAYS_ZERO = YLEM_MEMBER(rate) + YLEM_SOUND };

/* The second derivative of a tensor has four indices. */
enum { YLEM_MOST_INDICES = 4, YLEM_MOST_COMPONENTS = 81, YLEM_LEAVES = YLEM_MEMBER(node) };

/* One component of a tensor. Members are indices into a Cell, as in an instruction. */
typedef struct {
  int member;
  int rank, axis[YLEM_MOST_INDICES];
  int count; /* 3 to the power of the rank */
  /* The members that hold the whole tensor, with the first index running fastest. */
  int16_t whole[YLEM_MOST_COMPONENTS];
} ylem_leaf;

typedef struct {
  int count;
  bool reads_position[3];
  ylem_leaf leaf[YLEM_LEAVES];
} ylem_leaves;

/* Lists the leaves that are not scalars. The cell's widths count as scalars. */
void ylem_find_leaves(const ylem_routine *routine, const ylem_field_set *fields,
                      ylem_leaves *leaves);

/* A leaf's value after a rotation, from the members of the Cell before it. */
double ylem_rotate_leaf(const ylem_leaf *leaf, const Tensor *rotation, const double *members);

/* Whether the first output is the same after any rotation about an axis, whatever the fields are.
 * A formula that is so only through an identity of functions, such as |x|² = x², gives false. */
bool ylem_is_invariant(const ylem_routine *routine, const double *uniform,
                       const ylem_leaves *leaves, int axis);

#endif
