#include "text/avx2.h"

#if defined(__x86_64__)

AVX2 static inline uint64_t find_digits(const char *at)
{
    /* The addition moves the ten digits to the bottom of the signed range. */
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_cmpgt_epi8(each_byte(INT8_MIN + 10), _mm256_add_epi8(load(at), each_byte(128 - '0'))));
}

/* For 8 to 16 digits. Such a run that starts in the first 48 of 64 bytes ends within the 64. */
AVX2 static size_t skip_to_digits(slice text, size_t at, size_t count)
{
    for (size_t last = text.size - 64;; at += 48) {
        /* The last block may overlap the one before it. */
        size_t from = at < last ? at : last;
        uint64_t runs =
            (find_digits(text.data + from) | find_digits(text.data + from + 32) << 32) >> (at - from);
        runs &= runs >> 1;
        runs &= runs >> 2;
        runs &= runs >> 4;
        runs &= runs >> (count - 8);
        if (runs)
            return at + (size_t)__builtin_ctzll(runs);
        if (from == last)
            return text.size;
    }
}

typedef struct {
    __m256i halves[VECTOR_HEAD_SIZE][2];
} head_tables;

/* A bit for each of 16 offsets from `first`, and for each of 16 that start `second` bytes later. */
AVX2 static ALWAYS_INLINE uint32_t find_heads(const head_tables *tables, const char *first, size_t second)
{
    __m256i groups = each_byte(-1);
#pragma GCC unroll 4
    for (size_t i = 0; i < VECTOR_HEAD_SIZE; i++) {
        __m256i block =
            second == 16 ? load(first + i)
                         : _mm256_loadu2_m128i((const void *)(first + second + i), (const void *)(first + i));
        groups &=
            look_up(tables->halves[i][0], block) & look_up(tables->halves[i][1], _mm256_srli_epi16(block, 4));
    }
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(groups, _mm256_setzero_si256()));
}

AVX2 static size_t skip_to_heads(const vector_heads *heads, slice text, size_t at, uint32_t *starts)
{
    size_t end = text.size - (VECTOR_HEAD_SIZE - 1);
    head_tables tables;
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * (size_t)VECTOR_HEAD_SIZE; i++)
        tables.halves[i / 2][i % 2] = load_table(heads->halves[i / 2][i % 2]);
    for (; at + VECTOR_BLOCK_SIZE <= end; at += VECTOR_BLOCK_SIZE) {
        uint32_t found = find_heads(&tables, text.data + at, 16);
        if (found) {
            *starts = found;
            return at;
        }
    }
    if (at >= end)
        return at;
    /* The halves of the last block overlap each other, or what was seen. */
    size_t first = at < end - 16 ? at : end - 16;
    size_t second = end - 16 - first;
    uint32_t found = find_heads(&tables, text.data + first, second);
    *starts = ((found & 0xffff) | found >> 16 << second) >> (at - first);
    return *starts ? at : end;
}

size_t vector_skip_to_heads(const vector_heads *heads, slice text, size_t at, uint32_t *starts)
{
    *starts = 0;
    return text.size >= 16 + VECTOR_HEAD_SIZE - 1 && __builtin_cpu_supports("avx2")
               ? skip_to_heads(heads, text, at, starts)
               : at;
}

size_t vector_skip_to_digits(slice text, size_t at, size_t count)
{
    return count >= 8 && text.size >= 64 && at < text.size && __builtin_cpu_supports("avx2")
               ? skip_to_digits(text, at, count < 16 ? count : 16)
               : at;
}

#else

size_t vector_skip_to_heads(UNUSED const vector_heads *heads, UNUSED slice text, size_t at, uint32_t *starts)
{
    *starts = 0;
    return at;
}

size_t vector_skip_to_digits(UNUSED slice text, size_t at, UNUSED size_t count)
{
    return at;
}

#endif
