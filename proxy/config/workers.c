/* `workers`, and its default: the cores that the affinity mask and the control groups leave us. */
#include <sched.h>
#include <unistd.h>

#include "cli/file.h"
#include "config/loader.h"

enum {
    MOST_WORKERS = 256
};

/* Empty if the file is absent, as most are. */
static slice read_setting(arena *arena, const char *mount, slice group, const char *name)
{
    const char *path = arena_format(arena, "%s" SLICE_FORMAT "/%s", mount, SLICE_ARGS(group), name);
    slice text;
    fault ignored;
    return path && file_read(path, arena, &text, &ignored) ? slice_trim(text) : SLICE("");
}

static size_t apply_quota(size_t cores, slice quota_text, slice period_text)
{
    uint64_t quota = 0;
    uint64_t period = 0;
    if (!slice_to_number(quota_text, INT64_MAX, &quota) ||
        !slice_to_number(period_text, INT64_MAX, &period) || !quota || !period)
        return cores;
    uint64_t allowed = (quota + period - 1) / period;
    return allowed < cores ? (size_t)allowed : cores;
}

/* A quota on any group above ours binds us too. */
static size_t apply_group(size_t cores, const char *mount, slice group, arena *arena)
{
    for (size_t end = 0; end <= group.size; end++) {
        if (end < group.size && group.data[end] != '/')
            continue;
        slice folder = slice_range(group, 0, end);
        slice period = read_setting(arena, mount, folder, "cpu.max");
        slice quota = slice_cut(&period, ' ');
        cores = apply_quota(cores, quota, period);
        cores = apply_quota(cores, read_setting(arena, mount, folder, "cpu.cfs_quota_us"),
                            read_setting(arena, mount, folder, "cpu.cfs_period_us"));
    }
    return cores;
}

static size_t available_cores(arena *arena)
{
    cpu_set_t mask;
    long count =
        sched_getaffinity(0, sizeof(mask), &mask) == 0 ? CPU_COUNT(&mask) : sysconf(_SC_NPROCESSORS_ONLN);
    size_t cores = count > 0 ? (size_t)count : 1;
    for (slice lines = read_setting(arena, "/proc", SLICE("/self"), "cgroup"); lines.size;) {
        slice group = slice_cut(&lines, '\n'); /* id:controllers:path */
        slice_cut(&group, ':');
        slice controllers = slice_cut(&group, ':');
        if (!controllers.size)
            cores = apply_group(cores, "/sys/fs/cgroup", group, arena);
        while (controllers.size)
            if (slice_equal(slice_cut(&controllers, ','), SLICE("cpu")))
                cores = apply_group(cores, "/sys/fs/cgroup/cpu", group, arena);
    }
    return cores < MOST_WORKERS ? cores : MOST_WORKERS;
}

bool config_read_workers(loader *loader, const document_node *node)
{
    if (!node)
        loader->config->workers = available_cores(loader->scratch);
    return loader_read_count(loader, node, 1, MOST_WORKERS, &loader->config->workers);
}
