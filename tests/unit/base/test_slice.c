#include "unit.h"

static void ranges_are_clamped(UNUSED void **state)
{
    assert_slice(slice_range(SLICE("abc"), 1, 99), "bc");
    assert_slice(slice_range(SLICE("abc"), 2, 1), "");
    assert_slice(slice_from(SLICE("abc"), SLICE_NOT_FOUND), "");
    assert_slice(slice_from((slice){0}, 1), "");
    assert_slice(slice_trim(SLICE(" \t a b\r\n")), "a b");
}

static void only_letters_have_a_case(UNUSED void **state)
{
    assert_true(slice_equal_caseless(SLICE("aZ"), SLICE("Az")));
    assert_false(slice_equal_caseless(SLICE("["), SLICE("{")));
    assert_true(slice_starts_with_caseless(SLICE("Bearer x"), SLICE("bearer ")));
    assert_false(slice_starts_with_caseless(SLICE("b"), SLICE("be")));
    assert_true(slice_ends_with_caseless(SLICE("a.ORG"), SLICE(".org")));
    assert_false(slice_ends_with(SLICE("rg"), SLICE("org")));
}

static void searching_goes_past_a_nul(UNUSED void **state)
{
    assert_int_equal(slice_find(SLICE("a\0bc"), SLICE("bc")), 2);
    assert_int_equal(slice_find_byte(SLICE("a\0bc"), 'c'), 3);
    assert_int_equal(slice_find((slice){0}, SLICE("a")), SLICE_NOT_FOUND);
}

static void cutting_takes_one_token_at_a_time(UNUSED void **state)
{
    slice rest = SLICE("x=a,,b");
    assert_false(slice_skip(&rest, SLICE("y=")));
    assert_true(slice_skip(&rest, SLICE("x=")));
    assert_slice(slice_cut(&rest, ','), "a");
    assert_slice(slice_cut(&rest, ','), "");
    assert_slice(slice_cut(&rest, ','), "b");
    assert_slice(rest, "");
}

static void numbers_are_digits_within_a_maximum(UNUSED void **state)
{
    uint64_t number;
    assert_true(slice_to_number(SLICE("18446744073709551615"), UINT64_MAX, &number));
    assert_int_equal(number, UINT64_MAX);
    assert_false(slice_to_number(SLICE("11"), 10, &number));
    static const char *const bad[] = {"", "-1", "+1", " 1", "1x", "18446744073709551616"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(slice_to_number(slice_of(bad[i]), UINT64_MAX, &number));
}

static void storing_never_truncates(UNUSED void **state)
{
    char out[4];
    assert_true(slice_store(SLICE("abc"), out, sizeof(out)));
    assert_string_equal(out, "abc");
    assert_false(slice_store(SLICE("abcd"), out, sizeof(out)));
    assert_string_equal(out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_are_clamped),
        cmocka_unit_test(only_letters_have_a_case),
        cmocka_unit_test(searching_goes_past_a_nul),
        cmocka_unit_test(cutting_takes_one_token_at_a_time),
        cmocka_unit_test(numbers_are_digits_within_a_maximum),
        cmocka_unit_test(storing_never_truncates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
