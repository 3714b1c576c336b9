/* Combining what threads and ranks found in a sweep. */
#ifndef YLEM_LEVEL_REPORT_H
#define YLEM_LEVEL_REPORT_H

#include "level/level.h"

/* Threads may call this at the same time. */
void ylem_report_merge(ylem_report *total, const ylem_report *part);

/* Gives every rank the reports of the whole grid. */
void ylem_reports_share(const ylem_grid *grid, ylem_report *reports, int count);

enum { YLEM_PHRASE_SIZE = 160 };

/* Such as "K is not finite at (x, y, z) = (0.1, 0, 0)". */
void ylem_describe_failure(const ylem_level *level, int64_t failure, char phrase[YLEM_PHRASE_SIZE]);

#endif
