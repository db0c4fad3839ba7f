#include "text/avx2.h"

#if defined(__x86_64__)

AVX2 static inline __m256i find_plain(const char *at)
{
    /* Flipping bit 1 moves the quote next to the control characters, and the comparison is signed. */
    return _mm256_andnot_si256(_mm256_cmpeq_epi8(load(at), each_byte('\\')),
                               _mm256_cmpgt_epi8(load(at) ^ each_byte(2), each_byte(' ')));
}

AVX2 static size_t skip_plain(slice text)
{
    size_t done = 0;
    for (; text.size - done >= 32; done += 32) {
        unsigned found = ~(unsigned)_mm256_movemask_epi8(find_plain(text.data + done));
        if (found)
            return done + (size_t)__builtin_ctz(found);
    }
    return done;
}

#define AVX2_AND_BITS __attribute__((target("avx2,bmi,popcnt")))

enum {
    MOST_ENDS_OF_A_BLOCK = 35
};

AVX2 static inline uint64_t bits_of(__m256i first, __m256i second)
{
    return (uint32_t)_mm256_movemask_epi8(first) | (uint64_t)(uint32_t)_mm256_movemask_epi8(second) << 32;
}

AVX2 static inline __m256i find_unusual(const char *at)
{
    return _mm256_cmpgt_epi8(each_byte(' '), load(at)) | _mm256_cmpeq_epi8(load(at), each_byte('\\'));
}

/* Of the quotes at `at` plus each bit, lists every second one. It writes in fives, so past what it lists. */
AVX2_AND_BITS static inline uint32_t *list_closing(uint64_t quotes, size_t at, unsigned *inside,
                                                   uint32_t *out)
{
    unsigned count = (unsigned)__builtin_popcountll(quotes) + *inside;
    uint32_t *end = out + count / 2;
    quotes &= quotes - !*inside;
    *inside = count % 2;
    for (; out < end; out += 5)
#pragma GCC unroll 5
        for (size_t i = 0; i < 5; i++, quotes = _blsr_u64(_blsr_u64(quotes)))
            out[i] = (uint32_t)(at + 1 + _tzcnt_u64(quotes));
    return end;
}

AVX2 static inline uint64_t find_quotes(const char *at)
{
    return bits_of(_mm256_cmpeq_epi8(load(at), each_byte('"')),
                   _mm256_cmpeq_epi8(load(at + 32), each_byte('"')));
}

/* Passes blocks before `last` that have no quote and nothing unusual. */
AVX2 static inline size_t pass_long_string(slice text, size_t at, size_t last)
{
    while (at < last &&
           _mm256_movemask_epi8(find_plain(text.data + at) & find_plain(text.data + at + 32)) == -1)
        at += 64;
    return at;
}

AVX2_AND_BITS static void list_string_ends(slice text, size_t at, uint32_t *out)
{
    const uint32_t *full = out + VECTOR_STRING_ENDS - 2 * (size_t)MOST_ENDS_OF_A_BLOCK;
    size_t last = text.size - 64;
    unsigned inside = 0;
    for (; at < last; at += 64) {
        const char *block = text.data + at;
        if (_mm256_movemask_epi8(find_unusual(block) | find_unusual(block + 32)))
            break;
        uint64_t quotes = find_quotes(block);
        if (out >= full)
            break;
        if (quotes)
            out = list_closing(quotes, at, &inside, out);
        else
            at = pass_long_string(text, at + 64, last) - 64;
    }
    /* The last block may overlap the one before it. */
    const char *block = text.data + (at < last ? at : last);
    size_t seen = at < last ? 0 : at - last;
    uint64_t unusual = bits_of(find_unusual(block), find_unusual(block + 32)) >> seen;
    *list_closing(find_quotes(block) >> seen & _blsmsk_u64(unusual), at, &inside, out) = 0;
}

size_t vector_skip_plain(slice text)
{
    return __builtin_cpu_supports("avx2") ? skip_plain(text) : 0;
}

void vector_list_string_ends(slice text, size_t at, uint32_t ends[VECTOR_STRING_ENDS])
{
    ends[0] = 0;
    if (text.size >= 64 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
        list_string_ends(text, at, ends);
}

#else

size_t vector_skip_plain(UNUSED slice text)
{
    return 0;
}

void vector_list_string_ends(UNUSED slice text, UNUSED size_t at, uint32_t ends[VECTOR_STRING_ENDS])
{
    ends[0] = 0;
}

#endif
