/* JSON Patch (RFC 6902) on a tree of spans, so that every value keeps its spelling. */
#pragma once

#include "json/json.h"

typedef enum {
    PATCH_ADD,
    PATCH_REMOVE,
    PATCH_REPLACE,
    PATCH_MOVE,
    PATCH_COPY,
    PATCH_TEST
} patch_verb;

typedef struct {
    patch_verb verb;
    slice path, from; /* decoded pointers */
    const json_document *document;
    const json_node *value;
} patch_operation;

typedef struct patch_value patch_value;

typedef struct {
    arena *arena;
    fault *fault;
    size_t depth_limit;
    size_t work_left; /* in bytes and steps, for all operations together */
    patch_value *root;
} patch_target;

/* All fail with REASON_PATCH_FORBIDDEN, or for lack of memory. */
MUST_USE bool patch_read_operation(const json_document *document, const json_node *node, arena *arena,
                                   patch_operation *out, fault *fault);
/* Sets `root`; the caller has set the rest. */
MUST_USE bool patch_open(patch_target *target, const json_document *document);
/* The root itself can only be tested. */
MUST_USE bool patch_apply(patch_target *target, const patch_operation *operation);
void patch_write(const patch_value *value, buffer *out);

/* NULL if `pointer` leads nowhere from `start`, which may be NULL. */
patch_value *patch_find(patch_target *target, patch_value *start, slice pointer);
/* Whether `value` is a string that decodes to `text`. */
bool patch_string_is(const patch_value *value, slice text);
