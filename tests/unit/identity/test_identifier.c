#include <sepp/identifier.h>

#include "identity/identifier.h"
#include "readers/trials.h"

#define REALM "@5gc.mnc070.mcc999.3gppnetwork.org"
#define KEY "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"

/* The same identifier as SBI text and as a NAI. */
static const char *const SAMPLES[][2] = {
    {"imsi-999700000000001", "999700000000001" REALM},
    {"imsi-31026012345678", "31026012345678@5gc.mnc260.mcc310.3gppnetwork.org"},
    {"nai-some.one@a-b.example", "some.one@a-b.example"},
    {"suci-0-999-70-0012-0-0-0000000001", "type0.rid0012.schid0.userid0000000001" REALM},
    {"suci-0-310-026-1-0-0-123", "type0.rid1.schid0.userid123@5gc.mnc026.mcc310.3gppnetwork.org"},
    {"suci-0-999-70-7-1-27-" KEY "aabbcc1122334455667788",
     "type0.rid7.schid1.hnkey27.ecckey" KEY ".cipaabbcc.mac1122334455667788" REALM},
    {"suci-1-a-1.example-678-0-0-first-1-0-0.last", "type1.rid678.schid0.useridfirst-1-0-0.last@a-1.example"},
    {"suci-2-a.example-0-2-255-02" KEY "aa1122334455667788",
     "type2.rid0.schid2.hnkey255.ecckey02" KEY ".cipaa.mac1122334455667788@a.example"},
};

static identifier parse(const char *text)
{
    identifier id;
    fault fault;
    if (!identifier_parse(slice_of(text), &id, &fault))
        fail_msg("%s: %s", text, fault.detail);
    return id;
}

static slice written(identifier id, identifier_form form, arena *arena)
{
    buffer out = buffer_in(arena);
    fault fault;
    assert_true(identifier_append(&out, &id, form, &fault));
    return finished(&out);
}

static void every_form_holds_the_same_identifier(void **state)
{
    for (size_t i = 0; i < COUNT_OF(SAMPLES); i++) {
        assert_slice(written(parse(SAMPLES[i][0]), IDENTIFIER_FORM_NAI, *state), SAMPLES[i][1]);
        assert_slice(written(parse(SAMPLES[i][1]), IDENTIFIER_FORM_SBI, *state), SAMPLES[i][0]);
        for (identifier_form form = IDENTIFIER_FORM_FULL; form <= IDENTIFIER_FORM_REDUCED; form++) {
            identifier back;
            fault fault;
            assert_true(identifier_decode(written(parse(SAMPLES[i][0]), form, *state), &back, &fault));
            assert_slice(written(back, IDENTIFIER_FORM_SBI, *state), SAMPLES[i][0]);
        }
    }
}

