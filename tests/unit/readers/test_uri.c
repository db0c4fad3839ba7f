#include "message/plmn.h"
#include "message/uri.h"
#include "trials.h"

static void a_uri_is_split(UNUSED void **state)
{
    uri parsed;
    assert_true(uri_parse(SLICE("HTTPS://Udm.example.org./a/b?c=/d?e"), &parsed));
    assert_true(uri_is_https(&parsed));
    assert_slice(parsed.host, "Udm.example.org.");
    assert_int_equal(parsed.port, 443);
    assert_slice(parsed.path, "/a/b");
    assert_slice(parsed.query, "c=/d?e");
    assert_true(uri_parse(SLICE("http://[2001:db8::1]:7777?x"), &parsed));
    assert_slice(parsed.authority, "[2001:db8::1]:7777");
    assert_slice(parsed.host, "2001:db8::1");
    assert_int_equal(parsed.port, 7777);
    assert_slice(parsed.path, "");
    assert_true(uri_from_authority(SLICE("http"), SLICE("192.0.2.1"), &parsed));
    assert_int_equal(parsed.port, 80);
}

static void doubtful_uris_are_refused(UNUSED void **state)
{
    static const char *const BAD[] = {"",
                                      "/a",
                                      "ftp://a",
                                      "http:/a",
                                      "http://",
                                      "http://.",
                                      "http://:80",
                                      "http://u@a",
                                      "http://a#f",
                                      "http://a/#f",
                                      "http://a?#",
                                      "http://a:0",
                                      "http://a:65536",
                                      "http://a:8x",
                                      "http://a..b",
                                      "http://a b",
                                      "http://a\\b",
                                      "http://a%2eb",
                                      "http://a/\r\nx",
                                      "http://::1",
                                      "http://[::1",
                                      "http://[::1]80",
                                      "http://[a.b]",
                                      "http://192.0.2",
                                      "http://192.0.2.256",
                                      "http://0xc0000201",
                                      "http://3221225985"};
    uri parsed;
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        if (uri_parse(slice_of(BAD[i]), &parsed))
            fail_msg("took <%s>", BAD[i]);
    assert_false(uri_from_authority(SLICE("http"), SLICE("192.0.2.1\0x"), &parsed));
}

static void a_label_has_at_most_63_characters(void **state)
{
    uri parsed;
    for (int size = 63; size <= 64; size++) {
        assert_int_equal(uri_parse(slice_of(arena_format(*state, "http://%0*d.org", size, 0)), &parsed),
                         size == 63);
        assert_int_equal(uri_parse(slice_of(arena_format(*state, "http://a.b%0*d", size - 1, 0)), &parsed),
                         size == 63);
    }
}

static void parameters_are_found_by_their_decoded_name(void **state)
{
    slice query = SLICE("&flag&su%70i=a%2Fb+c%zz%4=&supi=second");
    slice value;
    assert_true(uri_find_parameter(query, SLICE("supi"), *state, &value));
    assert_slice(value, "a/b+c%zz%4=");
    assert_true(uri_find_parameter(query, SLICE("flag"), *state, &value));
    assert_slice(value, "");
    assert_false(uri_find_parameter(query, SLICE("sup"), *state, &value));
    arena_fail_allocation(*state, 1);
    assert_false(uri_find_parameter(query, SLICE("supi"), *state, &value));
}

static void any_bytes_survive_as_a_parameter(void **state)
{
    uint64_t seed = 5;
    for (size_t size = 0; size < 200; size++) {
        slice bytes = random_text(&seed, size, SLICE(""), *state);
        buffer text = buffer_in(*state);
        buffer_append(&text, SLICE("http://a/?v="));
        uri_append_encoded(&text, bytes);
        uri parsed;
        slice back;
        assert_true(uri_parse(finished(&text), &parsed));
        assert_true(uri_find_parameter(parsed.query, SLICE("v"), *state, &back));
        assert_true(slice_equal(back, bytes));
    }
}

static void a_plmn_is_one_network_however_it_is_written(UNUSED void **state)
{
    plmn written[3];
    assert_true(plmn_parse(SLICE("999-70"), &written[0]));
    assert_true(plmn_parse(SLICE("99970"), &written[1]));
    assert_true(plmn_from_host(SLICE("udm.5gc.MNC070.Mcc999.3GPPnetwork.org."), &written[2]));
    assert_string_equal(written[1].mnc, "70");
    assert_string_equal(written[2].mnc, "070");
    for (size_t i = 0; i < COUNT_OF(written); i++)
        assert_int_equal(plmn_number(written[i]), 999070);
    assert_true(plmn_list_contains((plmn_list){written, 1}, written[2]));
    assert_false(plmn_list_contains((plmn_list){written, 3}, (plmn){"999", "700"}));
    static const char *const BAD[] = {"", "999", "999-7", "99-70", "999-7000", "999--70", "9x9-70"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(plmn_parse(slice_of(BAD[i]), &written[0]));
}

static void only_whole_labels_name_a_network(UNUSED void **state)
{
    static const char *const BAD[] = {
        "xmnc001.mcc001.3gppnetwork.org", "mnc001.mcc001.3gppnetwork.org.example",
        "a.mnc01.mcc001.3gppnetwork.org", "mnc001.mcc001.pub.3gppnetwork.org", "org"};
    plmn id;
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(plmn_from_host(slice_of(BAD[i]), &id));
    assert_true(plmn_host_is_snpn(SLICE("udm.5gc.NID000007ed9d5.mnc012.mcc345.3gppnetwork.org")));
    assert_false(plmn_host_is_snpn(SLICE("nidd-gateway-1.mnc012.mcc345.3gppnetwork.org")));
    assert_false(plmn_host_is_snpn(SLICE("mnc012.mcc345.3gppnetwork.org")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uri_is_split),
        cmocka_unit_test(doubtful_uris_are_refused),
        ARENA_TEST(a_label_has_at_most_63_characters),
        ARENA_TEST(parameters_are_found_by_their_decoded_name),
        ARENA_TEST(any_bytes_survive_as_a_parameter),
        cmocka_unit_test(a_plmn_is_one_network_however_it_is_written),
        cmocka_unit_test(only_whole_labels_name_a_network),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
