#include "level/report.h"

#include <stdio.h>

enum { MOST_REPORTS = 4 };

void ylem_report_merge(ylem_report *total, const ylem_report *part) {
#pragma omp critical(ylem_report)
  {
    total->repairs += part->repairs;
    if (part->repaired_cell < total->repaired_cell) total->repaired_cell = part->repaired_cell;
    if (part->failure < total->failure) total->failure = part->failure;
  }
}

/* The first cell is the maximum of these. Doubles hold the numbers of any grid that fits in memory.
 */
static double as_priority(int64_t cell) { return cell == YLEM_NO_CELL ? -INFINITY : -(double)cell; }
static int64_t as_cell(double priority) {
  return isinf(priority) ? YLEM_NO_CELL : (int64_t)-priority;
}

void ylem_reports_share(const ylem_grid *grid, ylem_report *reports, int count) {
  if (!grid->is_split) return;
  double maxima[MOST_REPORTS][2];
  int64_t repairs[MOST_REPORTS];
  for (int n = 0; n < count; n++) {
    maxima[n][0] = as_priority(reports[n].repaired_cell);
    maxima[n][1] = as_priority(reports[n].failure);
    repairs[n] = reports[n].repairs;
  }
  ylem_ranks_max(&maxima[0][0], 2 * count);
  ylem_ranks_add(repairs, count);
  for (int n = 0; n < count; n++)
    reports[n] = (ylem_report){repairs[n], as_cell(maxima[n][0]), as_cell(maxima[n][1])};
}

void ylem_describe_failure(const ylem_level *level, int64_t failure,
                           char phrase[YLEM_PHRASE_SIZE]) {
  const int field = (int)(failure % YLEM_FIELD_LIMIT);
  double site[3];
  ylem_grid_cell_site(&level->grid, failure / YLEM_FIELD_LIMIT, site);
  snprintf(phrase, YLEM_PHRASE_SIZE, "%s is not finite%s at (x, y, z) = (%.4g, %.4g, %.4g)",
           level->storage.layout.fields.name[field], field == YLEM_W ? " and positive" : "",
           site[0], site[1], site[2]);
}
