/* The bulk of long texts, 32 bytes at a time where the processor has AVX2. Each function does as much of the
 * front of its input as it can, which may be nothing, and returns how many input bytes that was. The caller's
 * plain loop does the rest, and finds any error. */
#pragma once

#include "base/slice.h"

/* `digits` is the alphabet. `out` has room for all of `bytes` encoded. Takes a multiple of 3. */
size_t vector_base64_encode(slice bytes, const char digits[64], char *out);
/* `out` has room for all of `text` decoded. Takes a multiple of 4. */
size_t vector_base64_decode(slice text, const char digits[64], char *out);
/* Passes ASCII that a JSON string holds without an escape. */
size_t vector_skip_plain(slice text);
/* Passes offsets from `at` on at which no run of `count` digits starts, and returns the next. */
size_t vector_skip_to_digits(slice text, size_t at, size_t count);

enum {
    VECTOR_STRING_ENDS = 256,
    VECTOR_HEAD_SIZE = 4,
    VECTOR_BLOCK_SIZE = 32
};

/* A JSON string opens at `at`. Lists the offsets just past it and the strings that follow, and a 0. The list
 * stops at the first byte that needs a closer look: a backslash, a control character or one past ASCII. */
void vector_list_string_ends(slice text, size_t at, uint32_t ends[VECTOR_STRING_ENDS]);

/* The first four bytes of many strings, in eight groups. For each of the bytes and each value of its low and
 * high half, a bit for each group that has it. All zeroes is empty. */
typedef struct {
    uint8_t halves[VECTOR_HEAD_SIZE][2][16];
} vector_heads;

/* A loose head is found whatever bit 5 of each byte is. */
static inline void vector_add_head(vector_heads *heads, const char *head, bool is_loose, size_t ordinal)
{
    for (size_t i = 0; i < VECTOR_HEAD_SIZE; i++) {
        uint8_t byte = (uint8_t)head[i];
        heads->halves[i][0][byte & 15] |= (uint8_t)(1U << ordinal % 8);
        heads->halves[i][1][byte >> 4] |= (uint8_t)(1U << ordinal % 8);
        if (is_loose)
            heads->halves[i][1][(byte ^ 0x20) >> 4] |= (uint8_t)(1U << ordinal % 8);
    }
}

/* Passes offsets from `at` on at which no head starts, and returns the first that it can't rule out.
 * `*starts` gets a bit for each of the 32 offsets from there where one may start, or is 0 if they were not
 * looked at. */
size_t vector_skip_to_heads(const vector_heads *heads, slice text, size_t at, uint32_t *starts);
