/* The shortcut must agree with the general way, on good and on bad messages. */
#include "../readers/trials.h"
#include "both_ways.h"
#include "unit.h"

#define METADATA \
    "{\"metaData\":{\"n32fContextId\":\"" RECEIVER_ID "\",\"messageId\":\"1\",\"authorizedIpxId\":\"NULL\"}"
#define RESPONSE_HEAD \
    METADATA          \
    ",\"statusLine\":\"200\",\"headers\":[{\"header\":\"content-type\",\"value\":\"application/json\"}]"
#define ENTRY(path, value) "{\"iePath\":\"" path "\",\"ieValueLocation\":\"BODY\",\"value\":" value "}"

static const slice PUNCTUATION = SLICE_INIT("\"\\{}[],:/?~ 0aA\n\xc3");

static const char *const TOKENS[] = {"/a",
                                     "/a",
                                     "/b",
                                     "/0",
                                     "/0",
                                     "/1",
                                     "/2",
                                     "/01",
                                     "/5qi",
                                     "/",
                                     "/~1",
                                     "/\\u0061",
                                     "/aLongerNameThanOneWord",
                                     "/aLongerNameThanOneWorm",
                                     "/é",
                                     "x"};
static const char *const VALUES[] = {"1",
                                     "\"text\"",
                                     "true",
                                     "null",
                                     "-1.5e3",
                                     "01",
                                     "nope",
                                     "[1,2]",
                                     "{}",
                                     "\"a\\\"b\"",
                                     "1,\"more\":2",
                                     " 1",
                                     "{\"encBlockIndex\":0}",
                                     "{\"encBlockIndex\":1}",
                                     "{\"encBlockIndex\":00}",
                                     "[{\"encBlockIndex\":0},2]",
                                     "\"a{\\\"encBlockIndex\\\":0}\"",
                                     "\"open",
                                     "1}",
                                     "0",
                                     "false",
                                     "[\"a\",true,null,0]",
                                     "[1,]",
                                     "[1,2.5]",
                                     "[1, 2]",
                                     "[]",
                                     "[[1],{\"a\":{}}]",
                                     "{\"a\":1,\"a\":2}",
                                     "\"é\"",
                                     "[1}"};
static const char *const SECRETS[] = {"\"secret\"", "\"se\\\"cret\"", "7", "[1,2]",
                                      "{\"a\":[{}],\"\\u0062\":2}"};

static slice make_entries(pair *p, uint64_t *seed)
{
    buffer out = buffer_in(p->arena);
    for (size_t entries = 1 + random_below(seed, 4); entries--;) {
        buffer_append(&out, SLICE("{\"iePath\":\""));
        for (size_t tokens = random_below(seed, 4); tokens--;)
            buffer_append(&out,
                          slice_of(TOKENS[random_below(seed, random_below(seed, 2) ? 6 : COUNT_OF(TOKENS))]));
        buffer_format(&out, "\",\"ieValueLocation\":\"BODY\",\"value\":%s}%s",
                      VALUES[random_below(seed, random_below(seed, 2) ? 4 : COUNT_OF(VALUES))],
                      entries ? "," : "");
    }
    return buffer_slice(&out);
}

static void payloads_agree(UNUSED void **state)
{
    pair *p = pair_create();
    pair_use_extension(p, true);
    uint64_t seed = 1;
    size_t ways[3] = {0};
    for (size_t round = 0; round < 40000; round++) {
        pair_renew_arena(p);
        p->receiver.limits.json =
            round % 4 ? JSON_DEFAULT_LIMITS : (json_limits){random_below(&seed, 5), random_below(&seed, 6)};
        slice entries = make_entries(p, &seed);
        const char *plaintext = slice_find(entries, SLICE("encBlockIndex")) == SLICE_NOT_FOUND
                                    ? ""
                                    : arena_format(p->arena, "{\"dataToEncrypt\":[%s]}",
                                                   SECRETS[random_below(&seed, COUNT_OF(SECRETS))]);
        const char *block =
            arena_format(p->arena, RESPONSE_HEAD ",\"payload\":[" SLICE_FORMAT "]}", SLICE_ARGS(entries));
        ways[open_both_ways(p, true, slice_of(block), slice_of(plaintext))]++;
    }
    assert_true(ways[REFUSED] > 3000 && ways[OPENED_THE_GENERAL_WAY] > 1000 &&
                ways[OPENED_BY_SHORTCUT] > 3000);
    pair_destroy(p);
}

/* The first guess at its size is too small for both the text and the nodes, and it has many names. */
static void a_large_body_takes_the_shortcut(UNUSED void **state)
{
    pair *p = pair_create();
    buffer block = buffer_in(p->arena);
    buffer_append(&block, SLICE(RESPONSE_HEAD ",\"payload\":["));
    for (size_t i = 0; i < 2000; i++)
        buffer_format(&block, ENTRY("/m%zu/0/%0*d-", "[%zu,\"%0*d\"%s]") ",", i, (int)(i % 200), 0, i,
                      (int)(i % 300), 0, i % 7 ? "" : ",0.5");
    size_t size = block.size;
    buffer_append(&block, SLICE(ENTRY("/last", "1") "]}"));
    assert_int_equal(open_both_ways(p, true, finished(&block), SLICE("")), OPENED_BY_SHORTCUT);
    block.size = size;
    buffer_append(&block, SLICE(ENTRY("/m7", "1") "]}"));
    assert_int_equal(open_both_ways(p, true, finished(&block), SLICE("")), REFUSED);
    pair_destroy(p);
}

