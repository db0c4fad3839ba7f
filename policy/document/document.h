/* YAML and JSON that people write (configuration, policies), as a tree that remembers where each value stood.
 * Scalars stay text until a reader says what it expects. Every fault is REASON_INVALID_DOCUMENT, and starts
 * with `source:line:column: `. */
#pragma once

#include "base/buffer.h"
#include "message/plmn.h"

typedef enum {
    DOCUMENT_NULL,
    DOCUMENT_SCALAR,
    DOCUMENT_LIST,
    DOCUMENT_MAP
} document_kind;

typedef struct document_node {
    document_kind kind;
    const char *key; /* in a map; else NULL */
    slice text;      /* a scalar's, with a terminating NUL */
    bool quoted;
    struct document_node *children;
    size_t count;
    const char *source;
    unsigned line, column; /* from 1; in a map, those of the key */
} document_node;

/* Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ends. Refuses a key that
 * appears twice, a second document, and nesting or aliases that would blow up. The tree does not point into
 * `bytes`. */
MUST_USE document_node *document_parse(slice bytes, const char *source, arena *arena, fault *fault);

/* The decoding step alone: UTF-8 with no byte-order mark. */
MUST_USE bool document_decode(slice bytes, const char *source, arena *arena, slice *out, fault *fault);

PRINTF_LIKE(3) void document_fault(const document_node *at, fault *fault, const char *format, ...);
#define DOCUMENT_FAIL(at, fault, ...) (document_fault(at, fault, __VA_ARGS__), false)

/* The child under `key`; NULL if `map` is NULL or no map, or the key is absent or null. */
const document_node *document_get(const document_node *map, const char *key);
/* The same, but absence is a fault. */
MUST_USE const document_node *document_require(const document_node *map, const char *key, fault *fault);

/* Each reader below succeeds on a NULL node and leaves `out` alone, so set the default first. */

/* Checks that `map` is a map of only `known` keys (ended by NULL), and names the nearest to a stray one. */
MUST_USE bool document_check_keys(const document_node *map, const char *const *known, fault *fault);
/* Yields a list's items. Any other value counts as a list of one. */
void document_items(const document_node *node, const document_node **items, size_t *count);
MUST_USE bool document_read_text(const document_node *node, const char **out, fault *fault);
MUST_USE bool document_read_flag(const document_node *node, bool *out, fault *fault);
MUST_USE bool document_read_number(const document_node *node, uint64_t minimum, uint64_t maximum,
                                   uint64_t *out, fault *fault);
/* `250ms`, `10s`, `5m`, `12h`, `7d`. */
MUST_USE bool document_read_duration(const document_node *node, uint64_t *milliseconds, fault *fault);
/* `4096`, `64KiB`, `16MB`. */
MUST_USE bool document_read_size(const document_node *node, size_t *bytes, fault *fault);
/* The index of the value among `choices` (ended by NULL), in any letter case. */
MUST_USE bool document_read_choice(const document_node *node, const char *const *choices, int *out,
                                   fault *fault);
/* `001-01`, `00101` or `{mcc, mnc}`. */
MUST_USE bool document_read_plmn(const document_node *node, plmn *out, fault *fault);

/* Plain scalars that spell a JSON number or boolean are written as such. */
void document_append_json(buffer *out, const document_node *node);
