#include "net/address.h"
#include "unit.h"

static address parsed(const char *text)
{
    address out;
    assert_true(address_parse(slice_of(text), &out));
    return out;
}

static void addresses_are_read_and_written(UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"1.2.3.4", "1.2.3.4"}, {"1.2.3.4:65535", "1.2.3.4:65535"}, {"::1", "::1"},
        {"[::1]", "::1"},       {"[FD00:0::1]:80", "[fd00::1]:80"}, {"[::ffff:1.2.3.4]:80", "1.2.3.4:80"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        address read = parsed(cases[i][0]);
        address_text written = address_format(&read);
        assert_string_equal(written.text, cases[i][1]);
    }
}

static void other_text_is_no_address(UNUSED void **state)
{
    static const char *const cases[] = {"",           "1.2.3",      "1.2.3.4:", "1.2.3.4:65536",
                                        "1.2.3.4:-1", "[::1",       "[::1]80",  "[1.2.3.4]",
                                        "a.test:80",  "0x7f.0.0.1", ":80"};
    address out;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_false(address_parse(slice_of(cases[i]), &out));
    assert_false(address_parse(SLICE("1.2.3.4\0x"), &out));
}

static void ranges_hold_their_addresses(UNUSED void **state)
{
    static const char *const cases[][3] = {
        /* the range, an address inside, one outside */
        {"10.5.0.0/16", "10.5.255.255", "10.6.0.0"}, {"10.0.0.128/25", "10.0.0.129", "10.0.0.127"},
        {"0.0.0.0/0", "192.0.2.1", "::1"},           {"10.0.0.1", "10.0.0.1:80", "10.0.0.2"},
        {"fc00::/7", "fd12::1", "fe00::"},           {"::ffff:10.0.0.0/104", "10.1.1.1", "11.0.0.0"},
    };
    address_range range;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        address inside = parsed(cases[i][1]);
        address outside = parsed(cases[i][2]);
        assert_true(address_range_parse(slice_of(cases[i][0]), &range));
        assert_true(address_range_contains(&range, &inside));
        assert_false(address_range_contains(&range, &outside));
    }
    static const char *const bad[] = {"10.0.0.0/33", "10.0.0.0/", "::/129", "10.0.0.0:80",
                                      "::ffff:1.2.3.4/8"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(address_range_parse(slice_of(bad[i]), &range));
}

static void a_listener_is_reached_under_every_alias(UNUSED void **state)
{
    static const struct {
        const char *target, *listener;
        bool reaches;
    } cases[] = {
        {"127.0.0.1:80", "127.0.0.1:80", true},
        {"127.0.0.1:81", "127.0.0.1:80", false},
        {"127.0.0.2:80", "127.0.0.1:80", false},
        {"0.0.0.0:80", "127.0.0.1:80", true},
        {"[::]:80", "[::1]:80", true},
        {"127.9.9.9:80", "0.0.0.0:80", true},
        {"127.0.0.1:80", "[::]:80", true},
        {"[::1]:80", "0.0.0.0:80", false},
        {"203.0.113.77:80", "0.0.0.0:80", false},
        {"[::ffff:127.0.0.1]:80", "127.0.0.1:80", true},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        address target = parsed(cases[i].target);
        address listener = parsed(cases[i].listener);
        assert_int_equal(address_reaches(&target, &listener), cases[i].reaches);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_read_and_written),
        cmocka_unit_test(other_text_is_no_address),
        cmocka_unit_test(ranges_hold_their_addresses),
        cmocka_unit_test(a_listener_is_reached_under_every_alias),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