static void other_spellings_are_understood(void **state)
{
    static const char *const CASES[][2] = {
        {"999700000000001", "imsi-999700000000001"},
        {"IMSI-999701", "imsi-999701"},
        {"6999700000000001@nai.epc.mnc070.mcc999.3gppnetwork.org", "imsi-999700000000001"},
        {"nai-type0.rid1.schid0.userid5" REALM, "suci-0-999-70-1-0-0-5"},
        {"suci-0-999-70-1-0-1-5", "suci-0-999-70-1-0-0-5"},
        {"type0.rid1.schid12.hnkey3.outABCD" REALM, "suci-0-999-70-1-c-3-abcd"},
        {"gci-modem@cable.example", "gci-modem@cable.example"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_slice(written(parse(CASES[i][0]), IDENTIFIER_FORM_SBI, *state), CASES[i][1]);
}

static void the_binary_layout_is_as_documented(void **state)
{
    identifier id = parse("suci-0-999-70-123-0-0-45678");
    assert_true(slice_equal(written(id, IDENTIFIER_FORM_REDUCED, *state), SLICE("\x00"
                                                                                "99970\0"
                                                                                "\x21\xf3\x03\x54\x76\xf8")));
    assert_true(
        slice_equal(written(id, IDENTIFIER_FORM_FULL, *state), SLICE("\xf0"
                                                                     "99970\0"
                                                                     "\x21\xf3\0\0\0\x03\x54\x76\xf8")));
    slice concealed = written(parse(SAMPLES[5][0]), IDENTIFIER_FORM_FULL, *state);
    assert_memory_equal(concealed.data + 9, "\x91\x10\x00\x1b\x00\x01", 6);
    assert_int_equal(concealed.size, 13 + 32 + 1 + 3 + 8);
}

static void bad_text_is_refused_and_not_quoted(UNUSED void **state)
{
    static const char *const BAD[] = {
        "",
        "imsi-",
        "imsi-99970",
        "imsi-9997000000000012",
        "imsi-99970x",
        "msisdn-99970123",
        "suci-",
        "suci-4-a-1-0-0-b",
        "suci-0-999-7-1-0-0-5",
        "suci-0-999-70--0-0-5",
        "suci-0-999-70-12345-0-0-5",
        "suci-0-999-70-1-0-0-",
        "suci-0-999-70-1-0-0-5f",
        "suci-0-999-700-1-0-0-0000000001",
        "suci-0-999-70-1-1-256-aa",
        "suci-0-999-70-1-1-1-aa",
        "suci-0-999-70-1-c-1-abc",
        "suci-1-a.example",
        "nai-user",
        "@a.example",
        "a@b@c",
        "a b@c",
        "a@\xff",
        "type0.rid1.schid0.userid5@a.example",
        "type1.rid1.schid0@a.example",
        "type1.rid1.schid1.hnkey1.ecckey00.cip00.mac00@a.example",
        "type0.rid1.schid0.userid5@5gc.nid000007ed9d5.mnc070.mcc999.3gppnetwork.org"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        identifier id;
        fault fault;
        if (identifier_parse(slice_of(BAD[i]), &id, &fault))
            fail_msg("took <%s>", BAD[i]);
        assert_int_equal(fault.reason, REASON_INCORRECT_FIELD);
        assert_null(strstr(fault.detail, "999"));
    }
}

static void membership_needs_no_guess(UNUSED void **state)
{
    static const struct {
        const char *text;
        plmn network;
        bool belongs;
    } CASES[] = {
        {"imsi-999700000000001", {"999", "70"}, true},
        {"imsi-999123000000001", {"999", "123"}, true},
        {"imsi-310260000000001", {"310", "26"}, true},
        {"imsi-999123000000001", {"999", "124"}, false},
        {"imsi-001700000000001", {"999", "70"}, false},
        {"suci-0-999-70-0-0-0-0000000001", {"999", "070"}, true},
        {"suci-0-999-70-0-0-0-0000000001", {"999", "700"}, false},
        {"nai-user" REALM, {"999", "70"}, true},
        {"nai-other.example!user" REALM, {"999", "70"}, false},
        {"nai-user@a.example", {"000", "00"}, false},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        identifier id = parse(CASES[i].text);
        if (identifier_belongs_to_any(&id, (plmn_list){&CASES[i].network, 1}) != CASES[i].belongs)
            fail_msg("case %zu", i);
    }
}

static void routing_sees_the_indicator_and_the_digits(UNUSED void **state)
{
    char imsi[IMSI_MOST_DIGITS + 1];
    unsigned number = 0;
    identifier id = parse(SAMPLES[3][0]);
    assert_true(identifier_routing_number(&id, &number) && identifier_imsi(&id, imsi));
    assert_int_equal(number, 12);
    assert_string_equal(imsi, "999700000000001");
    id = parse(SAMPLES[5][0]);
    assert_false(identifier_imsi(&id, imsi));
    id = parse(SAMPLES[0][0]);
    assert_false(identifier_routing_number(&id, &number));
}

static void a_guess_can_be_corrected_and_a_fact_cannot(void **state)
{
    fault fault;
    identifier id = parse("imsi-999123000000001");
    assert_true(identifier_set_mnc_digits(&id, 3, &fault));
    assert_string_equal(id.home.mnc, "123");
    assert_slice(identifier_value(&id), "000000001");
    id = parse("type0.rid1.schid0.userid5" REALM);
    assert_true(identifier_set_mnc_digits(&id, 3, &fault));
    assert_slice(written(id, IDENTIFIER_FORM_DIGITS, *state), "9990705");
    id = parse("suci-0-999-70-1-0-0-5");
    assert_false(identifier_set_mnc_digits(&id, 3, &fault));
}

static void whatever_is_read_can_be_written_and_read_again(void **state)
{
    uint64_t seed = 10;
    size_t taken = 0;
    for (size_t trial = 0; trial < 20000; trial++) {
        identifier id = parse(SAMPLES[random_below(&seed, COUNT_OF(SAMPLES))][0]);
        static const identifier_form FORMS[] = {IDENTIFIER_FORM_SBI, IDENTIFIER_FORM_NAI,
                                                IDENTIFIER_FORM_FULL, IDENTIFIER_FORM_REDUCED};
        identifier_form form = FORMS[trial % 4];
        bool binary = form >= IDENTIFIER_FORM_FULL;
        bool (*read)(slice, identifier *, fault *) = binary ? identifier_decode : identifier_parse;
        fault fault;
        if (!read(random_damage(&seed, written(id, form, *state), binary ? SLICE("") : SLICE("019af-.@x"),
                                *state),
                  &id, &fault))
            continue;
        slice first = written(id, form, *state);
        assert_true(read(first, &id, &fault));
        assert_true(slice_equal(written(id, form, *state), first));
        taken++;
    }
    assert_true(taken > 2000);
}

static bool write_each_form(arena *arena, fault *fault)
{
    identifier id = parse(SAMPLES[3][0]);
    for (identifier_form form = 0; form <= IDENTIFIER_FORM_REDUCED; form++) {
        buffer out = buffer_in(arena);
        if (!identifier_append(&out, &id, form, fault))
            return false;
    }
    return true;
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(write_each_form);
}

static void the_published_interface_gives_forms_and_fields(UNUSED void **state)
{
    sepp_error error;
    assert_null(sepp_identifier_parse("nonsense", 0, &error));
    assert_string_equal(error.reason, "incorrect_field");
    sepp_identifier *supi = sepp_identifier_parse("999123000000001", 3, NULL);
    assert_null(sepp_identifier_get(supi, SEPP_IDENTIFIER_ROUTING_INDICATOR, NULL));
    assert_null(sepp_identifier_conceal(supi, "12", "", 1, NULL));
    sepp_identifier *suci = sepp_identifier_conceal(supi, "12", NULL, 0, NULL);
    size_t size;
    const char *bytes = sepp_identifier_get(suci, SEPP_IDENTIFIER_REDUCED, &size);
    sepp_identifier *decoded = sepp_identifier_decode(bytes, size, NULL);
    assert_string_equal(sepp_identifier_get(decoded, SEPP_IDENTIFIER_SBI, NULL),
                        "suci-0-999-123-12-0-0-000000001");
    assert_true(sepp_identifier_belongs_to(decoded, "999-123"));
    assert_false(sepp_identifier_belongs_to(decoded, "999-12"));
    sepp_identifier *revealed = sepp_identifier_reveal(decoded, NULL, NULL);
    assert_string_equal(sepp_identifier_get(revealed, SEPP_IDENTIFIER_IMSI, NULL), "999123000000001");
    sepp_identifier *all[] = {supi, suci, decoded, revealed, NULL};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        sepp_identifier_destroy(all[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(every_form_holds_the_same_identifier),
        ARENA_TEST(other_spellings_are_understood),
        ARENA_TEST(the_binary_layout_is_as_documented),
        cmocka_unit_test(bad_text_is_refused_and_not_quoted),
        cmocka_unit_test(membership_needs_no_guess),
        cmocka_unit_test(routing_sees_the_indicator_and_the_digits),
        ARENA_TEST(a_guess_can_be_corrected_and_a_fact_cannot),
        ARENA_TEST(whatever_is_read_can_be_written_and_read_again),
        cmocka_unit_test(lack_of_memory_is_reported),
        cmocka_unit_test(the_published_interface_gives_forms_and_fields),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
