/* From OpenAPI 3 descriptions to a policy that encrypts the places where sensitive types stand. */
#pragma once

#include "base/buffer.h"
#include "generate/type_table.h"

/* Where the files come from. */
typedef struct {
    /* The one name of the file that `reference` means in the file `origin`, or NULL if there is none. */
    const char *(*locate)(void *context, const char *origin, slice reference);
    bool (*read)(void *context, const char *name, slice *text, fault *fault);
    void (*warn)(void *context, const char *text);
    void *context;
} openapi_source;

typedef struct {
    const char *id;           /* or NULL */
    const char *const *files; /* whose operations are covered, as `locate` would name them */
    size_t file_count;
    const type_table *types;
    openapi_source source;
} generate_order;

typedef struct {
    slice policy; /* YAML */
    size_t operations, rules;
} generate_result;

/* A reference that leads nowhere is a warning, and its type is then judged by its name alone. A file that
 * does not parse is a fault, since its API would go unprotected. */
MUST_USE bool policy_generate(const generate_order *order, arena *arena, generate_result *out, fault *fault);
