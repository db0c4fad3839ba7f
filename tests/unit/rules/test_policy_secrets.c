#include "marked.h"

#define HIDE_KEY ENCRYPT("field: body, pointer: /key")

static void test_a_secret_is_hidden_wherever_it_appears(void **state)
{
    EXPECT_EXCHANGE("POST x«12345678» /«1234%35678»/b?q=«12345678»9\nh: («12345678»)\n\n"
                    "{\"a\":\"«\\u00312345678»!\",\"key\":«\"12345678\"»,\"n\":«912345678»,\"m\":«{"
                    "\"12345678\":1}»,\"o\":\"1234567\"}",
                    "201\nlocation: /a/«12345678»\n\n[«\"12345678\"»,\"other\"]", HIDE_KEY);
    EXPECT(PARTS ROOT_PART("{\"key\":«\"abcdefgh\"»}") PART("x/y", "p«abcdefgh»", "\001«abcdefgh»\377")
               END_PARTS,
           HIDE_KEY);
}

static void test_short_values_do_not_spread(void **state)
{
    EXPECT(BODY "{\"key\":«[\"1234567\",\"ééééééé\"]»,\"a\":\"1234567\",\"b\":\"ééééééé\"}", HIDE_KEY);
}

static void test_secrets_are_kept_decoded(void **state)
{
    EXPECT(BODY "{\"key\":«[\"ab\\/cd\\/ef\",\"x%20secret+\"]»,\"a\":\"-«ab/cd/ef»\",\"b\":\"-«x secret+»\"}",
           HIDE_KEY);
    EXPECT("POST nf /a?k=«ab%2Fcd%2Fef»\n\n[«\"ab/cd/ef\"»]", ENCRYPT("field: 'query:k'"));
}

static void test_an_identifier_is_hidden_without_its_label(void **state)
{
    EXPECT(BODY "{\"key\":«\"msisdn-4917200001\"»,\"a\":\"+«4917200001»\"}", HIDE_KEY);
    EXPECT("POST nf /a\nauthorization: «Bearer abcdefgh»\n\n[«\"abcdefgh\"»]", "builtin");
}

static void test_overlapping_secrets_are_hidden_together(void **state)
{
    EXPECT(BODY
           "{\"key\":«[\"abcdefgh\",\"efghijkl\",\"abcdefghXY\"]»,\"a\":\"-«abcdefghijkl»-«abcdefghXY»-\"}",
           HIDE_KEY);
}

static void test_a_secret_beats_modifiable(void **state)
{
    EXPECT(BODY "{\"key\":«\"abcdefgh\"»,\"a\":«\"abcdefgh\"»}", HIDE_KEY,
           RULE("field: body, pointer: /a, protect: modifiable"));
}

static void test_received_secrets_are_hidden_in_the_response(void **state)
{
    const sample *request =
        read_sample(*state, "POST nf /%61bcdefgh\n\n{\"key\":[\"ijklmnop\"],\"x\":\"qrstuvwx\"}");
    policy_query sender = QUERY(*state, HIDE_KEY, ENCRYPT("field: path, segment: 1"));
    portion_list encrypted = select_in(*state, &sender, request, NULL);
    secret_list secrets = {0};
    fault fault;
    assert_true(
        policy_collect_secrets(&request->message, &request->content, &encrypted, *state, &secrets, &fault));

    const char *const marked = "200\n\n[\"«abcdefgh» «ijklmnop» qrstuvwx\"]";
    const sample *response = read_sample(*state, marked);
    policy_query receiver = QUERY(*state, "rules: []");
    receiver.request = &request->message;
    portion_list portions = select_in(*state, &receiver, response, &secrets);
    assert_slice(with_marks(*state, response, &portions), marked);
}

static void test_many_similar_secrets_are_told_apart(void **state)
{
    buffer marked = buffer_in(*state);
    buffer_append(&marked, SLICE(BODY "{\"key\":«[\"\""));
    for (unsigned i = 0; i < 10000; i += 2)
        buffer_format(&marked, ",\"subscriber-%06u\"", i);
    buffer_append(&marked, SLICE("]»,\"a\":[\"\""));
    for (unsigned i = 0; i < 10000; i++)
        buffer_format(&marked, i % 2 ? ",\"/subscriber-%06u\"" : ",\"/«subscriber-%06u»\"", i);
    buffer_append(&marked, SLICE("]}\0"));
    EXPECT(marked.data, HIDE_KEY);
}

static void test_a_search_that_would_not_end_hides_the_value(void **state)
{
    EXPECT(arena_format(*state, BODY "{\"key\":«\"%0*d1\"»,\"a\":«\"%0*d\"»,\"b\":\"harmless\"}", 50000, 0,
                        200000, 0),
           HIDE_KEY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_a_secret_is_hidden_wherever_it_appears),
        ARENA_TEST(test_short_values_do_not_spread),
        ARENA_TEST(test_secrets_are_kept_decoded),
        ARENA_TEST(test_an_identifier_is_hidden_without_its_label),
        ARENA_TEST(test_overlapping_secrets_are_hidden_together),
        ARENA_TEST(test_a_secret_beats_modifiable),
        ARENA_TEST(test_received_secrets_are_hidden_in_the_response),
        ARENA_TEST(test_many_similar_secrets_are_told_apart),
        ARENA_TEST(test_a_search_that_would_not_end_hides_the_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
