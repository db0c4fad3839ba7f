/* Paths, the allow-list, consistency and token claims. */
#include "../readers/trials.h"
#include "screen/consistency.h"
#include "screen/token.h"
#include "text/encoding.h"

static const plmn HOME = {"001", "01"};
static const plmn VISITED = {"999", "70"};
static const plmn_list OURS = {&HOME, 1};
static const plmn_list THEIRS = {&VISITED, 1};
static operation_list *list;

static int read_list(UNUSED void **state)
{
    fault fault;
    list = operation_list_parse(SLICE("subscriber_in: [path, 'body:/supi']\n"
                                      "operations:\n"
                                      "- {name: secret, deny: true, path: '/a/v*/*/secret'}\n"
                                      "- {name: open, method: POST, path: '/a/v*/**', subscriber: ours,\n"
                                      "   sender_in: ['query:from', 'body:/networks/*']}\n"),
                                "list", &fault);
    return list ? 0 : -1;
}

static int release_list(UNUSED void **state)
{
    operation_list_release(list);
    return 0;
}

static void paths_have_one_normal_form_or_none(void **state)
{
    normal_path path;
    fault fault;
    assert_true(path_normalise(SLICE("/prefix//%61/./v1/b%2Fc/"), *state, &path, &fault));
    const char *const expected[] = {"a", "v1", "b", "c"};
    assert_int_equal(path.count, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_slice(path.segments[i], expected[i]);
    const char *const ambiguous[] = {"../a",   "%2e%2E/a", "/a/../b", "/a/..;/b",
                                     "/a%5Cb", "/%252e",   "/a%00",   "/a%3Fb"};
    for (size_t i = 0; i < COUNT_OF(ambiguous); i++) {
        assert_false(path_normalise(slice_of(ambiguous[i]), *state, &path, &fault));
        assert_fault(&fault, REASON_OPERATION_FORBIDDEN, "ambiguous");
    }
}

static bool judge(const char *target, const char *body, arena *arena, fault *fault)
{
    message request = {SLICE("POST"), .body = slice_of(body)};
    message_set_target(&request, slice_of(target));
    content content;
    screened_request screened = {&request, &content, .arena = arena};
    if (!content_read(&request, CONTENT_DEFAULT_LIMITS, arena, &content, fault) ||
        !path_normalise(request.path, arena, &screened.path, fault))
        return false;
    const operation *found = operation_list_find(list, &screened);
    if (!found || found->denied)
        return FAIL(fault, REASON_OPERATION_FORBIDDEN, "not listed");
    return consistency_check_syntax(found, &screened, fault) &&
           consistency_check_sender(found, &screened, THEIRS, fault) &&
           consistency_check_subscriber(found, &screened, OURS, THEIRS, fault);
}

static void every_spelling_of_a_value_is_judged(void **state)
{
    static const struct {
        const char *target, *body;
        reason expected;
    } cases[] = {
        {"/a/v1/imsi-001010000000001?from=999-70", "{\"networks\":[\"999-70\"]}", REASON_NONE},
        {"/b/v1/c", "", REASON_OPERATION_FORBIDDEN},
        {"/A/v1/x/%53ecret", "", REASON_OPERATION_FORBIDDEN},
        {"/a/v1/%69msi-208930000000001", "", REASON_SUBSCRIBER_MISMATCH},
        {"/a/v1", "{\"SUP\\u0049\":\"imsi-208930000000001\"}", REASON_SUBSCRIBER_MISMATCH},
        {"/a/v1?from=999-70&FR%4fM=208-93", "", REASON_PLMN_MISMATCH},
        {"/a/v1", "{\"networks\":[{\"mcc\":\"999\",\"mnc\":\"70\",\"MCC\":\"208\"}]}", REASON_PLMN_MISMATCH},
        {"/a/v1", "{\"supi\":null,\"supi\":\"imsi-208930000000001\"}", REASON_MALFORMED},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        fault fault;
        assert_int_equal(judge(cases[i].target, cases[i].body, *state, &fault) ? REASON_NONE : fault.reason,
                         cases[i].expected);
    }
}

static bool judge_escaped_request(arena *arena, fault *fault)
{
    return judge("/%61/v1?fr%6fm=%7B%22mcc%22:%22999%22,%22mnc%22:%2270%22%7D",
                 "{\"s\\u0075pi\":\"\\u0069msi-001010000000001\","
                 "\"networks\":[{\"pl\\u006dnId\":{\"\\u006dcc\":\"99\\u0039\",\"mnc\":\"70\"}}]}",
                 arena, fault);
}

static bool judge_escaped_token(arena *arena, fault *fault)
{
    buffer text = buffer_in(arena);
    buffer_append(&text, SLICE("e30."));
    base64_append(&text,
                  SLICE("{\"exp\":2,\"aud\":[\"\\u0055DM\"],\"scope\":\"\\u006eudm-sdm\","
                        "\"consumerPlmnId\":{\"mcc\":\"99\\u0039\",\"mnc\":\"70\"},"
                        "\"producerPlmnId\":{\"mcc\":\"00\\u0031\",\"mnc\":\"01\"}}"),
                  BASE64_URL);
    slice written;
    access_token token;
    return buffer_finish(&text, &written, fault) && token_read(written, arena, &token, fault) &&
           token_check_consumer(&token, THEIRS, arena, fault) &&
           token_check_claims(&token, &(token_use){1, OURS, SLICE("nudm-sdm")}, arena, fault);
}

static void each_allocation_may_fail(UNUSED void **state)
{
    fail_each_allocation(judge_escaped_request);
    fail_each_allocation(judge_escaped_token);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ARENA_TEST(paths_have_one_normal_form_or_none),
                                       ARENA_TEST(every_spelling_of_a_value_is_judged),
                                       cmocka_unit_test(each_allocation_may_fail)};
    return cmocka_run_group_tests(tests, read_list, release_list);
}
