/* Sixteen bytes at a time, for texts too short to be worth a call. */
#pragma once

#include "base/slice.h"

enum {
    BLOCK_SIZE = 16,
    BLOCK_OVERRUN = 32
};

/* Reads and writes up to BLOCK_OVERRUN bytes more than `text` has, since a fixed size needs no call. Returns
 * the end of the copy. */
static ALWAYS_INLINE char *block_copy(char *to, slice text)
{
    size_t done = 0;
    do {
        memcpy(to + done, text.data + done, BLOCK_OVERRUN);
        done += BLOCK_OVERRUN;
    } while (done < text.size);
    return to + text.size;
}

#ifdef __SSE2__
#include <emmintrin.h>

static inline __m128i block_at(const char *at)
{
    return _mm_loadu_si128((const __m128i *)(const void *)at);
}

/* The last 16 bytes of a text of 4 or more. A shorter text is there whole, with some of its bytes repeated.
 */
static ALWAYS_INLINE __m128i block_at_end(slice text)
{
    const char *end = text.data + text.size;
    if (text.size >= 16)
        return block_at(end - 16);
    if (text.size >= 8)
        return _mm_unpacklo_epi64(_mm_loadu_si64(text.data), _mm_loadu_si64(end - 8));
    int first;
    int last;
    memcpy(&first, text.data, sizeof(first));
    memcpy(&last, end - sizeof(last), sizeof(last));
    return _mm_setr_epi32(first, last, first, last);
}

static inline __m128i block_equals(__m128i block, char byte)
{
    return _mm_cmpeq_epi8(block, _mm_set1_epi8(byte));
}

static inline __m128i block_within(__m128i block, char lowest, char highest)
{
    /* The addition moves the range to the bottom of the signed one. */
    return _mm_cmplt_epi8(_mm_add_epi8(block, _mm_set1_epi8((char)(0x80 - lowest))),
                          _mm_set1_epi8((char)(INT8_MIN + highest - lowest + 1)));
}
#endif

/* How many of the BLOCK_SIZE bytes at `a` and at `b` are the same before any differ. */
static ALWAYS_INLINE size_t block_common_size(const char *a, const char *b)
{
#ifdef __SSE2__
    return (size_t)__builtin_ctz(~(unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(block_at(a), block_at(b))));
#else
    size_t size = 0;
    while (size < BLOCK_SIZE && a[size] == b[size])
        size++;
    return size;
#endif
}

/* Whether it has 4 bytes or more, and is all lower-case letters, digits, hyphens and dots, as most names of
 * hosts and headers are. It may say no where it can't tell quickly. */
static inline bool slice_is_usual_name(UNUSED slice text)
{
#ifdef __SSE2__
    for (size_t at = 0; text.size >= 4; at += BLOCK_SIZE) {
        bool is_last = at + BLOCK_SIZE >= text.size;
        __m128i block = is_last ? block_at_end(text) : block_at(text.data + at);
        if (_mm_movemask_epi8(block_within(block, 'a', 'z') | block_within(block, '0', '9') |
                              block_within(block, '-', '.')) != 0xffff)
            break;
        if (is_last)
            return true;
    }
#endif
    return false;
}

static inline bool slice_has_either(slice text, char one, char other)
{
    if (text.size > 128)
        return memchr(text.data, one, text.size) || memchr(text.data, other, text.size);
#ifdef __SSE2__
    if (text.size >= 4) {
        __m128i last = block_at_end(text);
        __m128i found = block_equals(last, one) | block_equals(last, other);
        for (size_t at = 0; at + 16 < text.size; at += 16) {
            __m128i block = block_at(text.data + at);
            found |= block_equals(block, one) | block_equals(block, other);
        }
        return _mm_movemask_epi8(found);
    }
#endif
    for (size_t at = 0; at < text.size; at++)
        if (text.data[at] == one || text.data[at] == other)
            return true;
    return false;
}
