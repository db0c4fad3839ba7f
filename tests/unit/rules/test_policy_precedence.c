#include "marked.h"

#define ON_A(protect) "{field: body, pointer: /a, protect: " protect "}"

static void test_the_strongest_protection_wins(void **state)
{
    EXPECT(BODY "{\"a\":‹1›}", "rules: [" ON_A("modifiable") "]", "{default: integrity, rules: []}");
    EXPECT(BODY "{\"a\":1}", "rules: [" ON_A("modifiable") "," ON_A("integrity") "]");
    EXPECT(BODY "{\"a\":1}", "rules: [" ON_A("integrity") "]", "rules: [" ON_A("modifiable") "]");
    EXPECT(BODY "{\"a\":«1»}", "rules: [" ON_A("encrypt") "," ON_A("integrity") "," ON_A("modifiable") "]");
    EXPECT(BODY "{\"a\":[‹1›,«2»,\"‹x›«y»‹z›\"]}", "rules: [" ON_A("modifiable") "]",
           ENCRYPT("field: body, pointer: /a/1"), ENCRYPT("field: body, literal: y"));
}

static void test_default_encrypt_leaves_only_what_is_listed(void **state)
{
    EXPECT("POST «nf» «/a/b»?x=«1»&«bare»\nh: «v»\n\n{\"a\":«1»,\"b\":«[2]»}", "default: encrypt");
    EXPECT("POST «nf» /api/«b»?x=«1»&y=2\nh: v\ni: «w»\n\n{\"a\":‹1›,\"b\":[«2»,3],\"c\":\"«x»y«z»\"}",
           "default: encrypt\nrules:\n"
           "- {field: path, regex: ^/api/, protect: integrity}\n"
           "- {field: ['query:y', 'header:h'], protect: integrity}\n"
           "- {field: body, pointer: /b/1, protect: integrity}\n"
           "- {field: body, literal: y, protect: integrity}\n"
           "- " ON_A("modifiable"));
}

static void test_only_its_own_rules_override_a_default(void **state)
{
    const char *const listing = "{default: encrypt, rules: [" ON_A("integrity") "]}";
    EXPECT("POST «nf» «/a»\n\n{\"a\":«1»}", "default: encrypt", listing);
    EXPECT("POST «nf» «/a»\n\n{\"a\":«1»}", listing, "rules: [" ON_A("encrypt") "]");
    EXPECT(BODY "{\"a\":1}", "{default: encrypt, match: {method: GET}}");
}

static void test_a_learned_policy_only_adds_encryption(void **state)
{
    EXPECT(BODY "{\"a\":«1»}", "learned rules: [" ON_A("encrypt") "]");
    EXPECT(BODY "{\"a\":1}", "learned rules: [" ON_A("modifiable") "]");
    EXPECT(BODY "{\"a\":‹1›}", "learned rules: [" ON_A("integrity") "]", "rules: [" ON_A("modifiable") "]");
    EXPECT("POST «nf» «/a»\n\n{\"a\":1,\"b\":«2»}",
           "learned {default: encrypt, rules: [" ON_A("modifiable") "]}");
}

static void test_conditions(void **state)
{
    const char *const both = "{match: {path: ^/nudm-}, rules: [{match: {method: [put, GET]}, field: "
                             "'header:x', message: response, protect: encrypt}]}";
    EXPECT_EXCHANGE("GET nf /nudm%2Dsdm\nx: 1", "200\nx: «1»", both);
    EXPECT_EXCHANGE("POST nf /nudm-sdm\nx: 1", "200\nx: 1", both);
    EXPECT_EXCHANGE("GET nf /a/nudm-\nx: 1", "200\nx: 1", both);
    const char *const callback = ENCRYPT("match: {callback: Nudm_SDM_Notification}, field: 'header:x'");
    EXPECT_EXCHANGE(GET "3gpp-sbi-callback: nudm_sdm_notification; apiversion=2", "204\nx: «1»", callback);
    EXPECT(GET "3gpp-sbi-callback: Nudm_SDM_Notification2\nx: 1", callback);
    EXPECT(GET "3gpp-sbi-callback: any\nx: «1»", ENCRYPT("match: {callback: '*'}, field: 'header:x'"));
    EXPECT(GET "x: 1", ENCRYPT("match: {callback: '*'}, field: 'header:x'"));
}

