#include "formula/leaves.h"

/* A tensor in a Cell: a field or a vector, and its derivatives. Its own indices come first. */
typedef struct {
  int start, rank, derivatives;
} Family;

static const int PER_FIELD[3] = {1, 3, 6}; /* components, by the number of symmetric indices */

static int pack(int rank, const int *axis) {
  if (rank == 0) return 0;
  return rank == 1 ? axis[0] : sym(axis[0], axis[1]);
}

static void unpack(int rank, int place, int *axis) {
  if (rank == 1) axis[0] = place;
  FOR_SYMMETRIC(i, j) {
    if (rank != 2 || sym(i, j) != place) continue;
    axis[0] = i;
    axis[1] = j;
  }
}

static int member_of(Family family, const int *axis) {
  return family.start + PER_FIELD[family.derivatives] * pack(family.rank, axis) +
         pack(family.derivatives, axis + family.rank);
}

static Family family_of(int member, const ylem_field_set *fields) {
  const int tables[3] = {YLEM_MEMBER(value), YLEM_MEMBER(d), YLEM_MEMBER(dd)};
  const int vectors[3] = {YLEM_MEMBER(position), YLEM_MEMBER(momentum),
                          YLEM_MEMBER(connection_rate)};
  FOR(n) {
    if (member >= vectors[n] && member < vectors[n] + 3) return (Family){vectors[n], 1, 0};
    const int field = (member - tables[n]) / PER_FIELD[n];
    if (member >= tables[n] && field < YLEM_FIELD_LIMIT && fields->slot[field] != YLEM_ABSENT)
      return (Family){tables[n] + PER_FIELD[n] * fields->first[field], fields->rank[field], n};
  }
  return (Family){member, 0, 0};
}

static void describe(int member, Family family, ylem_leaf *leaf) {
  const int place = member - family.start, stride = PER_FIELD[family.derivatives];
  *leaf = (ylem_leaf){.member = member, .rank = family.rank + family.derivatives, .count = 1};
  unpack(family.rank, place / stride, leaf->axis);
  unpack(family.derivatives, place % stride, leaf->axis + family.rank);
  for (int n = 0; n < leaf->rank; n++) leaf->count *= 3;
  for (int c = 0; c < leaf->count; c++) {
    const int axis[YLEM_MOST_INDICES] = {c % 3, c / 3 % 3, c / 9 % 3, c / 27};
    leaf->whole[c] = (int16_t)member_of(family, axis);
  }
}

static void add_leaf(int member, const ylem_field_set *fields, bool seen[], ylem_leaves *leaves) {
  if (member >= YLEM_LEAVES || seen[member]) return;
  seen[member] = true;
  const Family family = family_of(member, fields);
  if (family.rank + family.derivatives) describe(member, family, &leaves->leaf[leaves->count++]);
}

void ylem_find_leaves(const ylem_routine *routine, const ylem_field_set *fields,
                      ylem_leaves *leaves) {
  bool seen[YLEM_LEAVES] = {0};
  leaves->count = 0;
  add_leaf(routine->outputs[0], fields, seen, leaves);
  for (int n = 0; n < routine->instruction_count; n++) {
    const ylem_instruction *step = &routine->instructions[n];
    const int operands[3] = {step->a, step->b, step->c};
    FOR(o) add_leaf(operands[o], fields, seen, leaves);
  }
  FOR(a) leaves->reads_position[a] = seen[YLEM_MEMBER(position) + a];
}

double ylem_rotate_leaf(const ylem_leaf *leaf, const Tensor *rotation, const double *members) {
  double total = 0;
  for (int c = 0; c < leaf->count; c++) {
    double term = members[leaf->whole[c]];
    for (int n = 0, rest = c; n < leaf->rank; n++, rest /= 3)
      term *= rotation->c[leaf->axis[n]][rest % 3];
    total += term;
  }
  return total;
}
