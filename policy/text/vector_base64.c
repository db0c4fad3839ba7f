#include "text/avx2.h"

#if defined(__x86_64__)

/* Spreads the 12 bytes at the front of each half over 16 bytes of six bits. The multiplications are shifts
 * by a different amount in each 16-bit lane (Muła and Lemire, ACM TWEB 12(3), 2018). */
AVX2 static __m256i split_sextets(__m256i bytes)
{
    __m128i order = _mm_setr_epi8(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10);
    __m256i lanes = _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(order));
    __m256i even = _mm256_and_si256(lanes, _mm256_set1_epi32(0x0fc0fc00));
    __m256i odd = _mm256_and_si256(lanes, _mm256_set1_epi32(0x003f03f0));
    return _mm256_or_si256(_mm256_mulhi_epu16(even, _mm256_set1_epi32(0x04000040)),
                           _mm256_mullo_epi16(odd, _mm256_set1_epi32(0x01000010)));
}

AVX2 static size_t encode(slice bytes, const char digits[64], char *out)
{
    /* What to add to a sextet, by its class: capitals, small letters, ten digits, and the last two. */
    char shifts[16] = {'A', 'a' - 26};
    for (int sextet = 52; sextet < 64; sextet++)
        shifts[sextet - 50] = (char)(digits[sextet] - sextet);
    __m256i shift_of = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(void *)shifts));
    size_t done = 0;
    for (; bytes.size - done >= 28; done += 24, out += 32) {
        const char *at = bytes.data + done;
        __m256i sextets = split_sextets(_mm256_loadu2_m128i((const void *)(at + 12), (const void *)at));
        __m256i class = _mm256_sub_epi8(_mm256_subs_epu8(sextets, each_byte(51)),
                                        _mm256_cmpgt_epi8(sextets, each_byte(25)));
        _mm256_storeu_si256((void *)out, _mm256_add_epi8(sextets, _mm256_shuffle_epi8(shift_of, class)));
    }
    return done;
}

/* Packs 32 sextets into the first 24 bytes. */
AVX2 static __m256i join_sextets(__m256i sextets)
{
    __m256i pairs = _mm256_maddubs_epi16(sextets, _mm256_set1_epi16(0x0140));
    __m256i triples = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000));
    __m128i order = _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1);
    return _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(triples, _mm256_broadcastsi128_si256(order)),
                                       _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7));
}

AVX2 static size_t decode(slice text, const char digits[64], char *out)
{
    /* By a character's low half, a bit for each high half with which it is a letter or a decimal digit. */
    uint8_t rows_of[16] = {0xa8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8,
                           0xf8, 0xf8, 0xf0, 0x50, 0x50, 0x50, 0x50, 0x50};
    static const uint8_t ROW[16] = {1, 2, 4, 8, 16, 32, 64, 128};
    for (size_t i = 62; i < 64; i++)
        rows_of[digits[i] & 15] |= ROW[digits[i] >> 4];
    /* By its high half, what to add to it. The last digit shares its row, and is set apart. */
    const uint8_t shift_of[16] = {[2] = (uint8_t)(62 - digits[62]),
                                  [3] = 52 - '0',
                                  [4] = (uint8_t) - 'A',
                                  [5] = (uint8_t) - 'A',
                                  [6] = (uint8_t)(26 - 'a'),
                                  [7] = (uint8_t)(26 - 'a')};
    __m256i last_digit = each_byte(digits[63]);
    size_t done = 0;
    /* A store is 32 bytes wide, which 44 characters are sure to have room for. */
    for (; text.size - done >= 44; done += 32, out += 24) {
        __m256i block = load(text.data + done);
        __m256i high = _mm256_srli_epi16(block, 4);
        if (_mm256_movemask_epi8(
                _mm256_cmpeq_epi8(look_up(rows_of, block) & look_up(ROW, high), _mm256_setzero_si256())))
            break;
        __m256i sextets = _mm256_blendv_epi8(_mm256_add_epi8(block, look_up(shift_of, high)), each_byte(63),
                                             _mm256_cmpeq_epi8(block, last_digit));
        _mm256_storeu_si256((void *)out, join_sextets(sextets));
    }
    return done;
}

size_t vector_base64_encode(slice bytes, const char digits[64], char *out)
{
    return bytes.size >= 28 && __builtin_cpu_supports("avx2") ? encode(bytes, digits, out) : 0;
}

size_t vector_base64_decode(slice text, const char digits[64], char *out)
{
    return text.size >= 44 && __builtin_cpu_supports("avx2") ? decode(text, digits, out) : 0;
}

#else

size_t vector_base64_encode(UNUSED slice bytes, UNUSED const char digits[64], UNUSED char *out)
{
    return 0;
}

size_t vector_base64_decode(UNUSED slice text, UNUSED const char digits[64], UNUSED char *out)
{
    return 0;
}

#endif
