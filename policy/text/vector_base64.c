#include "base/block.h"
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

AVX2 static inline void encode_block(__m256i bytes, __m256i shift_of, char *out)
{
    __m256i sextets = split_sextets(bytes);
    __m256i class =
        _mm256_sub_epi8(_mm256_subs_epu8(sextets, each_byte(51)), _mm256_cmpgt_epi8(sextets, each_byte(25)));
    _mm256_storeu_si256((void *)out, _mm256_add_epi8(sextets, _mm256_shuffle_epi8(shift_of, class)));
}

AVX2 static size_t encode(slice bytes, const char digits[64], char *out)
{
    /* What to add to a sextet, by its class: capitals, small letters, ten digits, and the last two. */
    uint8_t shifts[16] = {'A', 'a' - 26};
    memset(shifts + 2, '0' - 52, 10);
    shifts[12] = (uint8_t)(digits[62] - 62);
    shifts[13] = (uint8_t)(digits[63] - 63);
    __m256i shift_of = load_table(shifts);
    size_t done = 0;
    char *next = out;
    for (; bytes.size - done >= 28; done += 24) {
        const char *at = bytes.data + done;
        encode_block(_mm256_loadu2_m128i((const void *)(at + 12), (const void *)at), shift_of, next);
        next += 32;
    }
    if (bytes.size - done >= 24)
        return done;
    /* The last block overlaps the one before it, and reads nothing past its own end. */
    done = bytes.size / 3 * 3;
    const char *last = bytes.data + done - 24;
    encode_block(_mm256_setr_m128i(block_at(last), _mm_srli_si128(block_at(last + 8), 4)), shift_of,
                 out + done / 3 * 4 - 32);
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

typedef struct {
    __m256i rows_of;    /* by a character's low half, a bit for each high half with which it is a digit */
    __m256i row;        /* that bit, by the high half */
    __m256i shift_of;   /* by the high half, what to add to a character */
    __m256i last_digit; /* which shares its row, and is set apart */
} decoder;

AVX2 static inline decoder make_decoder(const char digits[64])
{
    static const uint8_t LETTERS_AND_DECIMALS[16] = {0xa8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8, 0xf8,
                                                     0xf8, 0xf8, 0xf0, 0x50, 0x50, 0x50, 0x50, 0x50};
    static const uint8_t ROW[16] = {1, 2, 4, 8, 16, 32, 64, 128};
    static const uint8_t COLUMN[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    static const uint8_t SHIFT[16] = {
        [3] = 52 - '0', (uint8_t) - 'A', (uint8_t) - 'A', (uint8_t)(26 - 'a'), (uint8_t)(26 - 'a')};
    decoder made = {load_table(LETTERS_AND_DECIMALS), load_table(ROW), load_table(SHIFT),
                    each_byte(digits[63])};
    for (size_t i = 62; i < 64; i++)
        made.rows_of |=
            _mm256_cmpeq_epi8(load_table(COLUMN), each_byte(digits[i] & 15)) & each_byte(ROW[digits[i] >> 4]);
    made.shift_of |=
        _mm256_cmpeq_epi8(load_table(COLUMN), each_byte(digits[62] >> 4)) & each_byte(62 - digits[62]);
    return made;
}

AVX2 static inline bool decode_block(const decoder *tables, const char *text, char *out)
{
    __m256i block = load(text);
    __m256i high = _mm256_srli_epi16(block, 4);
    __m256i is_digit = look_up(tables->rows_of, block) & look_up(tables->row, high);
    if (_mm256_movemask_epi8(_mm256_cmpeq_epi8(is_digit, _mm256_setzero_si256())))
        return false;
    __m256i sextets = _mm256_blendv_epi8(_mm256_add_epi8(block, look_up(tables->shift_of, high)),
                                         each_byte(63), _mm256_cmpeq_epi8(block, tables->last_digit));
    __m256i bytes = join_sextets(sextets);
    _mm_storeu_si128((void *)out, _mm256_castsi256_si128(bytes));
    _mm_storel_epi64((void *)(out + 16), _mm256_extracti128_si256(bytes, 1));
    return true;
}

AVX2 static size_t decode(slice text, const char digits[64], char *out)
{
    const decoder tables = make_decoder(digits);
    size_t last = text.size / 4 * 4 - 32;
    size_t done = 0;
    for (char *next = out; done < last; done += 32, next += 24)
        if (!decode_block(&tables, text.data + done, next))
            return done;
    /* The last block may overlap the one before it. */
    return decode_block(&tables, text.data + last, out + last / 4 * 3) ? last + 32 : done;
}

size_t vector_base64_encode(slice bytes, const char digits[64], char *out)
{
    return bytes.size >= 28 && __builtin_cpu_supports("avx2") ? encode(bytes, digits, out) : 0;
}

size_t vector_base64_decode(slice text, const char digits[64], char *out)
{
    return text.size >= 32 && __builtin_cpu_supports("avx2") ? decode(text, digits, out) : 0;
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