static void many_headers_count_against_the_limit(UNUSED void **state)
{
    pair *p = pair_create();
    p->receiver.limits.json.leaves = 100;
    buffer block = buffer_in(p->arena);
    buffer_append(&block, SLICE(METADATA ",\"statusLine\":\"200\",\"headers\":["));
    for (size_t left = 3000; left--;)
        buffer_format(&block, "{\"header\":\"x\",\"value\":\"y\"}%s", left ? "," : "]}");
    assert_int_equal(open_both_ways(p, true, finished(&block), SLICE("")), REFUSED);
    assert_int_equal(p->fault.reason, REASON_TOO_COMPLEX);
    pair_destroy(p);
}

static void indexes_may_start_at_0_or_1_in_any_order(UNUSED void **state)
{
    const way_taken expected[3][3] = {{REFUSED, OPENED_BY_SHORTCUT, REFUSED},
                                      {OPENED_THE_GENERAL_WAY, REFUSED, OPENED_BY_SHORTCUT},
                                      {REFUSED, OPENED_BY_SHORTCUT, REFUSED}};
    pair *p = pair_create();
    for (int i = 0; i < 9; i++) {
        const char *block =
            arena_format(p->arena,
                         RESPONSE_HEAD ",\"payload\":[" ENTRY("/a", "{\"encBlockIndex\":%d}") "," ENTRY(
                             "/b", "{\"encBlockIndex\":%d}") "]}",
                         i / 3, i % 3);
        assert_int_equal(open_both_ways(p, true, slice_of(block), SLICE("{\"dataToEncrypt\":[5,6]}")),
                         expected[i / 3][i % 3]);
    }
    pair_destroy(p);
}

static void damaged_requests_agree(UNUSED void **state)
{
    static const slice BLOCK = SLICE_INIT(
        METADATA
        ",\"requestLine\":{\"method\":\"PUT\",\"scheme\":\"http\",\"authority\":\"udm\","
        "\"path\":\"/a/{\\\"encBlockIndex\\\":0}\",\"protocolVersion\":\"2\",\"queryFragment\":\"a=1\","
        "\"pathQueryProtectInd\":[\"URI_PATH\",\"URI_PARAM\"]},"
        "\"headers\":[{\"header\":\"authorization\",\"value\":{\"encBlockIndex\":1}},"
        "{\"header\":\"content-type\",\"value\":\"application/json\"}],"
        "\"payload\":[" ENTRY("/a/0/b", "{\"encBlockIndex\":2}") "," ENTRY("/a/1", "[1,\"c\"]") "]}");
    const slice plaintext = SLICE("{\"dataToEncrypt\":[\"imsi-1\",\"Bearer x\",\"key\"]}");
    pair *p = pair_create();
    assert_int_equal(open_both_ways(p, false, BLOCK, plaintext), OPENED_BY_SHORTCUT);
    uint64_t seed = 2;
    size_t ways[3] = {0};
    for (size_t round = 0; round < 20000; round++) {
        pair_renew_arena(p);
        pair_use_extension(p, round % 2);
        ways[open_both_ways(p, false, random_damage(&seed, BLOCK, PUNCTUATION, p->arena), plaintext)]++;
    }
    assert_true(ways[REFUSED] > 500 && ways[OPENED_THE_GENERAL_WAY] > 500 && ways[OPENED_BY_SHORTCUT] > 500);
    pair_destroy(p);
}

static void damaged_envelopes_agree(UNUSED void **state)
{
    pair *p = pair_create();
    uint64_t seed = 3;
    size_t opened = 0;
    for (size_t round = 0; round < 20000; round++) {
        pair_renew_arena(p);
        slice whole =
            pair_seal(p, FLOW_RESPONSE_OUT, PAIR_JOSE,
                      SLICE(RESPONSE_HEAD ",\"payload\":[" ENTRY("/a", "{\"encBlockIndex\":0}") "]}"),
                      SLICE("{\"dataToEncrypt\":[1]}"));
        slice wire = random_damage(&seed, whole, PUNCTUATION, p->arena);
        way_taken general =
            open_wire(p, slice_of(arena_format(p->arena, " " SLICE_FORMAT, SLICE_ARGS(wire))), true);
        reason refusal = p->fault.reason;
        assert_int_equal(open_wire(p, wire, true), general);
        assert_true(general != REFUSED || p->fault.reason == refusal);
        opened += general != REFUSED;
    }
    assert_in_range(opened, 100, 10000);
    pair_destroy(p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(payloads_agree),
        cmocka_unit_test(a_large_body_takes_the_shortcut),
        cmocka_unit_test(many_headers_count_against_the_limit),
        cmocka_unit_test(indexes_may_start_at_0_or_1_in_any_order),
        cmocka_unit_test(damaged_requests_agree),
        cmocka_unit_test(damaged_envelopes_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
