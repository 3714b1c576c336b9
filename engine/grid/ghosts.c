#include "grid/ghosts.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/threads.h"

/* The rows that one rank holds, by global index along y ([1]) and z ([2]). */
static ylem_box box_of_rank(const ylem_grid *grid, int rank) {
  ylem_box box = {0};
  const int part[3] = {0, rank % grid->axis[1].parts, rank / grid->axis[1].parts};
  for (int a = 1; a < 3; a++) {
    box.first[a] = ylem_axis_part_start(&grid->axis[a], part[a]);
    box.end[a] = ylem_axis_part_start(&grid->axis[a], part[a] + 1);
  }
  return box;
}

static bool holds(const ylem_box *box, int j, int k) {
  return j >= box->first[1] && j < box->end[1] && k >= box->first[2] && k < box->end[2];
}

/* Lists the ghost rows of `receiver` that repeat a row of `sender`, or only counts them if the list
 * has no room yet. Both ranks get the same order, so a message needs no labels. */
static void list_copies(const ylem_grid *grid, const ylem_layout *layout, int sender, int receiver,
                        ylem_copy_list *list) {
  const ylem_axis *y = &grid->axis[1], *z = &grid->axis[2];
  const ylem_box from = box_of_rank(grid, sender), to = box_of_rank(grid, receiver);
  for (int k = to.first[2] - z->ghosts; k < to.end[2] + z->ghosts; k++)
    for (int j = to.first[1] - y->ghosts; j < to.end[1] + y->ghosts; j++) {
      if (holds(&to, j, k)) j = to.end[1];
      if (j == to.end[1] + y->ghosts) break;
      bool flip_y = false, flip_z = false;
      const int source_j = ylem_axis_source(y, j, &flip_y),
                source_k = ylem_axis_source(z, k, &flip_z);
      if (!holds(&from, source_j, source_k)) continue;
      if (list->copies)
        list->copies[list->count] = (ylem_row_copy){
            .from = ylem_offset(layout, 0, source_j - from.first[1], source_k - from.first[2]),
            .to = ylem_offset(layout, 0, j - to.first[1], k - to.first[2]),
            .mirrors = (flip_y ? 2U : 0U) | (flip_z ? 4U : 0U)};
      list->count++;
    }
}

static void plan_exchange(ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout,
                          int peer) {
  const int sent = ghosts->sent.count, received = ghosts->received.count;
  list_copies(grid, layout, ylem_rank(), peer, &ghosts->sent);
  list_copies(grid, layout, peer, ylem_rank(), &ghosts->received);
  if (ghosts->sent.count == sent && ghosts->received.count == received) return;
  const ptrdiff_t row = layout->row_interior;
  if (ghosts->exchanges)
    ghosts->exchanges[ghosts->exchange_count] =
        (ylem_exchange){.peer = peer,
                        .outgoing = ghosts->outgoing + sent * row,
                        .incoming = ghosts->incoming + received * row,
                        .outgoing_count = (size_t)((ghosts->sent.count - sent) * row),
                        .incoming_count = (size_t)((ghosts->received.count - received) * row)};
  ghosts->exchange_count++;
}

static void plan_rows(ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout) {
  const int self = grid->is_split ? ylem_rank() : 0;
  ghosts->local.count = ghosts->sent.count = ghosts->received.count = ghosts->exchange_count = 0;
  list_copies(grid, layout, self, self, &ghosts->local);
  for (int peer = 0; grid->is_split && peer < ylem_rank_count(); peer++)
    if (peer != self) plan_exchange(ghosts, grid, layout, peer);
}

static void plan_row_ends(ylem_ghosts *ghosts, const ylem_axis *x, const ylem_layout *layout) {
  for (int g = 0; g < 2 * YLEM_GHOSTS; g++) {
    const int ghost = g < YLEM_GHOSTS ? -1 - g : x->cells + g - YLEM_GHOSTS;
    bool mirrored = false;
    const int source = ylem_axis_source(x, ghost, &mirrored);
    ghosts->row_end[g].source = source;
    ghosts->row_end[g].from = ylem_offset(layout, source, 0, 0);
    ghosts->row_end[g].to = ylem_offset(layout, ghost, 0, 0);
    ghosts->row_end[g].mirrors = mirrored;
  }
}

static void plan_signs(ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_field_set *fields) {
  for (unsigned mirrors = 0; mirrors < 8; mirrors++) {
    /* Across the axis of rotation lies a half turn, which reverses y as well as x. */
    const unsigned axes = grid->symmetry == YLEM_AXIAL && mirrors & 1U ? mirrors ^ 2U : mirrors;
    for (int slot = 0; slot < fields->count; slot++)
      ghosts->sign[mirrors][slot] = ylem_parity(fields, fields->field[slot], axes);
  }
}

