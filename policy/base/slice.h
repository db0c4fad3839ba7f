/* A view of bytes that someone else owns. It has no terminating NUL, and `data` may be NULL if it is empty.
 */
#pragma once

#include <string.h>

#include "base/compiler.h"

typedef struct {
    const char *data;
    size_t size;
} slice;

/* SLICE is an expression; SLICE_INIT serves in static tables. Both take a string literal. */
// clang-format off
#define SLICE_INIT(literal) {"" literal, sizeof(literal) - 1}
// clang-format on
#define SLICE(literal) ((slice)SLICE_INIT(literal))
#define SLICE_FORMAT "%.*s"
#define SLICE_ARGS(text) (int)(text).size, ((text).data ? (text).data : "")
#define SLICE_NOT_FOUND SIZE_MAX

static inline slice slice_of(const char *text)
{
    return (slice){text, text ? strlen(text) : 0};
}

/* The bytes [from, to), clamped to the slice. */
static inline slice slice_range(slice text, size_t from, size_t to)
{
    if (to > text.size)
        to = text.size;
    if (from > to)
        from = to;
    return text.data ? (slice){text.data + from, to - from} : (slice){0};
}

static inline slice slice_from(slice text, size_t from)
{
    return slice_range(text, from, text.size);
}

static inline bool slice_equal(slice a, slice b)
{
    return a.size == b.size && (a.size == 0 || (a.data && b.data && memcmp(a.data, b.data, a.size) == 0));
}

static inline bool slice_starts_with(slice text, slice prefix)
{
    return text.size >= prefix.size && slice_equal((slice){text.data, prefix.size}, prefix);
}

static inline bool slice_ends_with(slice text, slice suffix)
{
    return text.size >= suffix.size && slice_equal(slice_from(text, text.size - suffix.size), suffix);
}

static inline char ascii_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline bool ascii_is_letter(char c)
{
    return (uint8_t)((c | 0x20) - 'a') < 26;
}

static inline bool ascii_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool slice_equal_caseless(slice a, slice b);
bool slice_starts_with_caseless(slice text, slice prefix);
bool slice_ends_with_caseless(slice text, slice suffix);

/* The offset of the first occurrence, or SLICE_NOT_FOUND. */
size_t slice_find(slice text, slice needle);
size_t slice_find_byte(slice text, char byte);

/* Returns what precedes the first `delimiter` (or everything), and leaves what follows it in `rest`. */
slice slice_cut(slice *rest, char delimiter);

/* Removes `prefix` if `text` starts with it. */
bool slice_skip(slice *text, slice prefix);

/* Without the spaces, tabs and line ends at either end. */
slice slice_trim(slice text);

/* Reads a number that is all decimal digits and at most `maximum`. */
MUST_USE bool slice_to_number(slice text, uint64_t maximum, uint64_t *out);

/* Copies `text` and a NUL into `out`. False, with `out` empty, if it does not fit. */
bool slice_store(slice text, char *out, size_t capacity);
