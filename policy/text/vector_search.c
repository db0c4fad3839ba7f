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
    for (; at + 64 <= text.size; at += 48) {
        uint64_t runs = find_digits(text.data + at) | find_digits(text.data + at + 32) << 32;
        runs &= runs >> 1;
        runs &= runs >> 2;
        runs &= runs >> 4;
        runs &= runs >> (count - 8);
        if (runs)
            return at + (size_t)__builtin_ctzll(runs);
    }
    return at;
}

AVX2 static inline uint32_t find_heads(const vector_heads *heads, uint8_t ignored_bits, const char *text)
{
    __m256i groups = each_byte(-1);
#pragma GCC unroll 4
    for (size_t i = 0; i < VECTOR_HEAD_SIZE; i++) {
        __m256i block = load(text + i) | each_byte(ignored_bits);
        groups &=
            look_up(heads->halves[i][0], block) & look_up(heads->halves[i][1], _mm256_srli_epi16(block, 4));
    }
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(groups, _mm256_setzero_si256()));
}

AVX2 static size_t skip_to_heads(const vector_heads *heads, uint8_t ignored_bits, slice text, size_t at,
                                 uint32_t *starts)
{
    size_t last = text.size - (VECTOR_BLOCK_SIZE + VECTOR_HEAD_SIZE - 1);
    for (; at <= last; at += VECTOR_BLOCK_SIZE) {
        uint32_t found = find_heads(heads, ignored_bits, text.data + at);
        if (found) {
            *starts = found;
            return at;
        }
    }
    if (at >= last + VECTOR_BLOCK_SIZE)
        return at;
    *starts = find_heads(heads, ignored_bits, text.data + last) >> (at - last);
    return *starts ? at : last + VECTOR_BLOCK_SIZE;
}

size_t vector_skip_to_heads(const vector_heads *heads, uint8_t ignored_bits, slice text, size_t at,
                            uint32_t *starts)
{
    *starts = 0;
    return text.size >= VECTOR_BLOCK_SIZE + VECTOR_HEAD_SIZE - 1 && __builtin_cpu_supports("avx2")
               ? skip_to_heads(heads, ignored_bits, text, at, starts)
               : at;
}

size_t vector_skip_to_digits(slice text, size_t at, size_t count)
{
    return count >= 8 && at + 64 <= text.size && __builtin_cpu_supports("avx2")
               ? skip_to_digits(text, at, count < 16 ? count : 16)
               : at;
}

#else

size_t vector_skip_to_heads(UNUSED const vector_heads *heads, UNUSED uint8_t ignored_bits, UNUSED slice text,
                            size_t at, uint32_t *starts)
{
    *starts = 0;
    return at;
}

size_t vector_skip_to_digits(UNUSED slice text, size_t at, UNUSED size_t count)
{
    return at;
}

#endif
