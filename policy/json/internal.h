/* What the files of the JSON reader share. */
#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "text/vector.h"
#include "json/json.h"

/* How many bytes at the front of `text` are ASCII that a string holds without an escape. */
static inline size_t json_plain_size(slice text)
{
    size_t size = 0;
#ifdef __SSE2__
    /* Most strings end before a call to the wide loop would have paid off. */
    for (; size < 48 && text.size - size >= 16; size += 16) {
        __m128i block = _mm_loadu_si128((const __m128i *)(const void *)(text.data + size));
        unsigned found = (unsigned)_mm_movemask_epi8(_mm_cmplt_epi8(block, _mm_set1_epi8(' ')) |
                                                     _mm_cmpeq_epi8(block, _mm_set1_epi8('"')) |
                                                     _mm_cmpeq_epi8(block, _mm_set1_epi8('\\')));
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
MUST_USE bool json_check_names(const json_document *document, const json_node *object,
                               json_name_sorter *sorter, fault *fault);
