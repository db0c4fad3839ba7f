/* Finds the policy files that a configuration names. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

/* All zeroes is an empty list. */
typedef struct {
    const char **items;
    size_t count, capacity;
} path_list;

/* Appends `path`, or if that is a folder, its *.yaml, *.yml and *.json files in the order of their names.
 * Hidden files and folders below it are passed over. */
MUST_USE bool policy_files_find(const char *path, arena *arena, path_list *out, fault *fault);

/* The file's name without its folder and extension. NULL when memory runs out. */
MUST_USE const char *policy_file_stem(const char *path, arena *arena);
