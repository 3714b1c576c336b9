#include "base/machine.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char MEMBERSHIP[] = "/proc/self/cgroup", ROOT[] = "/sys/fs/cgroup";

/* Reads up to two numbers that follow `label` at the start of a line. Returns how many. */
static int read_numbers(const char *folder, const char *name, const char *label,
                        double numbers[2]) {
  char line[PATH_MAX];
  if (snprintf(line, sizeof line, "%s/%s", folder, name) >= PATH_MAX) return 0;
  FILE *file = fopen(line, "r");
  if (!file) return 0;
  int count = 0;
  while (count == 0 && fgets(line, sizeof line, file)) {
    if (strncmp(line, label, strlen(label)) != 0) continue;
    for (char *start = line + strlen(label), *end = NULL; count < 2; start = end, count++) {
      numbers[count] = strtod(start, &end);
      if (end == start) break;
    }
  }
  fclose(file);
  return count;
}

/* Where there is no limit, the kernel writes "max" or -1, or leaves the file out. */
static double read_number(const char *folder, const char *name, const char *label, double if_none) {
  double numbers[2];
  return read_numbers(folder, name, label, numbers) && numbers[0] >= 0 ? numbers[0] : if_none;
}

/* Cached files count against the limit too, but the kernel drops them when it needs the room. */
static double free_bytes_in(const char *group) {
  const double v1 = read_number(group, "memory.limit_in_bytes", "", INFINITY) -
                    read_number(group, "memory.stat", "total_rss ", 0);
  const double v2 = read_number(group, "memory.max", "", INFINITY) -
                    read_number(group, "memory.stat", "anon ", 0);
  return fmax(0, fmin(v1, v2));
}

static double cores_in(const char *group) {
  double v2[2];
  if (read_numbers(group, "cpu.max", "", v2) == 2) return v2[0] / v2[1];
  return read_number(group, "cpu.cfs_quota_us", "", INFINITY) /
         read_number(group, "cpu.cfs_period_us", "", 1);
}

typedef double Limit(const char *group);

/* A container may see its own group as the root, under a path that is not there. So the walk goes
 * on past missing folders. */
static double least_upwards(const char *root, const char *controller, const char *path,
                            Limit *limit) {
  char group[PATH_MAX];
  if (snprintf(group, sizeof group, "%s/%s%s", root, controller, path) >= PATH_MAX) return INFINITY;
  const char *below_root = group + strlen(root) + 1;
  double least = limit(group);
  for (char *slash = NULL; (slash = strrchr(below_root, '/'));) {
    *slash = 0;
    least = fmin(least, limit(group));
  }
  return least;
}

static bool lists(char *controllers, const char *controller) {
  for (const char *name = NULL; (name = strsep(&controllers, ","));)
    if (strcmp(name, controller) == 0) return true;
  return false;
}

/* Each line is "number:controllers:path". That of v2 names no controllers. */
static double least_limit(const char *membership, const char *root, const char *controller,
                          Limit *limit) {
  FILE *file = fopen(membership, "r");
  if (!file) return INFINITY;
  double least = INFINITY;
  char line[PATH_MAX];
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = 0;
    char *path = line;
    strsep(&path, ":");
    char *controllers = strsep(&path, ":");
    if (!path) continue;
    const bool is_v2 = !controllers[0];
    if (is_v2 || lists(controllers, controller))
      least = fmin(least, least_upwards(root, is_v2 ? "" : controller, path, limit));
  }
  fclose(file);
  return least;
}

double ylem_cgroup_free_bytes(const char *membership, const char *root) {
  return least_limit(membership, root, "memory", free_bytes_in);
}

double ylem_cgroup_cores(const char *membership, const char *root) {
  return least_limit(membership, root, "cpu", cores_in);
}

double ylem_available_bytes(void) {
  const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  const double unused = 1024 * read_number("/proc", "meminfo", "MemAvailable:", INFINITY);
  return fmin(installed, fmin(unused, ylem_cgroup_free_bytes(MEMBERSHIP, ROOT)));
}

/* It rounds down, because all threads wait for one that is throttled. */
void ylem_fit_threads(int sharing_mask, int sharing_quota) {
  const char *chosen = getenv("OMP_NUM_THREADS");
  if (chosen && chosen[0]) return;
  const double share = fmin((double)omp_get_num_procs() / sharing_mask,
                            ylem_cgroup_cores(MEMBERSHIP, ROOT) / sharing_quota);
  if (share < omp_get_max_threads()) omp_set_num_threads(share > 1 ? (int)share : 1);
}
