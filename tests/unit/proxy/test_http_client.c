/* The client's pooling, retries and cancelling. */
#include "http/session.h"
#include "rig.h"

static void calls_share_a_connection_but_lanes_do_not(void **state)
{
    rig *rig = *state;
    assert_all_answered(rig_start_many(rig, 200), 200);
    assert_int_equal(rig->accepted, 1);
    rig->endpoint.lane = 7;
    rig_get(rig);
    http_client_close_lane(rig->client, 0);
    rig_get(rig);
    assert_int_equal(rig->accepted, 2);
    http_client_close_lane(rig->client, 7);
    assert_answered(rig_get(rig), 200);
    assert_int_equal(rig->accepted, 3);
}

static void a_stream_limit_brings_more_connections_and_then_a_queue(void **state)
{
    rig *rig = *state;
    rig->server_settings.limits.streams = 2;
    rig_configure(rig);
    rig->handler = rig_hold;
    size_t carried = 64, queued = 4096;
    trial **first = rig_start_many(rig, carried);
    RUN_UNTIL(rig->loop, rig->held_count == carried);
    trial **rest = rig_start_many(rig, queued + 1);
    assert_fault(&trial_await(rest[queued])->failure, REASON_OVERLOADED, "waiting");
    rig->handler = rig_echo;
    rig_answer_held(rig);
    assert_all_answered(first, carried);
    assert_all_answered(rest, queued);
    assert_int_equal(rig->accepted, 32);
    assert_int_equal(rig->handled, carried + queued);
}

static void leave_three_stream_ids(trial *trial)
{
    assert_int_equal(nghttp2_session_set_next_stream_id(trial->call.connection->session, INT32_MAX - 4), 0);
}

static void running_out_of_stream_ids_loses_nothing(void **state)
{
    rig *rig = *state;
    trial *first = trial_make(rig, "GET", 0);
    first->then = leave_three_stream_ids;
    trial_run(first);
    assert_all_answered(rig_start_many(rig, 10), 10);
    assert_int_equal(rig->handled, 11);
    assert_int_equal(rig->accepted, 2);
}

static void echo_and_drain(rig *rig, http_exchange *exchange)
{
    http_connection_drain(exchange->connection);
    rig_echo(rig, exchange);
}

static void goaway_loses_and_repeats_nothing(void **state)
{
    rig *rig = *state;
    rig->handler = echo_and_drain;
    rig->server_settings.limits.streams = 7;
    rig_configure(rig);
    assert_all_answered(rig_start_many(rig, 100), 100);
    assert_int_equal(rig->handled, 100);
}

static void cancelling_reaches_the_server(void **state)
{
    rig *rig = *state;
    rig->handler = rig_hold;
    trial *never_sent = trial_start(trial_make(rig, "POST", 10));
    trial *sent = trial_start(trial_make(rig, "POST", 10));
    trial_cancel(never_sent);
    RUN_UNTIL(rig->loop, rig->held_count);
    trial_cancel(sent);
    trial_cancel(sent);
    RUN_UNTIL(rig->loop, rig->aborted);
    assert_int_equal(rig->handled, 1);
    assert_int_equal(rig->finished, 0);
}

/* Large bodies block the socket, so that calls are caught at every stage of leaving. */
static void cancelling_at_any_moment_is_safe(void **state)
{
    rig *rig = *state;
    rig_get(rig);
    for (unsigned turns = 0; turns < 12; turns++) {
        trial *some[8];
        for (size_t i = 0; i < COUNT_OF(some); i++) {
            some[i] = trial_make(rig, "POST", 1 << 20);
            trial_add_header(some[i], "authorization", rig_filler(rig, 700));
            trial_start(some[i]);
            if (i % 2)
                run_for(rig->loop, 0);
        }
        for (unsigned turn = 0; turn < turns * turns; turn++)
            run_for(rig->loop, 0);
        for (size_t i = 0; i < COUNT_OF(some); i++)
            trial_cancel(some[i]);
        assert_answered(rig_get(rig), 200);
    }
}

static void cancelling_thousands_spares_the_others(void **state)
{
    rig *rig = *state;
    rig->handler = rig_hold;
    trial *survivor = trial_start(trial_make(rig, "POST", 10));
    for (size_t round = 0; round < 15; round++) {
        trial **doomed = rig_start_many(rig, 200);
        RUN_UNTIL(rig->loop, rig->held_count == 201);
        for (size_t i = 0; i < 200; i++)
            trial_cancel(doomed[i]);
        rig->held_count = 1;
    }
    rig_answer_held(rig);
    assert_answered(trial_await(survivor), 200);
    RUN_UNTIL(rig->loop, rig->aborted == 3000);
}

static void start_again(http_call *call, const fault *failure)
{
    trial *again = CONTAINER_OF(call, trial, call);
    assert_null(failure);
    if (again->rig->handled == 49)
        call->done = trial_finish;
    if (again->rig->handled % 10 == 0)
        rig_configure(again->rig);
    assert_true(http_call_start(again->rig->client, &again->rig->endpoint, call, &again->failure));
}

