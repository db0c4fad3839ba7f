#include "marked.h"

static const char POLICY[] =
    "peers: [home]\nmatch: {method: POST, path: ^/api/}\ndefault: encrypt\nrules:\n"
    "- {field: path, regex: '^(/api|/other)/', protect: integrity}\n"
    "- {field: ['query:q', 'header:h'], pointer: /a, segment: 1, protect: integrity}\n"
    "- {field: body, pointer: [/**/m, /list/0], protect: modifiable}\n"
    "- {field: body, literal: name, match: {path: /things}, protect: encrypt}\n"
    "- {field: 'part:*', bytes: [[0, 1]], protect: integrity}\n";

static const char MESSAGE[] =
    "POST nf /api/things/%61bcdefghi?q=%7B%22a%22:%22x/y%22%7D\nh: {\"a\":\"\\u0041\"}\n"
    "content-type: multipart/related; boundary=b\n\n" ROOT_PART(
        "{\"m\":\"-abcdefg\\u0068i\",\"list\":[1,2],\"o\":{\"n\\u0061me\":1},\"k\":\"abcdefghi\"}")
        PART("x/y", "p", "data") END_PARTS;

static unsigned pick(uint64_t *seed, size_t choices)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)((*seed >> 33) % choices);
}

static slice compose(arena *arena, uint64_t *seed, const char *const *pieces, size_t count, unsigned most)
{
    buffer out = buffer_in(arena);
    for (unsigned left = 1 + pick(seed, most); left > 0; left--)
        buffer_append(&out, slice_of(pieces[pick(seed, count)]));
    return buffer_slice(&out);
}

static void test_the_sieve_never_drops_a_regex_that_matches(void **state)
{
    static const char *const SYNTAX[] = {"abab",  "abab",  "baba",    "a",     "b",           "(",
                                         ")",     "(",     ")",       "(?:",   "(?=",         "(?!",
                                         "(?i)",  "|",     "?",       "*",     "+",           "{2}",
                                         "{0,1}", "{",     ".",       "[ab]",  "[^]|]",       "\\d{2}",
                                         "\\.",   "\\x61", "\\Q(\\E", "(?x) ", "(abab|baba)", "^"};
    static const char *const TEXT[] = {"abab", "baba", "ABAB", "a", "b", "12", ".", "(", "{"};
    pattern_runner *runner = QUERY(*state, "rules: []").matcher->runner;
    uint64_t seed = 1;
    size_t matched = 0;
    size_t dropped = 0;
    sieve_yield yield = {0};
    for (int round = 0; round < 10000; round++) {
        arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
        fault fault;
        slice source = compose(scratch, &seed, SYNTAX, COUNT_OF(SYNTAX), 7);
        const pattern *pattern = pattern_compile(source, false, scratch, &fault);
        sieve sieve = {0};
        assert_true(!pattern ||
                    (sieve_add(&sieve, pattern, pattern->hints, scratch) && sieve_finish(&sieve, scratch)));
        for (int i = 0; pattern && i < 20; i++) {
            slice text = compose(scratch, &seed, TEXT, COUNT_OF(TEXT), 6);
            pattern_runner_allow(runner, text.size, 100000);
            assert_true(sieve_yield_reserve(&yield, 1));
            sieve_shake(&sieve, text, &yield);
            pattern_search search = pattern_search_start(runner, pattern, text, false);
            bool matches = pattern_search_next(&search) == PATTERN_MATCH;
            if (matches &&
                (!yield.count || !sieve_may_match(&sieve, text, 0, text.size, &(sieve_lookout){0})))
                fail_msg(SLICE_FORMAT " matches " SLICE_FORMAT, SLICE_ARGS(source), SLICE_ARGS(text));
            matched += matches;
            dropped += !yield.count;
        }
        arena_destroy(scratch);
    }
    sieve_yield_free(&yield);
    assert_true(matched > 1000 && dropped > 1000);
}

