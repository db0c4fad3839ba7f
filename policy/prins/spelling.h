/* The inside of a JSON string, as it is spelled: `raw` is text that the scanner has accepted. */
#pragma once

#include "json/internal.h"

/* `*at` is just after a backslash. */
uint32_t spelling_next_escape(slice raw, size_t *at);

/* The byte at `*at`, or the UTF-16 unit of the escape there, and steps past it. 0 at the end. */
static inline uint32_t spelling_next(slice raw, size_t *at)
{
    if (*at >= raw.size)
        return 0;
    uint8_t first = (uint8_t)raw.data[(*at)++];
    return first == '\\' && *at < raw.size ? spelling_next_escape(raw, at) : first;
}

/* How many bytes at the front of `text` are ASCII that a token of a JSON Pointer in a JSON string holds
 * without an escape. */
static ALWAYS_INLINE size_t spelling_token_size(slice text)
{
    size_t size = 0;
#ifdef __SSE2__
    for (; text.size - size >= BLOCK_SIZE; size += BLOCK_SIZE) {
        __m128i block = block_at(text.data + size);
        unsigned found = json_special_bytes(block) |
                         (unsigned)_mm_movemask_epi8(block_equals(block, '/') | block_equals(block, '~'));
        if (found)
            return size + (size_t)__builtin_ctz(found);
    }
#endif
    while (size < text.size && json_is_plain(text.data[size]) && text.data[size] != '/' &&
           text.data[size] != '~')
        size++;
    return size;
}

/* HTTP fields are bytes, and JSON strings are Unicode. A byte that is not UTF-8 travels as a lone surrogate,
 * \udc80 to \udcff, which no text can be mistaken for. */
void spelling_append_bytes(buffer *out, slice bytes);
void spelling_append_decoded(buffer *out, slice raw);

/* Appends a member's name as a token of a JSON Pointer in a JSON string, with its escapes kept. */
void spelling_append_token(buffer *out, slice raw_name);
/* Whether it decodes to one or more digits and nothing else. */
bool spelling_is_digits(slice raw);
/* Whether it decodes to `ascii`. */
bool spelling_is(slice raw, slice ascii);
/* Whether `bytes` is one or more visible ASCII characters and spaces. */
bool spelling_is_printable(slice bytes);
