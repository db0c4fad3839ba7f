/* What the files that read and build JSON share. */
#pragma once

#include "base/block.h"
#include "text/vector.h"
#include "json/json.h"

/* Whether it is ASCII that a string holds without an escape. */
static inline bool json_is_plain(char c)
{
    return (signed char)c >= ' ' && c != '"' && c != '\\';
}

#ifdef __SSE2__
/* A bit for each of 16 bytes that is not plain. */
static inline unsigned json_special_bytes(__m128i block)
{
    /* Flipping bit 1 moves the quote next to the control characters, and the comparison is signed. */
    __m128i plain = _mm_cmpgt_epi8(block ^ _mm_set1_epi8(2), _mm_set1_epi8(' '));
    return (unsigned)_mm_movemask_epi8(_mm_andnot_si128(block_equals(block, '\\'), plain)) ^ 0xffff;
}
#endif

/* How many bytes at the front of `text` are plain. */
static ALWAYS_INLINE size_t json_plain_size(slice text)
{
    size_t size = 0;
#ifdef __SSE2__
    /* Most strings end before a call to the wide loop would have paid off. */
    for (; size < 48 && text.size - size >= 16; size += 16) {
        unsigned found = json_special_bytes(block_at(text.data + size));
        if (found)
            return size + (size_t)__builtin_ctz(found);
    }
    if (size == 48)
        size += vector_skip_plain(slice_from(text, size));
    if (text.size - size < 16 && text.size >= 4 && !json_special_bytes(block_at_end(text)))
        return text.size;
#endif
    while (size < text.size && json_is_plain(text.data[size]))
        size++;
    return size;
}

/* Reads the escape that `text` starts with; a surrogate pair is one. Returns its size, or 0 if it is none. */
size_t json_read_escape(slice text, uint32_t *code_point);

/* Decodes the character or byte at the front of `raw`, which is not empty, and takes it off. */
size_t json_take_decoded(slice *raw, char out[4]);

#define JSON_MAY_REPEAT UINT32_MAX

/* Adds to a summary of an object's names, which starts as 0. Unless it has become JSON_MAY_REPEAT, they all
 * differ. */
static inline uint32_t json_note_name(uint32_t names, uint16_t mark)
{
    uint32_t bit = 1U << mark % 32;
    return names & bit ? JSON_MAY_REPEAT : names | bit;
}

/* Room for sorting names, which one scan uses for all its objects. */
typedef struct {
    arena *arena;
    slice *names;
    size_t capacity;
} json_name_sorter;

/* Fails if two members of `object` have the same decoded name. */
MUST_USE bool json_check_names(slice text, const json_node *object, json_name_sorter *sorter, fault *fault);