static void test_a_condition_that_fails_to_run_protects(void **state)
{
    EXPECT("POST nf /aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\nx: «1»\n\n{\"a\":1}",
           "{match: {path: '^/(a|aa)+(?<!a)'}, rules: [{field: 'header:x', protect: encrypt}," ON_A(
               "modifiable") "]}");
}

static void test_a_costly_learned_regex_takes_nothing_from_ours(void **state)
{
    const char *const costly =
        "learned " ENCRYPT("match: {path: '^/(0|00)+(?<!0)'}, field: 'header:x', regex: z");
    EXPECT(arena_format(*state, "POST nf /%0*d\nx: «1»\ny: 1«2»\n\n{\"a\":‹1›}", 60, 0), costly,
           "rules: [{field: 'header:y', regex: 2, protect: encrypt}," ON_A("modifiable") "]");
}

static void test_exposure_is_found(void **state)
{
    const sample *sample = read_sample(*state, "GET nf /ab/cd\nx: 1");
    policy_query narrow = QUERY(*state, ENCRYPT("field: path, segment: 2"));
    policy_query wide = QUERY(*state, ENCRYPT("field: path"));
    portion_list part = select_in(*state, &narrow, sample, NULL);
    portion_list whole = select_in(*state, &wide, sample, NULL);
    assert_null(portions_find_exposed(&part, &whole));
    assert_ptr_equal(portions_find_exposed(&whole, &part), whole.items);
    assert_ptr_equal(portions_find_exposed(&part, &(portion_list){0}), part.items);
    whole.items[0].protection = PROTECT_MODIFIABLE;
    assert_ptr_equal(portions_find_exposed(&part, &whole), part.items);
}

static void note_rule(void *context, UNUSED const policy *policy, size_t rule_number)
{
    *(unsigned *)context |= 1U << rule_number;
}

static void test_matches_are_explained_visited_and_counted(void **state)
{
    policy_query query = QUERY(*state, "rules:\n- {field: 'header:y', protect: encrypt}\n- {field: body, "
                                       "pointer: /a~1/1, protect: encrypt, type: ueid}");
    query.count_matches = true;
    const sample *sample = read_sample(*state, "POST nf /a?q=12345678\n\n{\"a/\":[0,12345678]}");
    buffer out = buffer_in(*state);
    fault fault;
    assert_true(policy_explain(&query, &sample->message, &sample->content, &(secret_list){0}, &out, &fault));
    assert_slice(
        buffer_slice(&out),
        "{\"portions\":[{\"field\":\"query\",\"name\":\"q\",\"from\":2,\"to\":10,\"text\":\"12345678\","
        "\"protection\":\"encrypt\",\"cause\":\"repeated secret\",\"also\":[]},"
        "{\"field\":\"body\",\"pointer\":\"/a~1/"
        "1\",\"from\":9,\"to\":17,\"text\":\"12345678\",\"protection\":\"encrypt\","
        "\"cause\":\"rule\",\"policy\":\"test\",\"rule\":2,\"line\":3,\"type\":\"UEID\",\"also\":[]}]}");
    size_t count;
    assert_int_equal(policy_match_count(policy_set_members(query.sets[0], &count)[0]), 1);
    unsigned matched = 0;
    assert_true(policy_visit_matches(&query, &sample->message, &sample->content, *state, note_rule, &matched,
                                     &fault));
    assert_int_equal(matched, 1U << 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_the_strongest_protection_wins),
        ARENA_TEST(test_default_encrypt_leaves_only_what_is_listed),
        ARENA_TEST(test_only_its_own_rules_override_a_default),
        ARENA_TEST(test_a_learned_policy_only_adds_encryption),
        ARENA_TEST(test_conditions),
        ARENA_TEST(test_a_condition_that_fails_to_run_protects),
        ARENA_TEST(test_a_costly_learned_regex_takes_nothing_from_ours),
        ARENA_TEST(test_exposure_is_found),
        ARENA_TEST(test_matches_are_explained_visited_and_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
