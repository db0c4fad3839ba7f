/* Decoded text that remembers how it was spelled. */
#pragma once

#include "base/arena.h"
#include "base/block.h"

typedef struct {
    slice text;
    uint32_t base;          /* where the text starts in its field, if it is spelled as it reads */
    const uint32_t *starts; /* else, for each byte and for the end, where its spelling starts in the field */
} view;

/* The bytes [from, to) of a field, as they are. */
static inline view view_of(slice field, size_t from, size_t to)
{
    return (view){.text = slice_range(field, from, to), .base = (uint32_t)from};
}

static inline uint32_t view_offset(const view *view, size_t at)
{
    return view->starts ? view->starts[at] : view->base + (uint32_t)at;
}

/* Where the spelling of the bytes before `at` ends: never inside an escape. */
uint32_t view_end_offset(const view *view, size_t at);
view view_range(const view *whole, size_t from, size_t to);

/* Whether there may be anything to decode. */
static inline bool view_has_escapes(slice text)
{
    return slice_has_either(text, '%', '\\');
}

/* Each decoder replaces `*view`, which keeps its size only if there was nothing to decode. What is no escape
 * stays as it is. False when memory runs out. */

/* The escapes of the bytes in `kept` stay, so that they are not taken for delimiters. */
MUST_USE bool view_decode_percent(view *view, const char *kept, arena *arena);
MUST_USE bool view_decode_json(view *view, arena *arena);
/* Both kinds, however they are nested in practice: JSON in a URI in JSON. */
MUST_USE bool view_decode_all(view *view, const char *kept, arena *arena);