static void done_may_start_the_same_call_again(void **state)
{
    rig *rig = *state;
    trial *repeated = trial_start(trial_make(rig, "POST", 10));
    repeated->call.done = start_again;
    assert_answered(trial_await(repeated), 200);
    assert_int_equal(rig->handled, 50);
    assert_int_equal(rig->accepted, 5);
}

static void a_failure_names_the_address(void **state)
{
    rig *rig = *state;
    const char *place =
        arena_format(rig->arena, "udm.test at 127.0.0.2:%u: Connection refused", rig->endpoint.port);
    host_entry host = {SLICE("*.test")};
    assert_true(address_parse(SLICE("127.0.0.2"), &host.address));
    rig->client_settings.resolver = (resolver_settings){&host, 1};
    rig_configure(rig);
    rig->endpoint.host = SLICE("udm.test");
    trial *sent = rig_get(rig);
    assert_fault(&sent->failure, REASON_UNREACHABLE, place);
    assert_false(sent->call.maybe_processed);
}

static bool forbid_loopback(UNUSED slice host, const address *address, UNUSED void *data, fault *fault)
{
    return !address_is_loopback(address) || FAIL(fault, REASON_TARGET_FORBIDDEN, "not there");
}

static void a_pooled_connection_does_not_bypass_permits(void **state)
{
    rig *rig = *state;
    assert_answered(rig_get(rig), 200);
    rig->endpoint.permits = forbid_loopback;
    assert_fault(&rig_get(rig)->failure, REASON_TARGET_FORBIDDEN, "not there");
    assert_int_equal(rig->accepted, 1);
}

static void a_large_answer_is_refused(void **state)
{
    trial *sent = trial_make(*state, "POST", 3000000);
    sent->call.response_limit = 1000;
    assert_fault(&trial_run(sent)->failure, REASON_BAD_RESPONSE, "1000 bytes");
    assert_answered(rig_get(*state), 200);
}

static void connections_are_capped(void **state)
{
    rig *rig = *state;
    rig->client_settings.limits.connections = 1;
    rig_configure(rig);
    rig_get(rig);
    rig->endpoint.lane = 1;
    rig->handler = rig_hold;
    trial **busy = rig_start_many(rig, 1);
    RUN_UNTIL(rig->loop, rig->held_count);
    rig->endpoint.lane = 2;
    assert_fault(&rig_get(rig)->failure, REASON_OVERLOADED, "in use");
    rig_answer_held(rig);
    assert_all_answered(busy, 1);
}

static void count_release(void *attachment)
{
    ((trial *)attachment)->done_count++;
}

static void watch_connection(trial *trial)
{
    http_connection_attach(trial->call.connection, trial, count_release);
}

static void an_idle_connection_closes_unless_it_pings(void **state)
{
    rig *rig = *state;
    rig->client_settings.limits.idle_timeout = 30;
    rig_configure(rig);
    trial *pinging = trial_make(rig, "GET", 0);
    trial *quiet = trial_make(rig, "GET", 0);
    pinging->then = quiet->then = watch_connection;
    rig->endpoint.ping_interval = 5;
    trial_run(pinging);
    rig->endpoint.ping_interval = 0;
    trial_run(quiet);
    RUN_UNTIL(rig->loop, quiet->done_count == 2);
    assert_int_equal(pinging->done_count, 1);
}

static void a_connection_that_answers_no_ping_is_given_up(void **state)
{
    rig *rig = *state;
    rig->endpoint.ping_interval = 10;
    rig->handler = rig_hold;
    rig->client_settings.limits.connect_timeout = 1000;
    rig->client_settings.limits.read_timeout = 10;
    rig_configure(rig);
    trial *sent = trial_start(trial_make(rig, "GET", 0));
    RUN_UNTIL(rig->loop, rig->held_count);
    event_del(&rig->held[0]->connection->readable);
    assert_fault(&trial_await(sent)->failure, REASON_UNREACHABLE, "PING");
    rig->handler = rig_echo;
    assert_answered(rig_get(rig), 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(calls_share_a_connection_but_lanes_do_not),
        RIG_TEST(a_stream_limit_brings_more_connections_and_then_a_queue),
        RIG_TEST(running_out_of_stream_ids_loses_nothing),
        RIG_TEST(goaway_loses_and_repeats_nothing),
        RIG_TEST(cancelling_reaches_the_server),
        RIG_TEST(cancelling_at_any_moment_is_safe),
        RIG_TEST(cancelling_thousands_spares_the_others),
        RIG_TEST(done_may_start_the_same_call_again),
        RIG_TEST(a_failure_names_the_address),
        RIG_TEST(a_pooled_connection_does_not_bypass_permits),
        RIG_TEST(a_large_answer_is_refused),
        RIG_TEST(connections_are_capped),
        RIG_TEST(an_idle_connection_closes_unless_it_pings),
        RIG_TEST(a_connection_that_answers_no_ping_is_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
