#include "catalog/policy_files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

static int is_policy_name(const struct dirent *entry)
{
    slice name = slice_of(entry->d_name);
    return entry->d_name[0] != '.' &&
           (slice_ends_with_caseless(name, SLICE(".yaml")) || slice_ends_with_caseless(name, SLICE(".yml")) ||
            slice_ends_with_caseless(name, SLICE(".json")));
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* A file that is named twice, say by itself and through its folder, counts once. */
static bool add_path(path_list *list, const char *path, arena *arena, fault *fault)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], path) == 0)
            return true;
    const char **items = arena_reserve(arena, list->items, list->count, &list->capacity, sizeof(*items));
    if (!items)
        return FAIL_MEMORY(fault);
    list->items = items;
    items[list->count++] = path;
    return true;
}

bool policy_files_find(const char *path, arena *arena, path_list *out, fault *fault)
{
    if (!is_folder(path))
        return add_path(out, path, arena, fault);
    struct dirent **names;
    int count = scandir(path, &names, is_policy_name, alphasort);
    if (count < 0)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot read %s: %s", path, strerror(errno));
    const char *separator = slice_ends_with(slice_of(path), SLICE("/")) ? "" : "/";
    bool done = true;
    for (int i = 0; i < count; i++) {
        const char *file = arena_format(arena, "%s%s%s", path, separator, names[i]->d_name);
        done = done && (file ? is_folder(file) || add_path(out, file, arena, fault) : FAIL_MEMORY(fault));
        free(names[i]);
    }
    free(names);
    return done;
}

const char *policy_file_stem(const char *path, arena *arena)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return arena_copy(arena, dot && dot != name ? (slice){name, (size_t)(dot - name)} : slice_of(name));
}
