/* What the files of the JSON reader share. */
#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "text/vector.h"
#include "json/json.h"

#ifdef __SSE2__
/* A bit for each of 16 bytes that is not ASCII that a string holds without an escape. */
static inline unsigned json_special_bytes(const char *at)
{
    __m128i block = _mm_loadu_si128((const __m128i *)(const void *)at);
    /* Flipping bit 1 moves the quote next to the control characters, and the comparison is signed. */
    return (unsigned)_mm_movemask_epi8(_mm_cmpgt_epi8(_mm_set1_epi8(' ' + 1), block ^ _mm_set1_epi8(2)) |
                                       _mm_cmpeq_epi8(block, _mm_set1_epi8('\\')));
}
#endif

/* How many bytes at the front of `text` are ASCII that a string holds without an escape. */
static ALWAYS_INLINE size_t json_plain_size(slice text)
{
    size_t size = 0;
#ifdef __SSE2__
    /* Most strings end before a call to the wide loop would have paid off. */
    for (; size < 48 && text.size - size >= 16; size += 16) {
        unsigned found = json_special_bytes(text.data + size);
        if (found)
            return size + (size_t)__builtin_ctz(found);
    }
    if (size == 48)
        size += vector_skip_plain(slice_from(text, size));
#endif
    while (size < text.size && (signed char)text.data[size] >= ' ' && text.data[size] != '"' &&
           text.data[size] != '\\')
        size++;
    return size;
}

/* Which of 64 bytes of a text end a plain run. Looking at each string by itself would make every step wait
 * for the loads of the one before. */
typedef struct {
    size_t start;
    uint64_t special;
} json_window;

#define JSON_WINDOW_BEFORE_TEXT ((json_window){.start = (size_t)0 - 64})

/* `at` plus json_plain_size from there. `at` never goes back from one call to the next. */
static ALWAYS_INLINE size_t json_plain_end(slice text, size_t at, UNUSED json_window *window)
{
#ifdef __SSE2__
    size_t offset = at - window->start;
    if (LIKELY(offset < 64 && window->special >> offset))
        return at + (size_t)__builtin_ctzll(window->special >> offset);
    size_t next = offset < 128 ? window->start + 64 : at;
    if (LIKELY(next + 64 <= text.size)) {
        const char *bytes = text.data + next;
        *window = (json_window){next, json_special_bytes(bytes) | json_special_bytes(bytes + 16) << 16 |
                                          (uint64_t)json_special_bytes(bytes + 32) << 32 |
                                          (uint64_t)json_special_bytes(bytes + 48) << 48};
        at = at > next ? at : next;
        if (LIKELY(window->special >> (at - next)))
            return at + (size_t)__builtin_ctzll(window->special >> (at - next));
        at = next + 64;
        window->start = at - 128; /* so that the next call starts afresh, wherever this one ends */
        window->special = 0;
    }
#endif
    return at + json_plain_size((slice){text.data + at, text.size - at});
}

/* Reads the escape that `text` starts with; a surrogate pair is one. Returns its size, or 0 if it is none. */
size_t json_read_escape(slice text, uint32_t *code_point);

/* Decodes the character or byte at the front of `raw`, which is not empty, and takes it off. */
size_t json_take_decoded(slice *raw, char out[4]);

/* Room for sorting names, which one scan uses for all its objects. */
typedef struct {
    arena *arena;
    slice *names;
    size_t capacity;
} json_name_sorter;

/* Fails if two members of `object` have the same decoded name. */
MUST_USE bool json_check_names(slice text, const json_node *object, json_name_sorter *sorter, fault *fault);
