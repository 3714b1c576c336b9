#include "level/survey.h"

#include "formula/interpret.h"
#include "grid/images.h"

/* A wedge is covered by panels of Gauss's rule, with about as many nodes as it has cells. Only a
 * formula of the coordinates can have fine detail along it, so others need few. */
enum { NODES = 4, PANELS_FOR_FIELDS = 2, MOST_PANELS = 16, HALVINGS = 12, MOST_ACROSS_PLANE = 256 };

static const double NODE[NODES] = {0.069431844202973712, 0.33000947820757187, 0.66999052179242813,
                                   0.93056815579702629};
static const double WEIGHT[NODES] = {0.17392742256872693, 0.32607257743127307, 0.32607257743127307,
                                     0.17392742256872693};

/* The formula at one image. */
typedef struct {
  double value, point[3];
  int wedge;
  double place[2];
} Sample;

typedef struct {
  const ylem_survey *survey;
  double stored[YLEM_LEAVES];
  Sample lowest, highest;
  double sum, measure;
  Cell cell;
} Surveyor;

bool ylem_plan_survey(ylem_survey *survey, const ylem_grid *grid, const ylem_field_set *fields,
                      const ylem_routine *routine, const double *uniform) {
  if (grid->axis[1].ghosts) return false;
  survey->grid = grid;
  survey->routine = routine;
  survey->uniform = uniform;
  ylem_find_leaves(routine, fields, &survey->leaves);
  const ylem_leaves *leaves = &survey->leaves;
  if (grid->symmetry == YLEM_PLANAR) return leaves->reads_position[1] || leaves->reads_position[2];
  /* Rotations about two axes make up all others. */
  return !ylem_is_invariant(routine, uniform, leaves, 2) ||
         (grid->symmetry == YLEM_SPHERICAL && !ylem_is_invariant(routine, uniform, leaves, 0));
}

static double value_at(Surveyor *surveyor, const double point[3]) {
  const ylem_survey *survey = surveyor->survey;
  Cell *cell = &surveyor->cell;
  if (survey->grid->symmetry != YLEM_PLANAR) {
    const Tensor rotation = ylem_rotation_onto(survey->grid, point);
    for (int n = 0; n < survey->leaves.count; n++) {
      const ylem_leaf *leaf = &survey->leaves.leaf[n];
      *cell_member(cell, leaf->member) = ylem_rotate_leaf(leaf, &rotation, surveyor->stored);
    }
  }
  FOR(a) cell->position[a] = point[a];
  run_routine(survey->routine, cell);
  return routine_output(survey->routine, cell, 0);
}

/* A NaN takes both extremes, and keeps them. */
static void count_sample(Surveyor *surveyor, const Sample *sample, double measure) {
  const bool is_taken = surveyor->measure == 0 || isnan(sample->value);
  if (is_taken || sample->value < surveyor->lowest.value) surveyor->lowest = *sample;
  if (is_taken || sample->value > surveyor->highest.value) surveyor->highest = *sample;
  surveyor->sum += measure * sample->value;
  surveyor->measure += measure;
}

/* ---- Planes ---- */

/* Along y or z, the cells that the full box would have; or even ones, if those are too many. */
static int count_across(const ylem_survey *survey, int a) {
  const int cells = survey->grid->whole[0].cells;
  if (!survey->leaves.reads_position[a]) return 1;
  return cells < MOST_ACROSS_PLANE ? cells : MOST_ACROSS_PLANE;
}

static double place_across(const ylem_axis *axis, int index, int count, double *coordinate) {
  const bool is_cell = count == axis->cells;
  *coordinate = is_cell ? axis->centre[index] : ((index + 0.5) / count - 0.5) * axis->length;
  return is_cell ? axis->weight[index] : 1;
}

static void survey_plane(Surveyor *surveyor, int i) {
  const ylem_axis *axis = &surveyor->survey->grid->whole[0];
  const int columns = count_across(surveyor->survey, 1), rows = count_across(surveyor->survey, 2);
  Sample sample = {.point = {surveyor->survey->grid->axis[0].position[i]}};
  for (int k = 0; k < rows; k++)
    for (int j = 0; j < columns; j++) {
      const double measure = place_across(axis, j, columns, &sample.point[1]) *
                             place_across(axis, k, rows, &sample.point[2]);
      sample.value = value_at(surveyor, sample.point);
      count_sample(surveyor, &sample, measure);
    }
}

