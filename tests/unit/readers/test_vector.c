/* The searches that look at many bytes at once, against loops that look at one. */
#include "prins/spelling.h"
#include "text/vector.h"
#include "trials.h"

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
                        SLICE("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.0\xaf/~\\"), *state);
        slice raw = slice_range(text, 0, random_below(&seed, text.size + 1));
        assert_non_null(raw.data);
        size_t expected = 0;
        while (expected < raw.size && !strchr("/~\\", raw.data[expected]))
            expected++;
        assert_int_equal(spelling_token_size(raw, text.size), expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(no_run_of_digits_is_passed),
        ARENA_TEST(a_token_ends_at_its_first_special_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
