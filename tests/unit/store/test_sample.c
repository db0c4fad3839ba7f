#include "admin/sample.h"
#include "unit.h"

/* Single quotes in `text` stand for double ones. */
static bool try_read(const char *text, arena *arena, sample *out, fault *fault)
{
    char *json = arena_copy(arena, slice_of(text));
    for (char *quote = strchr(json, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    json_document document;
    assert_true(json_scan(slice_of(json), SAMPLE_JSON_LIMITS, arena, &document, fault));
    return sample_read(&document, document.nodes, arena, out, fault);
}

static sample read_sample(const char *text, arena *arena)
{
    sample read = {0};
    fault fault;
    assert_true(try_read(text, arena, &read, &fault));
    return read;
}

static void a_path_is_enough(void **state)
{
    sample read = read_sample("{'path': '/a?b=c'}", *state);
    assert_slice(read.request.method, "GET");
    assert_slice(read.request.path, "/a");
    assert_slice(read.request.query, "b=c");
    assert_int_equal(read.response.status, 0);
}

static void the_written_form_keeps_a_body_as_it_is_spelled(void **state)
{
    sample read = read_sample("{'path': '/a', 'headers': {'X-Trace': ['1', 2]}, 'body': {'n': 1.0e3},"
                              " 'response': {'body': 'plain\\ntext'}}",
                              *state);
    assert_slice(read.request.method, "POST");
    assert_int_equal(read.request.header_count, 2);
    assert_slice(message_header(&read.request, SLICE("x-trace")), "1");
    assert_slice(read.request.body, "{\"n\": 1.0e3}");
    assert_int_equal(read.response.status, 200);
    assert_slice(read.response.body, "plain\ntext");
}

static void the_recorded_form_has_pairs_and_base64(void **state)
{
    sample read = read_sample("{'core': 'any', 'method': 'PUT', 'authority': 'udm', 'path': '/a',"
                              " 'request_headers': [['content-length', '2'], ['accept', '*/*']],"
                              " 'request_body_b64': 'e30=', 'status': 204, 'response_headers': [['a', '']],"
                              " 'response_body_b64': ''}",
                              *state);
    assert_slice(read.request.authority, "udm");
    assert_int_equal(read.request.header_count, 1);
    assert_slice(read.request.body, "{}");
    assert_int_equal(read.response.status, 204);
    assert_int_equal(read.response.header_count, 1);
    assert_slice(read.response.body, "");
}

static void a_bad_sample_is_told_what_is_wrong(void **state)
{
    const char *const cases[][2] = {
        {"[]", "is an object"},
        {"{'path': 'a'}", "starts with a slash"},
        {"{'path': 1}", "`path` is a string"},
        {"{'path': '/', 'headers': ['a']}", "pairs"},
        {"{'path': '/', 'headers': [['a', 'b', 'c']]}", "pairs"},
        {"{'path': '/', 'body_b64': '!'}", "not base64"},
        {"{'path': '/', 'body': 'a', 'body_b64': 'YQ=='}", "not both"},
        {"{'path': '/', 'response': {'status': 99}}", "100 to 599"},
        {"{'path': '/', 'response': 200}", "`response` is an object"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sample read;
        fault fault;
        assert_false(try_read(cases[i][0], *state, &read, &fault));
        assert_fault(&fault, REASON_INCORRECT_FIELD, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_path_is_enough),
        ARENA_TEST(the_written_form_keeps_a_body_as_it_is_spelled),
        ARENA_TEST(the_recorded_form_has_pairs_and_base64),
        ARENA_TEST(a_bad_sample_is_told_what_is_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
