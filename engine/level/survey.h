/* The extremes and the mean of a formula over the ring, shell or plane that one cell stands for. */
#ifndef YLEM_LEVEL_SURVEY_H
#define YLEM_LEVEL_SURVEY_H

#include "formula/leaves.h"
#include "grid/grid.h"

typedef struct {
  const ylem_grid *grid;
  const ylem_routine *routine;
  const double *uniform;
  ylem_leaves leaves;
} ylem_survey;

/* Returns false if there is no need of one, since the formula is the same all over a cell's images.
 * The mirror images of an octant are left to whoever writes the formula. */
bool ylem_plan_survey(ylem_survey *survey, const ylem_grid *grid, const ylem_field_set *fields,
                      const ylem_routine *routine, const double *uniform);

/* `members` are those of the Cell that was gathered at index i along x, `stride` doubles apart. */
ylem_summary ylem_survey_cell(const ylem_survey *survey, int i, const double *members,
                              ptrdiff_t stride);

#endif