/* Appends "text" with some of its characters escaped, for a URI or for JSON. */
static void append_spelled(buffer *out, uint64_t *seed, const char *text, bool in_json)
{
    for (; *text; text++) {
        if (pick(seed, 8))
            buffer_append_byte(out, *text);
        else
            buffer_format(out, in_json && pick(seed, 2) ? "\\u%04x" : "%%%02X", (unsigned)*text);
    }
}

static void test_any_spelling_is_hidden_exactly(void **state)
{
    static const char *const PLACES[][2] = {{"POST nf /", "?q="},
                                            {"", "\nh: "},
                                            {"", "\n\n{\"a\":[{\"b\":\""},
                                            {"", "\"}],\"c\":\""},
                                            {"", "\",\"key\":«\"zyxwvuts\"»}"}};
    static const char *const HIDDEN[] = {"user-4711", "zyxwvuts"};
    policy_query query =
        QUERY(*state, "builtin", ENCRYPT("field: [path, query, 'header:*', body], regex: 'user-\\d+'"),
              ENCRYPT("field: body, pointer: /key"));
    uint64_t seed = 2;
    for (int round = 0; round < 500; round++) {
        buffer marked = buffer_in(*state);
        for (size_t i = 0; i < COUNT_OF(PLACES); i++) {
            buffer_append(&marked, slice_of(PLACES[i][0]));
            for (unsigned left = pick(&seed, 3); left > 0; left--) {
                append_spelled(&marked, &seed, "user-", i > 2);
                buffer_append(&marked, SLICE("«"));
                append_spelled(&marked, &seed, HIDDEN[pick(&seed, 2)], i > 2);
                buffer_append(&marked, SLICE("»"));
            }
            buffer_append(&marked, slice_of(PLACES[i][1]));
        }
        buffer_append_byte(&marked, '\0');
        expect_exchange(*state, query, marked.data, NULL);
    }
}

static void test_each_allocation_may_fail_while_compiling(void **state)
{
    policy_query whole = QUERY(*state, POLICY);
    size_t count;
    policy *const *members = policy_set_members(whole.sets[0], &count);
    for (int compiling = 0; compiling < 2; compiling++)
        for (size_t ordinal = 1;; ordinal++) {
            arena *arena = arena_create(ARENA_UNLIMITED, NULL);
            arena_fail_allocation(arena, ordinal);
            fault fault;
            policy_set *set = compiling ? policy_set_compile_in(arena, members, count, &fault) : NULL;
            policy *read =
                compiling ? NULL : policy_parse_in(arena, slice_of(POLICY), &(policy_origin){0}, &fault);
            assert_true((set || read) != arena_has_failed(arena));
            if (set || read) {
                policy_set_release(set);
                policy_release(read);
                break;
            }
            assert_int_equal(fault.reason, REASON_OUT_OF_MEMORY);
            arena_destroy(arena);
        }
}

static void test_each_allocation_may_fail_while_selecting(void **state)
{
    policy_query query = QUERY(*state, POLICY, "builtin");
    query.count_matches = true;
    const sample *sample = read_sample(*state, MESSAGE);
    bool failed = true;
    for (size_t ordinal = 1; failed; ordinal++) {
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        arena_fail_allocation(arena, ordinal);
        fault fault;
        buffer out = buffer_in(arena);
        failed = !policy_explain(&query, &sample->message, &sample->content, &(secret_list){0}, &out, &fault);
        assert_true(failed == arena_has_failed(arena));
        assert_true(failed ? fault.reason == REASON_OUT_OF_MEMORY : ordinal > 20);
        arena_destroy(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_the_sieve_never_drops_a_regex_that_matches),
        ARENA_TEST(test_any_spelling_is_hidden_exactly),
        ARENA_TEST(test_each_allocation_may_fail_while_compiling),
        ARENA_TEST(test_each_allocation_may_fail_while_selecting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
