#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/error.h"
#include "base/machine.h"
#include "base/ranks.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* Threads touch the pages first, which spreads them over the memory controllers. */
static void prepare_huge_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
#pragma omp parallel for schedule(static)
  for (size_t start = 0; start < bytes; start += HUGE_PAGE)
    memset(memory + start, 0, bytes - start < HUGE_PAGE ? bytes - start : HUGE_PAGE);
}

void *ylem_allocate(size_t count, size_t size, ylem_error *error) {
  size_t bytes = 0;
  void *memory = NULL;
  const bool overflows = __builtin_mul_overflow(count, size, &bytes);
  const bool huge = bytes >= (size_t)2 * HUGE_PAGE;
  if (overflows || posix_memalign(&memory, huge ? HUGE_PAGE : CACHE_LINE, bytes ? bytes : 1)) {
    ylem_describe(error, YLEM_NO_MEMORY, "out of memory: could not allocate %.3g MB",
                  (double)count * (double)size / 1e6);
    return NULL;
  }
  if (huge)
    prepare_huge_pages(memory, bytes);
  else
    memset(memory, 0, bytes);
  return memory;
}

ylem_status ylem_check_memory(double bytes, ylem_error *error) {
  const double needed = bytes * ylem_ranks_on_machine();
  const double available = ylem_available_bytes();
  if (needed <= available) return YLEM_OK;
  return YLEM_FAIL(error, YLEM_NO_MEMORY,
                   "this needs %.1f GB of memory and %.1f GB is available: lower n, or use a "
                   "symmetry or a stretch",
                   needed / 1e9, available / 1e9);
}
