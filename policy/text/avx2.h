/* What the vector_*.c files share. A function marked AVX2 runs only once the processor is known to have it.
 */
#pragma once

#include "text/vector.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline __m256i load(const char *at)
{
    return _mm256_loadu_si256((const __m256i *)(const void *)at);
}

AVX2 static inline __m256i each_byte(int value)
{
    return _mm256_set1_epi8((char)value);
}

AVX2 static inline __m256i load_table(const uint8_t table[16])
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table));
}

/* By the low half of each byte. */
AVX2 static inline __m256i look_up(__m256i table, __m256i bytes)
{
    return _mm256_shuffle_epi8(table, bytes & each_byte(15));
}
#endif
