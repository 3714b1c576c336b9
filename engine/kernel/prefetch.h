/* Asking for the next row's memory while this row is computed.
 *
 * A tile marches along z with the seven planes that its stencils read held in the L2 cache, so each
 * row brings in one new row, three planes up. The processor's own prefetcher does not see that
 * pattern among a stencil's forty streams. The requests come in small lots between the phases of
 * the arithmetic, because a long burst of them stalls. */
#ifndef YLEM_KERNEL_PREFETCH_H
#define YLEM_KERNEL_PREFETCH_H

#include "base/simd.h"
#include "kernel/kernel.h"

/* Blocks that will soon be needed; NULL where there is none. */
typedef struct {
  const double *front; /* of the leading plane */
  const double *flank; /* of that plane's rows beside the tile */
  const double *ghost; /* at the end of a row of that plane */
  const double *base, *output;
} Upcoming;

INLINE void prefetch_block(const ylem_layout *layout, const double *block) {
  enum { CACHE_LINE = 8, INTO_L2 = 2 };
  if (!block) return;
  _Pragma("GCC unroll 4") for (ptrdiff_t at = 0, end = layout->block; at < end; at += CACHE_LINE)
      __builtin_prefetch(block + at, 0, INTO_L2);
}

/* `offset` is that of the block in hand, which starts at cell i of row j. */
INLINE Upcoming upcoming(const ylem_layout *layout, const ylem_stage *stage, const ylem_box *tile,
                         int i, int j, ptrdiff_t offset) {
  const int row = j - tile->first[1], rows = tile->end[1] - tile->first[1];
  const ptrdiff_t next = row + 1 < rows ? layout->row : layout->plane - row * layout->row;
  const double *leading = stage->from + offset + YLEM_GHOSTS * layout->plane;
  Upcoming soon = {.front = leading + next};
  if (row < 2 * YLEM_GHOSTS)
    soon.flank = leading + ((row < YLEM_GHOSTS ? 0 : rows) - YLEM_GHOSTS) * layout->row;
  if (i + LANES >= tile->end[0]) soon.ghost = leading + layout->block;
  if (i == tile->first[0]) soon.ghost = leading - layout->block;
  if (stage->base != stage->from) soon.base = stage->base + offset + next;
  if (stage->to != stage->base) soon.output = (stage->sum ? stage->sum : stage->to) + offset + next;
  return soon;
}

#endif
