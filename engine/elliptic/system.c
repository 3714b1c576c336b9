#include "elliptic/system.h"

#include <float.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/threads.h"
#include "hierarchy/query.h"
#include "level/evaluate.h"

/* The rounding error of a sum, over the magnitudes of its terms. */
static const double ROUNDING = 16 * DBL_EPSILON;

/* The outputs are the residuals, their sizes, and the Jacobian's entries. */
static ylem_status compile(ylem_system *system, const ylem_equation *equation, ylem_error *error) {
  const ylem_operator *op = &system->op;
  int outputs[6 + YLEM_MOST_TERMS], count = 0;
  for (int c = 0; c < op->lattice.components; c++) outputs[count++] = equation->residual[c];
  for (int c = 0; c < op->lattice.components; c++) outputs[count++] = equation->size[c];
  for (int e = 0; e < op->entry_count; e++) outputs[count++] = op->entries[e];
  for (int first = 0; first < count; first += YLEM_MAX_OUTPUTS) {
    const int left = count - first;
    const ylem_formula formula = {equation->nodes, equation->node_count, outputs + first,
                                  left < YLEM_MAX_OUTPUTS ? left : YLEM_MAX_OUTPUTS};
    YLEM_TRY(ylem_program_compile(&system->programs[system->program_count++], &formula, error));
  }
  return YLEM_OK;
}

ylem_status ylem_system_init(ylem_system *system, const ylem_level *level,
                             const ylem_equation *equation, ylem_error *error) {
  memset(system, 0, sizeof *system);
  const ylem_lattice *lattice = &system->op.lattice;
  YLEM_TRY(ylem_operator_init(&system->op, level, equation, error));
  system->outside = equation->rank ? 0 : equation->outside;
  system->unknown = ylem_lattice_allocate(lattice, 4 * lattice->components, error);
  if (!system->unknown) return YLEM_NO_MEMORY;
  system->residual = system->unknown + lattice->size;
  system->size = system->residual + lattice->size;
  system->excess = system->size + lattice->size;
  return compile(system, equation, error);
}

void ylem_system_release(ylem_system *system) {
  ylem_operator_release(&system->op);
  for (int p = 0; p < system->program_count; p++) ylem_program_release(&system->programs[p]);
  free(system->unknown);
}

/* ---- Between a state and an array ---- */

static ptrdiff_t slot_offset(const ylem_layout *layout, int field) {
  return (ptrdiff_t)layout->fields.slot[field] * layout->lanes;
}

static void load_row(const ylem_lattice *lattice, const ylem_layout *layout, const double *state,
                     double *values, int j, int k) {
  const ylem_axis *y = &lattice->grid.axis[1], *z = &lattice->grid.axis[2];
  const int own_j = j - y->first, own_k = lattice->first[2] + k - z->first;
  const bool is_own = own_j >= 0 && own_j < y->count && own_k >= 0 && own_k < z->count;
  for (int c = 0; c < lattice->components; c++) {
    const double *from = state + slot_offset(layout, lattice->field + c);
    double *to = values + c * lattice->volume + ylem_lattice_at(lattice, j, k);
    for (int i = 0; i < lattice->n[0]; i++)
      to[i] = is_own ? from[ylem_offset(layout, i, own_j, own_k)] : 0;
  }
}

void ylem_system_load(const ylem_system *system, const ylem_level *level, const double *state,
                      double *values) {
  const ylem_lattice *lattice = &system->op.lattice;
  FOR_ROWS(lattice, j, k, load_row(lattice, &level->storage.layout, state, values, j, k));
  if (lattice->grid.is_split) ylem_ranks_merge(values, (size_t)lattice->size);
}

double ylem_system_limit(const ylem_system *system, const ylem_level *level, const double *state) {
  if (!ylem_grid_is_rotated(&level->grid)) return 0;
  const ylem_axis *x = &level->grid.axis[0], *z = &level->grid.axis[2];
  const ylem_layout *layout = &level->storage.layout;
  const double *values = state + slot_offset(layout, system->op.lattice.field);
  const int i = x->cells - 1, k = z->cells / 2;
  const double last = values[ylem_offset(layout, i, 0, k)];
  const double r = hypot(x->centre[i], z->centre[k]), inner = hypot(x->centre[i - 1], z->centre[k]);
  return last + (last - values[ylem_offset(layout, i - 1, 0, k)]) * inner / (r - inner);
}

/* Each row passes through its own place in the operator's array with ghosts. */
static void store_rows(const ylem_system *system, const ylem_layout *layout, double *state) {
  const ylem_operator *op = &system->op;
  const ylem_lattice *lattice = &op->lattice;
  const ylem_axis *x = &lattice->grid.axis[0], *y = &lattice->grid.axis[1],
                  *z = &lattice->grid.axis[2];
#pragma omp for nowait
  for (int k = -z->ghosts; k < z->count + z->ghosts; k++)
    for (int j = -y->ghosts; j < y->count + y->ghosts; j++)
      for (int c = 0; c < lattice->components; c++) {
        double *row = op->ghosted + (k + z->ghosts) * op->stride[2] + YLEM_GHOSTS;
        ylem_lattice_row(lattice, system->unknown + c * lattice->volume, c, system->outside,
                         y->first + j, z->first + k, row);
        double *to = state + slot_offset(layout, lattice->field + c);
        for (int i = -YLEM_GHOSTS; i < x->cells + YLEM_GHOSTS; i++)
          to[ylem_offset(layout, i, j, k)] = row[i];
      }
}

