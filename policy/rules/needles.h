/* Finds many strings in one pass over a text, at a cost that does not grow with their number. */
#pragma once

#include "base/arena.h"
#include "text/vector.h"

typedef struct needle {
    slice text;
    void *value; /* the caller's; NULL in a new needle */
    uint64_t head;
    struct needle *next;
    bool has_siblings;
} needle;

typedef enum {
    NEEDLES_EXACT, /* of 8 bytes or more */
    NEEDLES_LOOSE, /* of 4 bytes or more; bit 5 of each byte, and so letter case, is ignored */
} needle_kind;

/* The first needle with a given head (its first bytes) and size is a leader, found by its head. The others
 * are its siblings, found by a hash of their whole text. */
typedef struct {
    needle_kind kind;
    needle *items;
    size_t count;
    needle **leaders, **siblings;
    unsigned bucket_shift, filter_shift;
    uint8_t *filter; /* nonzero for the hashes of the heads */
    vector_heads heads;
} needle_set;

MUST_USE bool needles_init(needle_set *set, needle_kind kind, size_t capacity, arena *arena);

/* Adding and searching take from `*work` about one unit per byte compared. Texts can be made to collide, so
 * both give up, with NULL, when it reaches 0. */

/* The needle for `text`, new or not. The set keeps the slice. */
needle *needles_add(needle_set *set, slice text, size_t *work);

/* False if no needle is in `text`. Quicker than a search that finds nothing. */
bool needles_may_occur(const needle_set *set, slice text);

/* A search starts at `at`, with no leader. */
typedef struct {
    size_t at; /* where the needle last found starts */
    const needle *leader;
} needle_cursor;

/* The next occurrence of any needle, overlapping ones included; NULL at the end. */
const needle *needles_find(const needle_set *set, slice text, needle_cursor *cursor, size_t *work);
