/* What is sent is what arrives. */
#include "rig.h"

static void assert_same_headers(const message *actual, const message *expected)
{
    assert_int_equal(actual->header_count, expected->header_count);
    for (size_t i = 0; i < expected->header_count; i++) {
        assert_true(slice_equal(actual->headers[i].name, expected->headers[i].name));
        assert_true(slice_equal(actual->headers[i].value, expected->headers[i].value));
    }
}

static void a_request_and_its_answer_arrive_as_sent(void **state)
{
    rig *rig = *state;
    trial *sent = trial_make(rig, "PUT", 1000);
    sent->request.authority = SLICE("udm.example.org");
    message_set_target(&sent->request, SLICE("/a%2Fb?x=1&x=%20"));
    trial_add_header(sent, "x-twice", SLICE("1"));
    trial_add_header(sent, "x-empty", SLICE(""));
    trial_add_header(sent, "x-twice", SLICE("2"));
    assert_answered(trial_run(sent), 200);
    assert_slice(rig->last_request.method, "PUT");
    assert_slice(rig->last_request.scheme, "http");
    assert_slice(rig->last_request.authority, "udm.example.org");
    assert_slice(rig->last_request.path, "/a%2Fb");
    assert_slice(rig->last_request.query, "x=1&x=%20");
    assert_same_headers(&sent->response, &sent->request);
    assert_true(slice_equal(sent->response.body, sent->request.body));
}

static void an_empty_query_is_kept(void **state)
{
    rig *rig = *state;
    trial *sent = trial_make(rig, "GET", 0);
    sent->request.has_query = true;
    trial_run(sent);
    assert_true(rig->last_request.has_query);
    rig_get(rig);
    assert_false(rig->last_request.has_query);
}

static void bodies_of_any_size_arrive(void **state)
{
    static const size_t sizes[] = {0, 1, 16383, 16384, 16385, 65536, (1 << 20) + 1, 16000000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        trial *sent = trial_run(trial_make(*state, "POST", sizes[i]));
        assert_answered(sent, 200);
        assert_true(slice_equal(sent->response.body, sent->request.body));
    }
}

/* The sizes straddle each length at which the encoding changes, and the tables must stay alike throughout. */
static void long_and_secret_values_arrive_in_place(void **state)
{
    rig *rig = *state;
    static const size_t sizes[] = {0, 47, 48, 126, 127, 128, 254, 255, 256, 257, 700, 2600, 2700, 9000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        slice value = rig_filler(rig, sizes[i]);
        trial *sent = trial_make(rig, "POST", 5);
        sent->request.query = value;
        trial_add_header(sent, "x-before", SLICE("same"));
        trial_add_header(sent, "authorization", value);
        trial_add_header(sent, "x-between", slice_range(value, 0, 200));
        for (size_t more = 0; more < 4; more++)
            trial_add_header(sent, "3gpp-sbi-client-credentials", value);
        trial_add_header(sent, "x-after", SLICE("same"));
        assert_answered(trial_run(sent), 200);
        assert_true(slice_equal(rig->last_request.query, value));
        assert_same_headers(&sent->response, &sent->request);
        assert_false(rig->last_request.headers[0].never_index);
        assert_true(rig->last_request.headers[1].never_index);
        assert_true(rig->last_request.headers[3].never_index);
    }
    assert_int_equal(rig->accepted, 1);
}

static void many_headers_arrive_and_keep_their_flag(void **state)
{
    trial *sent = trial_make(*state, "GET", 0);
    for (size_t i = 0; i < 200; i++)
        trial_add_header(sent, "x-many", rig_filler(*state, i));
    sent->request.headers[7].never_index = true;
    assert_answered(trial_run(sent), 200);
    assert_same_headers(&sent->response, &sent->request);
    assert_true(sent->response.headers[7].never_index);
    assert_false(sent->response.headers[8].never_index);
}

static void answer_with_status_in_query(UNUSED rig *rig, http_exchange *exchange)
{
    uint64_t status = 0;
    assert_true(slice_to_number(exchange->request.query, 999, &status));
    http_respond(exchange, &(message){.status = (unsigned)status, .body = SLICE("twelve bytes")});
}

static void some_answers_have_no_body(void **state)
{
    rig *rig = *state;
    rig->handler = answer_with_status_in_query;
    static const struct {
        const char *method, *query, *length;
        unsigned status;
    } cases[] = {{"HEAD", "200", "12", 200},
                 {"HEAD", "204", "", 204},
                 {"GET", "204", "", 204},
                 {"GET", "304", "", 304}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        trial *sent = trial_make(rig, cases[i].method, 0);
        sent->request.query = slice_of(cases[i].query);
        assert_answered(trial_run(sent), cases[i].status);
        assert_slice(sent->response.body, "");
        assert_slice(message_header(&sent->response, SLICE("content-length")), cases[i].length);
    }
}

static void a_client_that_expects_100_gets_past_it(void **state)
{
    trial *sent = trial_make(*state, "POST", 100000);
    trial_add_header(sent, "expect", SLICE("100-continue"));
    assert_answered(trial_run(sent), 200);
    assert_int_equal(sent->response.header_count, 0);
    assert_int_equal(sent->response.body.size, 100000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_request_and_its_answer_arrive_as_sent),
        RIG_TEST(an_empty_query_is_kept),
        RIG_TEST(bodies_of_any_size_arrive),
        RIG_TEST(long_and_secret_values_arrive_in_place),
        RIG_TEST(many_headers_arrive_and_keep_their_flag),
        RIG_TEST(some_answers_have_no_body),
        RIG_TEST(a_client_that_expects_100_gets_past_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
