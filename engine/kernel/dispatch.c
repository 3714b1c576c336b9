/* Choosing the kernel for this processor. */
#include <stdlib.h>

#include "base/error.h"
#include "kernel/kernel.h"

const ylem_kernel *ylem_choose_kernel(ylem_error *error) {
  const ylem_kernel *usable[3];
  int count = 0;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    usable[count++] = &ylem_kernel_avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    usable[count++] = &ylem_kernel_avx2;
#endif
  usable[count++] = &ylem_kernel_baseline;
  const char *wanted = getenv("YLEM_KERNEL");
  if (!wanted || !wanted[0]) return usable[0];
  for (int n = 0; n < count; n++)
    if (strcmp(usable[n]->name, wanted) == 0) return usable[n];
  ylem_describe(error, YLEM_INVALID, "YLEM_KERNEL is '%s', but this processor runs only: %s%s%s",
                wanted, count > 2 ? "avx512, " : "", count > 1 ? "avx2, " : "", "baseline");
  return NULL;
}

const char *ylem_kernel_name(ylem_error *error) {
  const ylem_kernel *kernel = ylem_choose_kernel(error);
  return kernel ? kernel->name : NULL;
}
