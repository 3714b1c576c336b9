/* Filling ghost cells: periodic, mirrored, at an open edge or from another rank.
 * Every ghost row repeats one stored row, so edges and corners need no special order. */
#ifndef YLEM_GRID_GHOSTS_H
#define YLEM_GRID_GHOSTS_H

#include "base/ranks.h"
#include "grid/layout.h"

typedef struct {
  ptrdiff_t from, to; /* offsets into the state or into a message */
  unsigned mirrors;   /* bit i: reflect axis i on the way */
} ylem_row_copy;

typedef struct {
  ylem_row_copy *copies;
  int count;
} ylem_copy_list;

typedef struct {
  struct {
    int source; /* the cell's index along x */
    ptrdiff_t from, to;
    unsigned mirrors;
  } row_end[2 * YLEM_GHOSTS];
  double sign[8][YLEM_FIELD_LIMIT]; /* by set of mirrors and slot */
  ylem_copy_list local, sent, received;
  ylem_exchange *exchanges;
  int exchange_count;
  double *outgoing, *incoming;
} ylem_ghosts;

ylem_status ylem_ghosts_init(ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout,
                             ylem_error *error);
void ylem_ghosts_release(ylem_ghosts *ghosts);

/* Fills those x ghosts of a row that repeat its cells [first, end). The kernel does this as it
 * goes, while the row is in cache. */
void ylem_ghosts_fill_row_ends(const ylem_ghosts *ghosts, const ylem_layout *layout, double *row,
                               int first, int end);

/* Fills the ghost rows. `send` needs only the rows within YLEM_GHOSTS of another rank's to be
 * ready, so the rest can be computed before `finish`. */
void ylem_ghosts_send(const ylem_ghosts *ghosts, const ylem_layout *layout, const double *state);
void ylem_ghosts_finish(const ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout,
                        double *state);

#endif
