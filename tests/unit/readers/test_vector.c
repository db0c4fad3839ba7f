/* The searches that look at many bytes at once, against loops that look at one. */
#include "prins/spelling.h"
#include "text/vector.h"
#include "trials.h"
#include "json/internal.h"

static size_t first_run(slice text, size_t at, size_t count)
{
    for (size_t run = 0; at < text.size; at++) {
        run = ascii_is_digit(text.data[at]) ? run + 1 : 0;
        if (run == count)
            return at + 1 - count;
    }
    return text.size;
}

static void no_run_of_digits_is_passed(void **state)
{
    uint64_t seed = 1;
    for (size_t trial = 0; trial < 20000; trial++) {
        slice text =
            random_text(&seed, random_below(&seed, 300), SLICE("01234567890123456789/:\xb0"), *state);
        size_t from = random_below(&seed, text.size + 1);
        size_t count = 1 + random_below(&seed, 24);
        assert_in_range(vector_skip_to_digits(text, from, count), from, first_run(text, from, count));
    }
}

static void a_token_ends_at_its_first_special_byte(void **state)
{
    uint64_t seed = 2;
    for (size_t trial = 0; trial < 20000; trial++) {
        slice text =
            random_text(&seed, 1 + random_below(&seed, 80),
                        SLICE("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.0\xaf/~\\\"\n"), *state);
        size_t expected = 0;
        while (expected < text.size && !strchr("\xaf/~\\\"\n", text.data[expected]))
            expected++;
        assert_int_equal(spelling_token_size(text), expected);
    }
}

/* `usual`, but for up to two bytes of `rare`. */
static slice spotted_text(uint64_t *seed, size_t size, slice usual, slice rare, arena *arena)
{
    char *text = (char *)random_text(seed, size, usual, arena).data;
    for (size_t spots = size ? random_below(seed, 3) : 0; spots; spots--)
        text[random_below(seed, size)] = rare.data[random_below(seed, rare.size)];
    return (slice){text, size};
}

static bool is_unusual(char byte)
{
    return (signed char)byte < ' ' || byte == '\\';
}

static void the_listed_ends_are_those_of_the_first_plain_strings(void **state)
{
    const slice alphabets[] = {SLICE("\""), SLICE("\"a"), SLICE("\" !#[]{}:,\x7f"),
                               SLICE("\"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")};
    uint64_t seed = 3;
    size_t listed = 0;
    for (size_t trial = 0; trial < 20000; trial++) {
        slice text = spotted_text(&seed, random_below(&seed, 900), alphabets[trial % COUNT_OF(alphabets)],
                                  SLICE("\\\x1f\x80\xff\n"), *state);
        size_t at = random_below(&seed, text.size + 1);
        while (at < text.size && text.data[at] != '"')
            at++;
        if (at == text.size)
            continue;
        uint32_t ends[VECTOR_STRING_ENDS];
        vector_list_string_ends(text, at, ends);
        const uint32_t *next = ends;
        for (size_t quotes = 0; *next && at < text.size && !is_unusual(text.data[at]); at++)
            if (text.data[at] == '"' && ++quotes % 2 == 0)
                assert_int_equal(*next++, at + 1);
        assert_int_equal(*next, 0);
        listed += (size_t)(next - ends);
    }
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
        assert_true(listed > 0);
#endif
    if (!listed)
        skip();
}

static void a_short_text_is_searched_to_its_last_byte(void **state)
{
    uint64_t seed = 4;
    for (size_t trial = 0; trial < 50000; trial++) {
        slice text = spotted_text(&seed, random_below(&seed, trial % 2 ? 20 : 150), SLICE("az !#[]\x7f"),
                                  SLICE("%\"\\\x1f\x80"), *state);
        size_t plain = 0;
        while (plain < text.size && !is_unusual(text.data[plain]) && text.data[plain] != '"')
            plain++;
        assert_int_equal(json_plain_size(text), plain);
        assert_int_equal(slice_has_either(text, '%', '\\'),
                         memchr(text.data, '%', text.size) || memchr(text.data, '\\', text.size));
    }
}

static void a_usual_name_has_no_other_byte(void **state)
{
    const char usual[] = "abcdefghijklmnopqrstuvwxyz0123456789-.";
    uint64_t seed = 5;
    for (size_t trial = 0; trial < 20000; trial++) {
        slice text = spotted_text(&seed, random_below(&seed, 70), slice_of(usual),
                                  SLICE(",/:`{AZ_\x80\xad\xe1"), *state);
        bool expected = text.size >= 4;
        for (size_t i = 0; i < text.size; i++)
            expected &= strchr(usual, text.data[i]) != NULL;
#ifndef __SSE2__
        expected = false;
#endif
        assert_int_equal(slice_is_usual_name(text), expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(no_run_of_digits_is_passed),
        ARENA_TEST(a_token_ends_at_its_first_special_byte),
        ARENA_TEST(the_listed_ends_are_those_of_the_first_plain_strings),
        ARENA_TEST(a_usual_name_has_no_other_byte),
        ARENA_TEST(a_short_text_is_searched_to_its_last_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
