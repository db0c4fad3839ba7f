/* Names, against a name server of the test's own on loopback. */
#include <event2/dns.h>
#include <event2/dns_struct.h>

#include "rig.h"

typedef struct {
    rig *rig;
    int socket;
    struct evdns_server_port *port;
    address server;
    const char *records[3]; /* of every name; none means that there is no such name */
    bool silent, silent_on_v6;
    size_t questions;

    resolver *resolver;
    size_t answers;
    address_list found;
    const char *failure;
} zone;

static void answer_question(struct evdns_server_request *request, void *data)
{
    zone *own = data;
    const struct evdns_server_question *question = request->questions[0];
    own->questions++;
    if (own->silent || (own->silent_on_v6 && question->type == EVDNS_TYPE_AAAA)) {
        evdns_server_request_drop(request);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(own->records) && own->records[i]; i++) {
        address record;
        assert_true(address_parse(slice_of(own->records[i]), &record));
        if (record.any.sa_family == AF_INET && question->type == EVDNS_TYPE_A)
            evdns_server_request_add_a_reply(request, question->name, 1, &record.v4.sin_addr, 60);
        if (record.any.sa_family == AF_INET6 && question->type == EVDNS_TYPE_AAAA)
            evdns_server_request_add_aaaa_reply(request, question->name, 1, &record.v6.sin6_addr, 60);
    }
    evdns_server_request_respond(request, own->records[0] ? DNS_ERR_NONE : DNS_ERR_NOTEXIST);
}

static int open_zone(void **state)
{
    rig_open(state);
    rig *base = *state;
    zone *made = *state = ARENA_NEW(base->arena, zone);
    made->rig = base;
    made->socket = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
    socklen_t size = sizeof(made->server.v4);
    assert_true(address_parse(SLICE("127.0.0.1"), &made->server));
    assert_int_equal(bind(made->socket, &made->server.any, size), 0);
    assert_int_equal(getsockname(made->socket, &made->server.any, &size), 0);
    made->port =
        evdns_add_server_port_with_base(loop_base(base->loop), made->socket, 0, answer_question, made);
    base->client_settings.resolver = (resolver_settings){.servers = &made->server, .server_count = 1};
    rig_configure(base);
    made->resolver = resolver_create(base->loop, &base->client_settings.resolver);
    base->endpoint.host = SLICE("udm.test");
    return 0;
}

static int close_zone(void **state)
{
    zone *used = *state;
    resolver_release(used->resolver);
    evdns_close_server_port(used->port);
    *state = used->rig;
    return rig_close(state);
}

#define ZONE_TEST(function) cmocka_unit_test_setup_teardown(function, open_zone, close_zone)

static void take_answer(const address_list *found, const char *failure, void *data)
{
    zone *own = data;
    own->answers++;
    own->found = *found;
    own->failure = failure;
}

static void look_up(zone *zone, slice host)
{
    zone->answers = 0;
    assert_non_null(lookup_start(zone->resolver, host, 80, take_answer, zone));
    assert_int_equal(zone->answers, 0);
    RUN_UNTIL(zone->rig->loop, zone->answers);
}

static void assert_address(const address *actual, const char *expected)
{
    address_text text = address_format(actual);
    assert_string_equal(text.text, expected);
}

static void patterns_match_whole_labels(UNUSED void **state)
{
    assert_true(host_matches(SLICE("A.test."), SLICE("a.TEST")));
    assert_true(host_matches(SLICE("*.a.test"), SLICE("x.y.a.test.")));
    assert_true(host_matches(SLICE("*"), SLICE("x")));
    assert_false(host_matches(SLICE("*.a.test"), SLICE("a.test")));
    assert_false(host_matches(SLICE("*.a.test"), SLICE(".a.test")));
    assert_false(host_matches(SLICE("*.a.test"), SLICE("xa.test")));
    assert_false(host_matches(SLICE("a.test"), SLICE("x.a.test")));
}

