/* The audit with no policy at all, so that whatever it knows for a secret is a leak. */
#include "audit/audit.h"
#include "unit.h"

/* Each leaked value, followed by a space. False if the audit failed. */
static bool find_leaks(arena *lasting, arena *scratch, slice body, slice *out)
{
    type_table types = {0};
    fault fault;
    assert_true(type_table_add(&types, type_table_default_text(), "types", lasting, &fault));
    policy_query query = {policy_matcher_create()};
    audit *audit = audit_create(&query, CONTENT_DEFAULT_LIMITS, &types, lasting, &fault);
    assert_non_null(audit);
    audit_exchange exchange = {&(message){SLICE("POST"), .path = SLICE("/a"), .body = body}};
    audit_report report = {0};
    bool done = audit_learn(audit, &exchange, scratch, &fault) &&
                audit_judge(audit, &exchange, scratch, &fault) && audit_finish(audit, &report, &fault);
    policy_matcher_destroy(query.matcher);
    buffer values = buffer_in(lasting);
    for (const leak_place *place = report.places; place; place = place->next)
        for (const leak *each = place->leaks; each; each = each->next)
            buffer_format(&values, SLICE_FORMAT " ", SLICE_ARGS(each->value));
    *out = buffer_slice(&values);
    return done;
}

static void test_secrets_are_known_with_no_help_from_policies(void **state)
{
    static const char *const CASES[][2] = {
        {"[\"see imsi-001010000000001.\", 490154203237518]", "imsi-001010000000001 490154203237518 "},
        {"[\"\\u0069msi%2D0010100001\"]", "imsi-0010100001 "},
        {"[\"suci-0-262-01-0-0-0-1234567890\", \"1234567890\", \"91234567890\"]",
         "suci-0-262-01-0-0-0-1234567890 1234567890 "},
        {"[\"sip:a@ims.example\", \"u@nai.5gc.mnc001.mcc001.3gppnetwork.org\"]",
         "sip:a@ims.example u@nai.5gc.mnc001.mcc001.3gppnetwork.org "},
        {"[\"Bearer abcdefgh12345678\", \"Bearer establishment\"]", "abcdefgh12345678 "},
        {"{\"nrCellId\": \"000000010\", \"count\": \"000000010\"}", "000000010 "},
        {"{\"supis\": {\"a\": {\"dnn\": \"internet\"}}, \"rate\": 0.12345678901234}", ""},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        slice found;
        assert_true(find_leaks(*state, *state, slice_of(CASES[i][0]), &found));
        assert_slice(found, CASES[i][1]);
    }
}

static void test_lack_of_memory_never_hides_a_leak(void **state)
{
    bool failed = true;
    for (size_t ordinal = 1; failed; ordinal++) {
        arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
        arena_fail_allocation(scratch, ordinal);
        slice found;
        if (find_leaks(*state, scratch, SLICE("{\"kseaf\":\"ab\\u0063def123456\",\"a\":[\"ABCDEF123456\"]}"),
                       &found))
            assert_slice(found, "abcdef123456 ABCDEF123456 ");
        failed = arena_has_failed(scratch);
        arena_destroy(scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_secrets_are_known_with_no_help_from_policies),
        ARENA_TEST(test_lack_of_memory_never_hides_a_leak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
