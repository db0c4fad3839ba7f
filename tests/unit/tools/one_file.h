/* The generator's order for one OpenAPI text, which can refer to no other file. */
#pragma once

#include "generate/generate.h"

typedef struct {
    slice text;
    size_t warnings;
} one_file;

static inline const char *one_file_locate(UNUSED void *context, UNUSED const char *origin,
                                          UNUSED slice reference)
{
    return NULL;
}

static inline bool one_file_read(void *file, UNUSED const char *name, slice *text, UNUSED fault *fault)
{
    *text = ((one_file *)file)->text;
    return true;
}

static inline void one_file_warn(void *file, UNUSED const char *text)
{
    ((one_file *)file)->warnings++;
}

static inline generate_order one_file_order(one_file *file, const type_table *types)
{
    static const char *const NAMES[] = {"api.yaml"};
    return (generate_order){"made", NAMES, 1, types, {one_file_locate, one_file_read, one_file_warn, file}};
}
