#include "message/message.h"
#include "trials.h"
#include "json/json.h"

static void an_empty_query_is_told_from_none(UNUSED void **state)
{
    message request = {0};
    message_set_target(&request, SLICE("/a?"));
    assert_true(request.has_query);
    message_set_target(&request, SLICE("/a?b?c"));
    assert_slice(request.path, "/a");
    assert_slice(request.query, "b?c");
    message_set_target(&request, SLICE("/a"));
    assert_false(request.has_query);
    assert_slice(request.query, "");
}

static void headers_keep_their_order(void **state)
{
    header first = {SLICE_INIT("via"), SLICE_INIT("one")};
    message request = {.headers = &first, .header_count = 1};
    fault fault;
    for (size_t i = 0; i < 40; i++)
        assert_true(message_add_header(&request, *state, i % 2 ? SLICE("via") : SLICE("x"),
                                       slice_of(arena_format(*state, "%zu", i)), &fault));
    assert_slice(message_header(&request, SLICE("via")), "one");
    message_remove_header(&request, SLICE("via"));
    assert_null(message_find_header(&request, SLICE("via")));
    assert_int_equal(request.header_count, 20);
    assert_slice(request.headers[19].value, "38");
}

static void a_copy_shares_nothing(void **state)
{
    char text[] = "text";
    header secret = {slice_of(text), slice_of(text), true};
    message original = {
        .path = slice_of(text), .body = slice_of(text), .headers = &secret, .header_count = 1};
    message copy;
    fault fault;
    assert_true(message_copy(&original, *state, &copy, &fault));
    assert_true(message_add_header(&copy, *state, SLICE("a"), SLICE("b"), &fault));
    memset(text, 0, sizeof(text));
    assert_slice(copy.path, "text");
    assert_slice(copy.body, "text");
    assert_slice(message_header(&copy, SLICE("text")), "text");
    assert_true(copy.headers[0].never_index);
}

static void a_problem_is_json_whatever_its_detail(void **state)
{
    fault problem = {REASON_NO_ROUTE, "a \"quote\"\n"};
    message response;
    json_document body;
    assert_true(message_make_problem(&problem, SLICE("SEPP-a"), *state, &response));
    assert_int_equal(response.status, 504);
    assert_slice(message_header(&response, SLICE("content-type")), "application/problem+json");
    assert_slice(message_header(&response, SLICE("server")), "SEPP-a");
    assert_true(json_scan(response.body, JSON_DEFAULT_LIMITS, *state, &body, &problem));
    assert_slice(json_spelling(&body, json_member(&body, body.nodes, SLICE("status"))), "504");
    assert_true(
        json_string_is(&body, json_member(&body, body.nodes, SLICE("detail")), SLICE("a \"quote\"\n")));
    assert_true(json_string_is(&body, json_member(&body, body.nodes, SLICE("cause")),
                               SLICE("TARGET_PLMN_NOT_REACHABLE")));
}

static bool make_and_copy(arena *arena, fault *fault)
{
    message response;
    (void)FAIL_MEMORY(fault);
    return message_make_problem(fault, SLICE("a"), arena, &response) &&
           message_copy(&response, arena, &response, fault);
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(make_and_copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_query_is_told_from_none),
        ARENA_TEST(headers_keep_their_order),
        ARENA_TEST(a_copy_shares_nothing),
        ARENA_TEST(a_problem_is_json_whatever_its_detail),
        cmocka_unit_test(lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