/* ---- Rings and shells ---- */

static ylem_image image_at(const Surveyor *surveyor, const double place[2]) {
  return ylem_image_at(surveyor->survey->grid, surveyor->stored + YLEM_MEMBER(position), place);
}

static void take_sample(Surveyor *surveyor, const ylem_image *image, Sample *sample) {
  ylem_in_wedge(surveyor->survey->grid, sample->wedge, image->point, sample->point);
  sample->value = value_at(surveyor, sample->point);
}

static int panels_for(const ylem_survey *survey, int i) {
  const ylem_axis *axis = &survey->grid->axis[0];
  const bool *reads = survey->leaves.reads_position;
  if (!reads[0] && !reads[1] && !reads[2]) return PANELS_FOR_FIELDS;
  const double cells = PI / 4 * axis->centre[i] * axis->di_dx[i];
  return (int)fmin(fmax(ceil(cells / NODES), PANELS_FOR_FIELDS), MOST_PANELS);
}

static double place_node(int node, int count, double *place) {
  const int panel = node / NODES;
  *place = (panel + NODE[node % NODES]) * NODES / count;
  return WEIGHT[node % NODES];
}

/* Moves an extreme from its node to the top nearby, by ever shorter steps within its wedge. */
static void climb(Surveyor *surveyor, int dimensions, double step, double sign, Sample *best) {
  for (int halving = 0; halving < HALVINGS; halving++)
    for (int move = 0; move < 2 * dimensions; move++) {
      Sample trial = *best;
      double *place = &trial.place[move / 2];
      *place += ldexp(move % 2 ? step : -step, -halving);
      if (*place <= 0 || *place >= 1) continue;
      const ylem_image image = image_at(surveyor, trial.place);
      take_sample(surveyor, &image, &trial);
      if (sign * trial.value > sign * best->value) *best = trial;
    }
}

static void survey_wedges(Surveyor *surveyor, int i) {
  const ylem_grid *grid = surveyor->survey->grid;
  const int dimensions = grid->symmetry == YLEM_SPHERICAL ? 2 : 1, wedges = ylem_wedge_count(grid);
  const int count = NODES * panels_for(surveyor->survey, i);
  Sample sample = {0};
  for (int k = 0; k < (dimensions == 2 ? count : 1); k++)
    for (int j = 0; j < count; j++) {
      const double weight =
          place_node(j, count, &sample.place[0]) * place_node(k, count, &sample.place[1]);
      const ylem_image image = image_at(surveyor, sample.place);
      for (sample.wedge = 0; sample.wedge < wedges; sample.wedge++) {
        take_sample(surveyor, &image, &sample);
        count_sample(surveyor, &sample, weight * image.measure);
      }
    }
  climb(surveyor, dimensions, 1.0 / count, -1, &surveyor->lowest);
  climb(surveyor, dimensions, 1.0 / count, 1, &surveyor->highest);
}

ylem_summary ylem_survey_cell(const ylem_survey *survey, int i, const double *members,
                              ptrdiff_t stride) {
  Surveyor surveyor; /* not cleared: most of a Cell is never used */
  surveyor.survey = survey;
  surveyor.sum = surveyor.measure = 0;
  surveyor.lowest = surveyor.highest = (Sample){0};
  start_routine(survey->routine, survey->uniform, &surveyor.cell);
  for (int m = 0; m < YLEM_LEAVES; m++)
    *cell_member(&surveyor.cell, m) = surveyor.stored[m] = members[m * stride];
  if (survey->grid->symmetry == YLEM_PLANAR)
    survey_plane(&surveyor, i);
  else
    survey_wedges(&surveyor, i);
  ylem_summary summary = {.min = surveyor.lowest.value,
                          .max = surveyor.highest.value,
                          .mean = surveyor.sum / surveyor.measure};
  memcpy(summary.min_site, surveyor.lowest.point, sizeof summary.min_site);
  memcpy(summary.max_site, surveyor.highest.point, sizeof summary.max_site);
  return summary;
}
