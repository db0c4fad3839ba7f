/* {"encBlockIndex":n}, which stands where a secret was (TS 29.573 6.2.5.2.8): as a value, or as text inside a
 * string. */
#pragma once

#include "message/content.h"

#define PLACEHOLDER_NAME "encBlockIndex"
/* The index of a placeholder that has no usable one. */
#define PLACEHOLDER_INVALID UINT64_MAX

/* Whether the reserved name is anywhere in the message, under any layers of percent and JSON escapes. */
bool placeholder_is_mentioned(const message *message, const content *content);

/* Whether the message's JSON has a member of that name. A body that can't be read has none. */
bool placeholder_is_member(const message *message, content_limits limits, arena *arena);

/* True if `node` is an object with a member of the reserved name. */
bool placeholder_read(const json_document *document, const json_node *node, uint64_t *index);

typedef struct {
    size_t from, to;
    uint64_t index;
} placeholder;

/* Finds the next one in a string's spelling, from `found->to` on. Start with all zeroes. */
bool placeholder_find(slice raw, placeholder *found);

/* Gives `visit` each index under `node` in document order, until it returns true, which is then the result.
 */
typedef bool placeholder_visitor(void *state, uint64_t index);
bool placeholder_visit(const json_document *document, const json_node *node, bool in_strings,
                       placeholder_visitor *visit, void *state);