ylem_status ylem_ghosts_init(ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout,
                             ylem_error *error) {
  memset(ghosts, 0, sizeof *ghosts);
  plan_row_ends(ghosts, &grid->axis[0], layout);
  plan_signs(ghosts, grid, &layout->fields);
  plan_rows(ghosts, grid, layout);
  ylem_copy_list *const lists[] = {&ghosts->local, &ghosts->sent, &ghosts->received};
  for (int l = 0; l < 3; l++) {
    lists[l]->copies = ylem_allocate((size_t)lists[l]->count, sizeof(ylem_row_copy), error);
    if (!lists[l]->copies) return YLEM_NO_MEMORY;
  }
  const size_t row_bytes = (size_t)layout->row_interior * sizeof(double);
  ghosts->exchanges = ylem_allocate((size_t)ghosts->exchange_count, sizeof(ylem_exchange), error);
  ghosts->outgoing = ylem_allocate((size_t)ghosts->sent.count, row_bytes, error);
  ghosts->incoming = ylem_allocate((size_t)ghosts->received.count, row_bytes, error);
  if (!ghosts->exchanges || !ghosts->outgoing || !ghosts->incoming) return YLEM_NO_MEMORY;
  plan_rows(ghosts, grid, layout);
  return YLEM_OK;
}

void ylem_ghosts_release(ylem_ghosts *ghosts) {
  free(ghosts->local.copies);
  free(ghosts->sent.copies);
  free(ghosts->received.copies);
  free(ghosts->exchanges);
  free(ghosts->outgoing);
  free(ghosts->incoming);
  memset(ghosts, 0, sizeof *ghosts);
}

void ylem_ghosts_fill_row_ends(const ylem_ghosts *ghosts, const ylem_layout *layout, double *row,
                               int first, int end) {
  const ptrdiff_t slots = layout->fields.count, lanes = layout->lanes;
  for (int g = 0; g < 2 * YLEM_GHOSTS; g++) {
    if (ghosts->row_end[g].source < first || ghosts->row_end[g].source >= end) continue;
    const double *from = row + ghosts->row_end[g].from;
    const double *sign = ghosts->sign[ghosts->row_end[g].mirrors];
    double *to = row + ghosts->row_end[g].to;
    for (ptrdiff_t slot = 0; slot < slots; slot++)
      to[slot * lanes] = sign[slot] * from[slot * lanes];
  }
}

static void copy_row(const ylem_ghosts *ghosts, const ylem_layout *layout, const double *from,
                     unsigned mirrors, double *to) {
  const ptrdiff_t lanes = layout->lanes;
  memcpy(to, from, (size_t)layout->row_interior * sizeof(double));
  for (ptrdiff_t slot = 0; mirrors && slot < layout->fields.count; slot++) {
    if (ghosts->sign[mirrors][slot] > 0) continue;
    for (double *at = to + slot * lanes; at < to + layout->row_interior; at += layout->block)
      for (ptrdiff_t lane = 0; lane < lanes; lane++) at[lane] = -at[lane];
  }
  ylem_ghosts_fill_row_ends(ghosts, layout, to, 0, INT_MAX);
}

void ylem_ghosts_send(const ylem_ghosts *ghosts, const ylem_layout *layout, const double *state) {
  if (!ghosts->exchange_count) return;
#pragma omp parallel for
  for (int c = 0; c < ghosts->sent.count; c++)
    memcpy(ghosts->outgoing + c * layout->row_interior, state + ghosts->sent.copies[c].from,
           (size_t)layout->row_interior * sizeof(double));
  for (int e = 0; e < ghosts->exchange_count; e++) ylem_exchange_begin(&ghosts->exchanges[e]);
}

static void copy_rows(const ylem_ghosts *ghosts, const ylem_layout *layout, double *state) {
  const ylem_copy_list *local = &ghosts->local, *received = &ghosts->received;
#pragma omp for nowait
  for (int c = 0; c < local->count; c++) {
    const ylem_row_copy *copy = &local->copies[c];
    copy_row(ghosts, layout, state + copy->from, copy->mirrors, state + copy->to);
  }
#pragma omp for nowait
  for (int c = 0; c < received->count; c++) {
    const ylem_row_copy *copy = &received->copies[c];
    copy_row(ghosts, layout, ghosts->incoming + c * layout->row_interior, copy->mirrors,
             state + copy->to);
  }
}

void ylem_ghosts_finish(const ylem_ghosts *ghosts, const ylem_grid *grid, const ylem_layout *layout,
                        double *state) {
  for (int e = 0; e < ghosts->exchange_count; e++) ylem_exchange_end(&ghosts->exchanges[e]);
  ON_THREADS(ylem_grid_wants_threads(grid), copy_rows(ghosts, layout, state));
}