static void the_closest_host_entry_wins(UNUSED void **state)
{
    static const char *const cases[][4] = {
        /* the pattern, its address, a name, the result */
        {"*", "10.0.0.1", "other", "10.0.0.1:80"},
        {"*.a.test", "10.0.0.2:8080", "y.a.test", "10.0.0.2:8080"},
        {"*.test", "::1", "b.test", "[::1]:80"},
        {"x.a.test", "10.0.0.4", "X.a.test", "10.0.0.4:80"},
    };
    host_entry hosts[COUNT_OF(cases)];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        hosts[i].pattern = slice_of(cases[i][0]);
        assert_true(address_parse(slice_of(cases[i][1]), &hosts[i].address));
    }
    resolver_settings settings = {hosts, COUNT_OF(hosts)};
    address_list found;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(hosts_find(&settings, slice_of(cases[i][2]), 80, &found));
        assert_address(found.items, cases[i][3]);
    }
    assert_true(hosts_find(&settings, SLICE("10.9.9.9"), 80, &found));
    assert_address(found.items, "10.9.9.9:80");
}

static void local_and_impossible_names_ask_no_server(void **state)
{
    zone *own = *state;
    look_up(own, SLICE("localhost"));
    assert_true(address_is_loopback(own->found.items));
    look_up(own, rig_filler(own->rig, 300));
    assert_non_null(own->failure);
    look_up(own, SLICE("a\0b"));
    assert_non_null(own->failure);
    assert_int_equal(own->questions, 0);
}

static void both_families_are_found(void **state)
{
    zone *own = *state;
    own->records[0] = "fd00::1";
    look_up(own, SLICE("a.test"));
    assert_address(own->found.items, "[fd00::1]:80");
    own->records[1] = "10.0.0.1";
    own->silent_on_v6 = true;
    look_up(own, SLICE("a.test."));
    assert_int_equal(own->found.count, 1);
    assert_address(own->found.items, "10.0.0.1:80");
}

static void a_cancelled_lookup_stays_silent_and_a_released_resolver_answers(void **state)
{
    zone *own = *state;
    own->records[0] = "10.0.0.1";
    lookup_cancel(lookup_start(own->resolver, SLICE("cancelled.test"), 1, take_answer, own));
    lookup_cancel(lookup_start(own->resolver, SLICE("10.0.0.2"), 2, take_answer, own));
    assert_non_null(lookup_start(own->resolver, SLICE("kept.test"), 3, take_answer, own));
    resolver_release(own->resolver);
    own->resolver = NULL;
    RUN_UNTIL(own->rig->loop, own->answers);
    run_for(own->rig->loop, 5);
    assert_int_equal(own->answers, 1);
    assert_address(own->found.items, "10.0.0.1:3");
}

static void a_client_resolves_again_and_tries_every_address(void **state)
{
    zone *own = *state;
    assert_fault(&rig_get(own->rig)->failure, REASON_UNREACHABLE,
                 "can't resolve udm.test: name does not exist");
    own->records[0] = "127.0.0.2";
    assert_fault(&rig_get(own->rig)->failure, REASON_UNREACHABLE, "udm.test at 127.0.0.2");
    own->records[1] = "127.0.0.1";
    assert_answered(rig_get(own->rig), 200);
}

static void a_silent_server_fails_the_call(void **state)
{
    zone *own = *state;
    own->silent = true;
    own->rig->client_settings.limits.connect_timeout = 30;
    rig_configure(own->rig);
    assert_fault(&rig_get(own->rig)->failure, REASON_UNREACHABLE, "DNS did not answer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_match_whole_labels),
        cmocka_unit_test(the_closest_host_entry_wins),
        ZONE_TEST(local_and_impossible_names_ask_no_server),
        ZONE_TEST(both_families_are_found),
        ZONE_TEST(a_cancelled_lookup_stays_silent_and_a_released_resolver_answers),
        ZONE_TEST(a_client_resolves_again_and_tries_every_address),
        ZONE_TEST(a_silent_server_fails_the_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
