/* Whether a rotation changes a formula, by Schwartz and Zippel's test of an identity: the formula
 * is run on arbitrary leaves, and on the same leaves rotated. Arithmetic is modulo a prime, and so
 * exact: no term is too small to be noticed. Every other function scrambles its operands. Two
 * different polynomials then agree by chance about once in 10⁹. */
#include "base/hash.h"
#include "formula/leaves.h"

typedef uint64_t Residue;

static const Residue PRIME = 4294967291;

static Residue plus(Residue a, Residue b) { return (a + b) % PRIME; }
static Residue minus(Residue a, Residue b) { return (a + PRIME - b) % PRIME; }
static Residue times(Residue a, Residue b) { return a * b % PRIME; }

static Residue power(Residue base, uint64_t exponent) {
  Residue result = 1;
  for (; exponent; exponent /= 2, base = times(base, base))
    if (exponent % 2) result = times(result, base);
  return result;
}

static Residue over(Residue a, Residue b) { return times(a, power(b, PRIME - 2)); }

/* Unrelated to its arguments by any polynomial of low degree. */
static Residue scramble(uint64_t a, uint64_t b) { return ylem_hash(a, b) % PRIME; }

/* A double is a whole number times a power of two. */
static Residue residue_of(double value) {
  enum { DIGITS = 53 };
  if (!isfinite(value)) return ylem_hash_double(1, value) % PRIME;
  int exponent = 0;
  const Residue whole = (uint64_t)ldexp(frexp(fabs(value), &exponent), DIGITS) % PRIME;
  const int shift = exponent - DIGITS;
  const Residue factor = shift < 0 ? (PRIME + 1) / 2 : 2;
  const Residue size = times(whole, power(factor, (uint64_t)(shift < 0 ? -shift : shift)));
  return value < 0 ? minus(0, size) : size;
}

static Residue apply(ylem_op op, Residue a, Residue b, Residue c) {
  if (op == YLEM_OP_ADD) return plus(a, b);
  if (op == YLEM_OP_SUBTRACT) return minus(a, b);
  if (op == YLEM_OP_MULTIPLY) return times(a, b);
  if (op == YLEM_OP_DIVIDE && b != 0) return over(a, b);
  if (op == YLEM_OP_NEGATE) return minus(0, a);
  return scramble(scramble(op, a), scramble(b, c));
}

static Residue run(const ylem_routine *routine, Residue *members) {
  for (int n = 0; n < routine->instruction_count; n++) {
    const ylem_instruction *step = &routine->instructions[n];
    members[step->result] = apply(step->op, members[step->a], members[step->b], members[step->c]);
  }
  return members[routine->outputs[0]];
}

static Residue arbitrary(int member) { return scramble(YLEM_OP_COUNT, (uint64_t)member); }

typedef struct {
  Residue c[3][3];
} Rotation;

/* By an arbitrary angle, of which t is the tangent of the half. */
static Rotation rotation_about(int axis) {
  const Residue t = arbitrary(YLEM_LEAVES), square = times(t, t), norm = plus(1, square);
  const int i = (axis + 1) % 3, j = (axis + 2) % 3;
  Rotation rotation = {0};
  rotation.c[axis][axis] = 1;
  rotation.c[i][i] = rotation.c[j][j] = over(minus(1, square), norm);
  rotation.c[j][i] = over(plus(t, t), norm);
  rotation.c[i][j] = minus(0, rotation.c[j][i]);
  return rotation;
}

static Residue rotate(const ylem_leaf *leaf, const Rotation *rotation) {
  Residue total = 0;
  for (int c = 0; c < leaf->count; c++) {
    Residue term = arbitrary(leaf->whole[c]);
    for (int n = 0, rest = c; n < leaf->rank; n++, rest /= 3)
      term = times(term, rotation->c[leaf->axis[n]][rest % 3]);
    total = plus(total, term);
  }
  return total;
}

bool ylem_is_invariant(const ylem_routine *routine, const double *uniform,
                       const ylem_leaves *leaves, int axis) {
  if (leaves->count == 0) return true;
  Residue members[sizeof(Cell) / sizeof(vec)];
  for (int member = 0; member < YLEM_LEAVES; member++) members[member] = arbitrary(member);
  for (int n = 0; n < routine->uniform_count; n++)
    members[YLEM_LEAVES + routine->uniforms[n]] = residue_of(uniform[routine->uniforms[n]]);
  const Residue before = run(routine, members);
  const Rotation rotation = rotation_about(axis);
  for (int n = 0; n < leaves->count; n++)
    members[leaves->leaf[n].member] = rotate(&leaves->leaf[n], &rotation);
  return run(routine, members) == before;
}
