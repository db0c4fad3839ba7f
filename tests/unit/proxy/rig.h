/* A server and a client on one loop, over loopback. */
#pragma once

#include "http/client.h"
#include "http/server.h"
#include "net/listener.h"
#include "waiting.h"

enum {
    MOST_HELD = 2048,
    PATIENT = 60000
};

typedef struct rig {
    arena *arena;
    loop *loop;
    listener *listener;
    http_server *server;
    http_server_settings server_settings;
    http_client *client;
    http_client_settings client_settings;
    http_endpoint endpoint;

    void (*handler)(struct rig *rig, http_exchange *exchange);
    bool turns_away; /* in `admit` */
    tls_identity expected_client;
    http_exchange *held[MOST_HELD];
    size_t held_count;
    message last_request;
    size_t accepted, handled, aborted, refused, finished;
} rig;

/* A call with an arena of its own, which goes as soon as the call is done. */
typedef struct trial {
    http_call call;
    rig *rig;
    message request;
    unsigned done_count;
    message response;
    fault failure;
    void (*then)(struct trial *trial);
} trial;

static inline void rig_echo(UNUSED rig *rig, http_exchange *exchange)
{
    message response = exchange->request;
    response.status = 200;
    http_respond(exchange, &response);
}

static inline void rig_count_abort(void *owner)
{
    ((rig *)owner)->aborted++;
}

static inline void rig_hold(rig *rig, http_exchange *exchange)
{
    assert_true(rig->held_count < MOST_HELD);
    rig->held[rig->held_count++] = exchange;
    exchange->aborted = rig_count_abort;
    exchange->owner = rig;
}

static inline void rig_answer_held(rig *rig)
{
    while (rig->held_count)
        rig_echo(rig, rig->held[--rig->held_count]);
}

static inline void rig_handle(http_exchange *exchange, void *data)
{
    rig *self = data;
    fault failure;
    self->handled++;
    assert_true(message_copy(&exchange->request, self->arena, &self->last_request, &failure));
    self->handler(self, exchange);
}

static inline bool rig_admit(UNUSED http_exchange *exchange, void *data, fault *fault)
{
    return !((rig *)data)->turns_away || FAIL(fault, REASON_OVERLOADED, "not now");
}

static inline void rig_count_refusal(UNUSED const http_exchange *exchange, UNUSED const fault *fault,
                                     void *data)
{
    ((rig *)data)->refused++;
}

static inline int rig_verify_client(X509 *leaf, STACK_OF(X509) * chain, void *data)
{
    return tls_verify(&((rig *)data)->expected_client, leaf, chain, false);
}

static inline void rig_adopt(int descriptor, void *data)
{
    rig *self = data;
    self->accepted++;
    http_server_adopt(self->server, descriptor);
}

static inline void rig_start_server(rig *rig)
{
    fault failure;
    http_service service = {rig_handle, rig_admit, rig_count_refusal, rig_verify_client, rig};
    rig->server = http_server_create(rig->loop, &service, &rig->server_settings, &failure);
    assert_non_null(rig->server);
}

/* Puts changed settings in force. */
static inline void rig_configure(rig *rig)
{
    fault failure;
    http_server_configure(rig->server, &rig->server_settings);
    assert_true(http_client_configure(rig->client, &rig->client_settings, &failure));
}

static inline int rig_open(void **state)
{
    fault failure;
    address loopback;
    http_limits limits = http_default_limits;
    limits.read_timeout = limits.connect_timeout = PATIENT;
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    rig *made = *state = ARENA_NEW(memory, rig);
    made->arena = memory;
    made->loop = loop_create(&failure);
    made->handler = rig_echo;
    made->server_settings = (http_server_settings){.name = SLICE("SEPP-test"), .limits = limits};
    made->client_settings = (http_client_settings){.limits = limits, .data = made};
    rig_start_server(made);
    made->client = http_client_create(made->loop, &made->client_settings, &failure);
    assert_true(address_parse(SLICE("127.0.0.1"), &loopback));
    made->listener = listener_open(made->loop, &loopback, rig_adopt, made, &failure);
    made->endpoint.host = SLICE("127.0.0.1");
    made->endpoint.port = address_port(listener_address(made->listener));
    return 0;
}

static inline int rig_close(void **state)
{
    rig *used = *state;
    listener_close(used->listener);
    http_server_destroy(used->server);
    http_client_destroy(used->client);
    loop_destroy(used->loop);
    arena_destroy(used->arena);
    return 0;
}

#define RIG_TEST(function) cmocka_unit_test_setup_teardown(function, rig_open, rig_close)

static inline slice rig_filler(rig *rig, size_t size)
{
    char *bytes = arena_allocate(rig->arena, size + 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)('a' + (i + i / 251) % 26);
    return (slice){bytes, size};
}

static inline void trial_finish(http_call *call, const fault *failure)
{
    trial *self = CONTAINER_OF(call, trial, call);
    self->done_count++;
    self->rig->finished++;
    if (failure)
        self->failure = *failure;
    else
        assert_true(message_copy(&call->response, self->rig->arena, &self->response, &self->failure));
    if (self->then)
        self->then(self);
    arena_destroy(call->arena);
    call->arena = NULL;
}

static inline trial *trial_make(rig *rig, const char *method, size_t body_size)
{
    trial *made = ARENA_NEW(rig->arena, trial);
    made->rig = rig;
    made->request =
        (message){.method = slice_of(method), .path = SLICE("/a"), .body = rig_filler(rig, body_size)};
    return made;
}

static inline void trial_add_header(trial *trial, const char *name, slice value)
{
    assert_true(
        message_add_header(&trial->request, trial->rig->arena, slice_of(name), value, &trial->failure));
}

/* The request is copied into the call's arena, so that a late use of it shows. */
static inline trial *trial_start(trial *trial)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    message *request = ARENA_NEW(memory, message);
    assert_true(message_copy(&trial->request, memory, request, &trial->failure));
    trial->call.request = request;
    trial->call.arena = memory;
    trial->call.done = trial_finish;
    assert_true(http_call_start(trial->rig->client, &trial->rig->endpoint, &trial->call, &trial->failure));
    return trial;
}

static inline void trial_cancel(trial *trial)
{
    http_call_cancel(&trial->call);
    arena_destroy(trial->call.arena);
    trial->call.arena = NULL;
}

static inline trial *trial_await(trial *trial)
{
    RUN_UNTIL(trial->rig->loop, trial->done_count);
    return trial;
}

static inline trial *trial_run(trial *trial)
{
    return trial_await(trial_start(trial));
}

static inline trial *rig_get(rig *rig)
{
    return trial_run(trial_make(rig, "GET", 0));
}

static inline trial **rig_start_many(rig *rig, size_t count)
{
    trial **all = arena_allocate(rig->arena, count * sizeof(void *));
    for (size_t i = 0; i < count; i++)
        all[i] = trial_start(trial_make(rig, "POST", 10));
    return all;
}

static inline void assert_answered(const trial *trial, unsigned status)
{
    assert_string_equal(trial->failure.detail, "");
    assert_int_equal(trial->done_count, 1);
    assert_int_equal(trial->response.status, status);
}

static inline void assert_all_answered(trial **all, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_answered(trial_await(all[i]), 200);
}
