/* The server's limits, aborts and draining. */
#include <unistd.h>

#include "rig.h"

static void assert_problem(const trial *trial, unsigned status, const char *in_body)
{
    assert_answered(trial, status);
    assert_slice(message_header(&trial->response, SLICE("content-type")), "application/problem+json");
    assert_slice(message_header(&trial->response, SLICE("server")), "SEPP-test");
    assert_true(slice_find(trial->response.body, slice_of(in_body)) != SLICE_NOT_FOUND);
}

/* The answer comes while most of the body is unsent, and the body's memory goes with it. */
static void a_large_body_is_refused_early(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.body = 1000;
    rig_configure(rig);
    assert_problem(trial_run(trial_make(rig, "POST", 8000000)), 413, "1000 bytes");
    assert_problem(trial_run(trial_make(rig, "POST", 1001)), 413, "1000 bytes");
    assert_answered(trial_run(trial_make(rig, "POST", 1000)), 200);
    assert_int_equal(rig->handled, 1);
    assert_int_equal(rig->refused, 2);
    assert_int_equal(rig->accepted, 1);
}

static void headers_are_limited_in_size_and_number(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.header_bytes = 2000;
    rig->server_settings.limits.header_count = 3;
    rig_configure(rig);
    trial *large = trial_make(rig, "GET", 0);
    trial_add_header(large, "x", rig_filler(rig, 40000));
    assert_problem(trial_run(large), 431, "2000 bytes");
    for (size_t count = 3; count <= 4; count++) {
        trial *many = trial_make(rig, "GET", 0);
        while (many->request.header_count < count)
            trial_add_header(many, "x", SLICE("1"));
        assert_answered(trial_run(many), count == 3 ? 200 : 431);
    }
}

static void a_header_with_a_line_break_is_refused(void **state)
{
    trial *sent = trial_make(*state, "GET", 0);
    trial_add_header(sent, "x", SLICE("a\r\nb: c"));
    assert_problem(trial_run(sent), 400, "forbids");
}

static void a_spent_budget_gives_503_and_comes_back(void **state)
{
    rig *rig = *state;
    static arena_budget budget;
    rig->server_settings.budget = &budget;
    rig_configure(rig);
    static const size_t limits[] = {0, 100000};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        budget.limit = limits[i];
        trial *sent = trial_run(trial_make(rig, "POST", 200000));
        assert_problem(sent, 503, "memory");
        assert_slice(message_header(&sent->response, SLICE("retry-after")), "1");
        RUN_UNTIL(rig->loop, budget.used == 0);
    }
    assert_answered(trial_run(trial_make(rig, "POST", 1000)), 200);
}

static void refuse_without_memory(UNUSED rig *rig, http_exchange *exchange)
{
    fault problem = {REASON_RATE_LIMITED, "slow down"};
    arena_fail_allocation(exchange->arena, 1);
    http_refuse(exchange, &problem);
}

static void a_refusal_needs_no_room_in_the_arena(void **state)
{
    rig *rig = *state;
    rig->handler = refuse_without_memory;
    assert_problem(rig_get(rig), 429, "slow down");
}

static void admit_can_refuse(void **state)
{
    rig *rig = *state;
    rig->turns_away = true;
    assert_problem(trial_run(trial_make(rig, "POST", 100)), 503, "not now");
    assert_int_equal(rig->handled, 0);
    assert_int_equal(rig->refused, 1);
}

static void note_drained(void *data)
{
    rig *drained = data;
    http_server_destroy(drained->server);
    drained->server = NULL;
}

static void draining_lets_requests_finish(void **state)
{
    rig *rig = *state;
    rig->handler = rig_hold;
    trial **all = rig_start_many(rig, 5);
    RUN_UNTIL(rig->loop, rig->held_count == 5);
    http_server_drain(rig->server, note_drained, rig);
    run_for(rig->loop, 20);
    assert_non_null(rig->server);
    rig_answer_held(rig);
    assert_all_answered(all, 5);
    RUN_UNTIL(rig->loop, !rig->server);
    assert_int_equal(rig->aborted, 0);
}

static void destroying_aborts_what_is_left(void **state)
{
    rig *rig = *state;
    rig->handler = rig_hold;
    trial *sent = trial_start(trial_make(rig, "POST", 1));
    RUN_UNTIL(rig->loop, rig->held_count);
    note_drained(rig);
    assert_int_equal(rig->aborted, 1);
    assert_fault(&trial_await(sent)->failure, REASON_UNREACHABLE, "before the answer");
    assert_true(sent->call.maybe_processed);
    assert_int_equal(rig->accepted, 1);
}

static int connect_silently(rig *rig)
{
    const address *server = listener_address(rig->listener);
    int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(connect(descriptor, &server->any, address_size(server)), 0);
    return descriptor;
}

static bool is_closed(int descriptor)
{
    char byte;
    return recv(descriptor, &byte, 1, MSG_DONTWAIT) == 0;
}

static void silent_connections_make_room(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.connections = 2;
    rig_configure(rig);
    int older = connect_silently(rig);
    int newer = connect_silently(rig);
    assert_answered(rig_get(rig), 200);
    RUN_UNTIL(rig->loop, is_closed(older));
    assert_false(is_closed(newer));
    close(older);
    close(newer);
}

static void busy_connections_do_not(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.connections = 1;
    rig_configure(rig);
    rig->handler = rig_hold;
    trial **busy = rig_start_many(rig, 1);
    RUN_UNTIL(rig->loop, rig->held_count);
    int late = connect_silently(rig);
    RUN_UNTIL(rig->loop, is_closed(late));
    rig_answer_held(rig);
    assert_all_answered(busy, 1);
    close(late);
}

static void a_silent_connection_times_out(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.read_timeout = 20;
    rig_configure(rig);
    int silent = connect_silently(rig);
    RUN_UNTIL(rig->loop, is_closed(silent));
    close(silent);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_large_body_is_refused_early),         RIG_TEST(headers_are_limited_in_size_and_number),
        RIG_TEST(a_header_with_a_line_break_is_refused), RIG_TEST(a_spent_budget_gives_503_and_comes_back),
        RIG_TEST(a_refusal_needs_no_room_in_the_arena),  RIG_TEST(admit_can_refuse),
        RIG_TEST(draining_lets_requests_finish),         RIG_TEST(destroying_aborts_what_is_left),
        RIG_TEST(silent_connections_make_room),          RIG_TEST(busy_connections_do_not),
        RIG_TEST(a_silent_connection_times_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