void ylem_system_store(const ylem_system *system, const ylem_level *level, double *state) {
  ON_THREADS(system->op.lattice.wants_threads, store_rows(system, &level->storage.layout, state));
}

/* ---- Linearising ---- */

typedef struct {
  const ylem_system *system;
  int program;
} Taker;

static void take(void *context, int i, int j, int k, int count, const double *const *outputs) {
  const Taker *taker = context;
  const ylem_system *system = taker->system;
  const ylem_lattice *lattice = &system->op.lattice;
  const int plane = lattice->grid.axis[2].first + k - lattice->first[2];
  if (plane < 0 || plane >= lattice->n[2] || i >= lattice->n[0]) return;
  const int cells = i + count < lattice->n[0] ? count : lattice->n[0] - i;
  const ptrdiff_t row = ylem_lattice_at(lattice, lattice->grid.axis[1].first + j, plane);
  const int before = 2 * lattice->components, skipped = taker->program ? 0 : before;
  for (int o = 0; o < skipped; o++)
    memcpy(system->residual + o * lattice->volume + row + i, outputs[o],
           (size_t)cells * sizeof(double));
  ylem_operator_take(&system->op, taker->program * YLEM_MAX_OUTPUTS + skipped - before,
                     system->programs[taker->program].main.output_count - skipped,
                     outputs + skipped, row, i, cells);
}

static void evaluate(const ylem_system *system, const ylem_level *level, const double *state) {
  const ylem_operator *op = &system->op;
  const size_t residuals = 2 * (size_t)op->lattice.size;
  const size_t coefficients = (size_t)(op->term_count * op->lattice.volume);
  if (level->grid.is_split) {
    memset(system->residual, 0, residuals * sizeof(double));
    memset(op->coefficients, 0, coefficients * sizeof(double));
  }
  for (int p = 0; p < system->program_count; p++)
    ylem_evaluate_cells(level, state, &system->programs[p], take, &(Taker){system, p});
  if (!level->grid.is_split) return;
  ylem_ranks_merge(system->residual, residuals);
  ylem_ranks_merge(op->coefficients, coefficients);
}

/* Where the equation is not elliptic, the residual stays as it is, to be reported. */
static void scale_row(const ylem_system *system, int j, int k) {
  const ylem_lattice *lattice = &system->op.lattice;
  ylem_operator_finish_row(&system->op, j, k);
  for (ptrdiff_t row = ylem_lattice_at(lattice, j, k); row < lattice->size; row += lattice->volume)
    for (ptrdiff_t at = row; at < row + lattice->n[0]; at++) {
      if (system->op.scale[at] == 0) continue;
      const double factor = 1 / system->op.scale[at];
      system->residual[at] *= factor;
      system->size[at] *= fabs(factor);
    }
}

/* The weights of a second difference add up, in magnitude, to about six. */
static void find_excess(const ylem_system *system, int j, int k) {
  const ylem_lattice *lattice = &system->op.lattice;
  const ylem_axis *axis = lattice->grid.axis;
  const double y = axis[1].di_dx[j], z = axis[2].di_dx[lattice->first[2] + k];
  for (ptrdiff_t row = ylem_lattice_at(lattice, j, k); row < lattice->size; row += lattice->volume)
    for (int i = 0; i < lattice->n[0]; i++) {
      const double x = axis[0].di_dx[i];
      const double weights = 6 * (x * x + y * y + z * z) + fabs(system->op.damping[row + i]);
      const double terms = weights * fabs(system->unknown[row + i]) + system->size[row + i] +
                           fabs(system->offset[row / lattice->volume]);
      const double excess = fabs(system->residual[row + i]) - ROUNDING * terms;
      system->excess[row + i] = excess < 0 ? 0 : excess;
    }
}

void ylem_system_evaluate(const ylem_system *system, const ylem_level *level, const double *state) {
  evaluate(system, level, state);
  FOR_ROWS(&system->op.lattice, j, k, scale_row(system, j, k));
}

void ylem_system_linearise(ylem_system *system, const ylem_hierarchy *hierarchy,
                           ylem_register which, double t) {
  const ylem_lattice *lattice = &system->op.lattice;
  const ylem_level *level = ylem_root(hierarchy);
  ylem_system_store(system, level, ylem_state(level, which));
  for (int p = 0; p < system->program_count; p++)
    ylem_prepare(hierarchy, which, t, &system->programs[p]);
  ylem_system_evaluate(system, level, ylem_state(level, which));
  ylem_operator_find_zero_modes(&system->op);
  for (int c = 0; c < lattice->components; c++) {
    double *residual = system->residual + c * lattice->volume;
    const bool is_centred =
        system->op.has_zero_mode[c] && isfinite(ylem_lattice_dot(lattice, residual, residual, 1));
    system->offset[c] = is_centred ? ylem_lattice_centre(lattice, residual) : 0;
  }
  FOR_ROWS(lattice, j, k, find_excess(system, j, k));
}
