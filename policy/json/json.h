/* A strict RFC 8259 scanner. It copies nothing: a document is an array of spans over the caller's text. */
#pragma once

#include "base/buffer.h"

typedef enum {
    JSON_NULL,
    JSON_FALSE,
    JSON_TRUE,
    JSON_NUMBER,
    JSON_STRING,
    JSON_ARRAY,
    JSON_OBJECT
} json_type;

enum {
    JSON_ESCAPED = 1,      /* a string with a backslash in it */
    JSON_NAME_ESCAPED = 2, /* a member whose name has one */
    JSON_NESTED = 4,       /* an array or object with an array or object in it */
};

/* Nodes stand in document order, so the nodes under `node` are the `node->span - 1` that follow it. */
typedef struct {
    uint32_t from, to;           /* the value's text, with its quotes or brackets */
    uint32_t name_from, name_to; /* a member's name, without its quotes; else both 0 */
    uint32_t span;
    uint8_t type; /* json_type */
    uint8_t flags;
    uint16_t name_mark; /* json_name_mark of the name as it is spelled */
} json_node;

/* A quick digest that tells most names apart. A sender can choose names that it does not. */
static inline uint16_t json_name_mark(slice name)
{
    if (name.size < 2)
        return (uint16_t)name.size;
    uint16_t head;
    uint16_t tail;
    memcpy(&head, name.data, sizeof(head));
    memcpy(&tail, name.data + name.size - sizeof(tail), sizeof(tail));
    return (uint16_t)((head + ((uint32_t)tail << 15) + ((uint32_t)name.size << 7)) * 0x9e3779b1U >> 16);
}

typedef struct {
    slice text;
    const json_node *nodes; /* nodes[0] is the root */
    size_t count;
} json_document;

typedef struct {
    size_t depth;
    size_t leaves;
} json_limits;

/* TS 29.501 6.2 */
#define JSON_DEFAULT_LIMITS ((json_limits){.depth = 32, .leaves = (size_t)2048 * 1024})

/* REASON_MALFORMED for bad grammar, bad UTF-8 or a duplicate name (compared decoded); REASON_TOO_COMPLEX past
 * a limit. The detail gives the offset. */
MUST_USE bool json_scan(slice text, json_limits limits, arena *arena, json_document *out, fault *fault);
/* The same for a value, expected to be small, at the front of a text that may go on after it. */
MUST_USE bool json_scan_front(slice text, json_limits limits, arena *arena, json_document *out, fault *fault);

/* Visits the elements or members of `parent`, which may be NULL. */
#define JSON_FOR_EACH(child, parent)                                                                    \
    for (const json_node *(child) = json_first_child(parent), *child##_end = json_children_end(parent); \
         (child) != child##_end; (child) += (child)->span)

static inline const json_node *json_first_child(const json_node *parent)
{
    return parent ? parent + 1 : NULL;
}

static inline const json_node *json_children_end(const json_node *parent)
{
    return parent ? parent + parent->span : NULL;
}

/* The value as it is spelled. */
static inline slice json_spelling(const json_document *document, const json_node *node)
{
    return (slice){document->text.data + node->from, node->to - node->from};
}

/* A string between its quotes, and a member's name, both with their escapes. */
static inline slice json_raw_string(const json_document *document, const json_node *node)
{
    return (slice){document->text.data + node->from + 1, node->to - node->from - 2};
}

static inline slice json_raw_name(const json_document *document, const json_node *node)
{
    return (slice){document->text.data + node->name_from, node->name_to - node->name_from};
}

/* Decoded text, copied only if it has escapes. False if `node` is NULL or no string, or memory runs out. */
MUST_USE bool json_read_string(const json_document *document, const json_node *node, arena *arena,
                               slice *out);
MUST_USE bool json_read_name(const json_document *document, const json_node *node, arena *arena, slice *out);
/* False unless `node` is a whole number from 0 up. */
MUST_USE bool json_read_number(const json_document *document, const json_node *node, uint64_t *out);

/* Whether `node` is a string that decodes to `text`. */
bool json_string_is(const json_document *document, const json_node *node, slice text);

/* NULL if `object` is NULL, is no object or lacks the member. */
const json_node *json_member(const json_document *document, const json_node *object, slice name);
/* Follows an RFC 6901 pointer from `start`; NULL if it leads nowhere. */
const json_node *json_find(const json_document *document, const json_node *start, slice pointer);

/* Appends the decoded form of a scanned string's inside. A lone surrogate becomes U+FFFD. */
void json_append_unescaped(buffer *out, slice raw);
/* Appends `text` with JSON's escapes, without and with quotes. Bytes that are not UTF-8 become U+FFFD. */
void json_append_escaped(buffer *out, slice text);
void json_append_string(buffer *out, slice text);
/* Appends a member's name as a token of an RFC 6901 pointer. */
void json_append_token(buffer *out, slice name);
