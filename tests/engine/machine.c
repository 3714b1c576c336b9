/* Reading limits from made-up trees of cgroups. */
#include "base/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "suites.h"

enum { MOST_FILES = 9, LONGEST_PATH = 200 };

typedef struct {
  double free_bytes, cores;
  const char *membership, *files[MOST_FILES][2];
} Tree;

static const Tree TREES[] = {
    /* Slurm on v2: the job has the limit, and its task has none. */
    {3e9,
     2.5,
     "0::/slurm/job_7/task:0\n",
     {{"slurm/job_7/task:0/memory.max", "max\n"},
      {"slurm/job_7/task:0/cpu.max", "max 100000\n"},
      {"slurm/job_7/memory.max", "4000000000\n"},
      {"slurm/job_7/memory.stat", "anon_thp 5\nanon 1000000000\nfile 2000000000\n"},
      {"slurm/job_7/cpu.max", "400000 100000\n"},
      {"slurm/memory.max", "9000000000\n"},
      {"slurm/cpu.max", "125000 50000\n"},
      {"slurm/job_8/memory.max", "1\n"}}},
    /* Slurm on v1, where each controller has its own path. */
    {1.5e9,
     3,
     "5:cpuset:/other\n4:memory:/job_7/step_0\n2:cpuacct,cpu:/batch/mine\n0::/\n",
     {{"memory/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"},
      {"memory/job_7/memory.limit_in_bytes", "2000000000\n"},
      {"memory/job_7/memory.stat", "rss 0\ntotal_rss 500000000\ntotal_rss_huge 7\n"},
      {"cpu/batch/mine/cpu.cfs_quota_us", "-1\n"},
      {"cpu/batch/mine/cpu.cfs_period_us", "100000\n"},
      {"cpu/batch/cpu.cfs_quota_us", "150000\n"},
      {"cpu/batch/cpu.cfs_period_us", "50000\n"},
      {"cpu/other/cpu.cfs_quota_us", "1\n"}}},
    /* Containers, which see their own group as the root. */
    {5e8, 0.5, "0::/\n", {{"memory.max", "500000000\n"}, {"cpu.max", "50000 100000\n"}}},
    {5e8, INFINITY, "4:memory:/docker/a\n", {{"memory/memory.limit_in_bytes", "500000000\n"}}},
    /* A group that is over its limit, and files that make no sense. */
    {0, INFINITY, "0::/a", {{"a/memory.max", "10\n"}, {"a/memory.stat", "anon 11\n"}}},
    {INFINITY, INFINITY, "\nwords\n1:cpu\n0::/\n", {{"memory.max", ""}, {"cpu.max", "5\n"}}},
};

static void put(const char *root, const char *name, const char *contents) {
  char path[LONGEST_PATH];
  snprintf(path, sizeof path, "%s/%s", root, name);
  for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
    *slash = 0;
    mkdir(path, 0700);
    *slash = '/';
  }
  FILE *file = fopen(path, "w");
  ck_assert_ptr_nonnull(file);
  fputs(contents, file);
  fclose(file);
}

/* With each folder above it that is then empty, up to the root. */
static void take_away(const char *root, const char *name) {
  char path[LONGEST_PATH];
  snprintf(path, sizeof path, "%s/%s", root, name);
  while (strlen(path) >= strlen(root) && remove(path) == 0) *strrchr(path, '/') = 0;
}

START_TEST(the_tightest_limit_of_a_cgroup_and_its_parents_counts) {
  const Tree *tree = &TREES[_i];
  char root[] = "/tmp/ylem-cgroup-XXXXXX", membership[LONGEST_PATH];
  ck_assert_ptr_nonnull(mkdtemp(root));
  snprintf(membership, sizeof membership, "%s/membership", root);
  put(root, "membership", tree->membership);
  for (int n = 0; tree->files[n][0]; n++) put(root, tree->files[n][0], tree->files[n][1]);
  const double free_bytes = ylem_cgroup_free_bytes(membership, root);
  const double cores = ylem_cgroup_cores(membership, root);
  for (int n = 0; tree->files[n][0]; n++) take_away(root, tree->files[n][0]);
  take_away(root, "membership");
  ck_assert_double_eq(free_bytes, tree->free_bytes);
  ck_assert_double_eq(cores, tree->cores);
}
END_TEST

START_TEST(without_cgroups_there_is_no_limit) {
  ck_assert_double_infinite(ylem_cgroup_free_bytes("", ""));
  ck_assert_double_infinite(ylem_cgroup_cores("", ""));
}
END_TEST

TCase *machine_tests(void) {
  TCase *tests = tcase_create("machine");
  tcase_add_loop_test(tests, the_tightest_limit_of_a_cgroup_and_its_parents_counts, 0,
                      sizeof TREES / sizeof *TREES);
  tcase_add_test(tests, without_cgroups_there_is_no_limit);
  return tests;
}
