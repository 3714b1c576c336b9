/* How much of the machine this process may use. Slurm and containers set that with cgroups. */
#ifndef YLEM_BASE_MACHINE_H
#define YLEM_BASE_MACHINE_H

/* The tightest limit of a process's cgroups and their parents, in v1 or v2; infinity if none.
 * `membership` is a file like /proc/self/cgroup, and `root` a folder like /sys/fs/cgroup. */
double ylem_cgroup_free_bytes(const char *membership, const char *root);
double ylem_cgroup_cores(const char *membership, const char *root);

double ylem_available_bytes(void);

/* Lowers the number of threads to this process's share of its affinity mask and its CPU quota,
 * given how many processes use each. OMP_NUM_THREADS overrides it. */
void ylem_fit_threads(int sharing_mask, int sharing_quota);

#endif
