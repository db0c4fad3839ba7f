#include "marked.h"

static void expect_refusal(const char *text, policy_origin origin, const char *in_detail)
{
    fault fault;
    origin.source = "p.yaml";
    assert_null(policy_parse(slice_of(text), &origin, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, in_detail);
}

static void test_a_fault_names_line_rule_and_cause(void **state)
{
    static const char *const CASES[][2] = {
        {"field: pth", "unknown field"},
        {"field: header", "unknown field"},
        {"field: 'header:'", "needs a name"},
        {"field: 'header:a b'", "header name"},
        {"field: []", "has no value"},
        {"field: path, regex: '('", "invalid regex"},
        {"field: path, regex: ", "has no value"},
        {"field: path, regex: ''", "is empty"},
        {"field: path, regexp: a", "regexp"},
        {"field: path, regex: a, literal: b", "do not combine"},
        {"field: path, pointer: /a", "needs JSON"},
        {"field: body, pointer: a", "starts with a slash"},
        {"field: body, pointer: /a~", "tilde"},
        {"field: body, content_type: a/b", "content_type"},
        {"field: path, segment: 0", "segment"},
        {"field: path, delimiter: x", "needs"},
        {"field: path, bytes: [0, 4]", "list of ranges"},
        {"field: path, bits: [[4, 4]]", "must end after"},
        {"field: path, message: reply", "response"},
        {"field: path, match: {path: '['}", "invalid regex"},
        {"field: path, match: {method: FETCH}", "POST"},
        {"segment: 1", "field"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *text = arena_format(
            *state, "rules:\n- {field: path, protect: encrypt}\n- {protect: encrypt, %s}", CASES[i][0]);
        expect_refusal(text, (policy_origin){0}, "p.yaml:3:");
        expect_refusal(text, (policy_origin){0}, ": rule 2: ");
        expect_refusal(text, (policy_origin){0}, CASES[i][1]);
    }
    expect_refusal("", (policy_origin){0}, "p.yaml");
    expect_refusal("id: a", (policy_origin){0}, "needs");
    expect_refusal("{id: a/b, rules: []}", (policy_origin){0}, "an id has");
    expect_refusal("{id: a, rules: []}", (policy_origin){.id = "b"}, "differs");
    expect_refusal("{peers: [], rules: []}", (policy_origin){0}, "every peer");
}

static void test_a_learned_policy_is_capped(void **state)
{
    policy_origin learned = {.learned = true};
    expect_refusal(arena_format(*state, "rules: [] #%*s", LEARNED_MAXIMUM_SIZE, ""), learned, "bytes");
    expect_refusal(
        arena_format(*state, ENCRYPT("field: path, regex: %0*d"), LEARNED_MAXIMUM_REGEX_SIZE + 1, 0), learned,
        "a regex");
    buffer text = buffer_in(*state);
    buffer_append(&text, SLICE("rules:\n"));
    for (int i = 0; i <= LEARNED_MAXIMUM_RULES / 2; i++)
        buffer_append(&text, SLICE("- {field: [path, query], protect: encrypt}\n"));
    buffer_append_byte(&text, '\0');
    expect_refusal(text.data, learned, "rules");
}

static void test_a_policy_reads_back_from_its_json(void **state)
{
    fault fault;
    slice text = SLICE("peers: [home, 001-01, {mcc: 999, mnc: 70}]\nrules: [{field: [PATH, 'Header:X'], "
                       "literal: 007, protect: ENCRYPT, message: Request}]");
    policy *policy = policy_parse(text, &(policy_origin){.default_id = "my file"}, &fault);
    assert_non_null(policy);
    assert_string_equal(policy_id(policy), "my_file");
    assert_int_equal(policy_rule_count(policy), 1);
    size_t count;
    const policy_peer *peers = policy_peers(policy, &count);
    assert_int_equal(count, 3);
    assert_string_equal(peers[0].name, "home");
    assert_null(peers[1].name);
    assert_string_equal(peers[2].plmn.mnc, "70");
    assert_true(slice_starts_with(policy_json(policy), SLICE("{\"id\":\"my_file\",")));
    EXPECT("GET nf /7/«007»\nx: «007»", arena_copy(*state, policy_json(policy)));
    policy_release(policy);
}

static void test_a_standard_protection_policy_is_read(void **state)
{
    EXPECT("POST nf /nnew/v1/things\n\n{\"a\":«1»,\"b\":2}",
           "{\"apiIeMappingList\":[{\"apiSignature\":\"{apiRoot}/nnew/v1/things\",\"apiMethod\":\"POST\","
           "\"IeList\":[{\"ieLoc\":\"BODY\",\"ieType\":\"UEID\",\"reqIe\":\"/"
           "a\"}]}],\"dataTypeEncPolicy\":[\"UEID\"]}");
}

static void test_the_schema_is_json(void **state)
{
    fault fault;
    json_document schema;
    assert_true(json_scan(policy_schema(), JSON_DEFAULT_LIMITS, *state, &schema, &fault));
    assert_non_null(json_find(&schema, schema.nodes, SLICE("/$defs/rule/properties/protect")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_a_fault_names_line_rule_and_cause),
        ARENA_TEST(test_a_learned_policy_is_capped),
        ARENA_TEST(test_a_policy_reads_back_from_its_json),
        ARENA_TEST(test_a_standard_protection_policy_is_read),
        ARENA_TEST(test_the_schema_is_json),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
