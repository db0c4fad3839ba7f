#include "nrf/internal.h"

enum {
    LARGEST_ANSWER = 4 << 20,
    ARENA_LIMIT = 64 << 20,
    PING_MILLISECONDS = 15000,
    FIRST_BACKOFF_MILLISECONDS = 1000,
    MOST_DOUBLINGS = 5
};

static const struct {
    const char *name, *method;
} OPERATIONS[NRF_OPERATION_COUNT] = {
    [NRF_REGISTER] = {"register", "PUT"},          [NRF_HEARTBEAT] = {"heartbeat", "PATCH"},
    [NRF_DEREGISTER] = {"deregister", "DELETE"},   [NRF_DISCOVER] = {"discover", "GET"},
    [NRF_SUBSCRIBE] = {"subscribe", "POST"},       [NRF_RENEW] = {"renew", "PATCH"},
    [NRF_UNSUBSCRIBE] = {"unsubscribe", "DELETE"},
};

const char *nrf_operation_name(nrf_operation operation)
{
    return OPERATIONS[operation].name;
}

uint64_t nrf_backoff(unsigned failures)
{
    unsigned doublings = failures ? failures - 1 : 0;
    return (uint64_t)FIRST_BACKOFF_MILLISECONDS << (doublings < MOST_DOUBLINGS ? doublings : MOST_DOUBLINGS);
}

void nrf_call_cancel(nrf_call **call)
{
    nrf_call *ending = *call;
    if (!ending)
        return;
    *call = NULL;
    http_call_cancel(&ending->http);
    timer_stop(&ending->timer);
    list_remove(&ending->link);
    config_release(ending->config);
    arena_destroy(ending->arena);
}

static void conclude(nrf_call *call, const fault *failure, json_document json)
{
    nrf *owner = call->nrf;
    owner->requests[call->operation][failure == NULL]++;
    if (call->answered)
        call->answered(&(nrf_answer){failure, &call->http.response, json, call->arena}, call->data);
    nrf_call_cancel(&call);
    nrf_check_left(owner);
}

static void time_out(void *data)
{
    nrf_call *call = data;
    const uri *root = &call->config->nrf.uri;
    fault failure;
    fault_set(&failure, REASON_TIMED_OUT, "no answer from " SLICE_FORMAT ":%u within nrf.timeout",
              SLICE_ARGS(root->host), root->port);
    http_call_cancel(&call->http);
    conclude(call, &failure, (json_document){0});
}

static bool check_answer(const nrf_call *call, const json_document *json, fault *fault)
{
    if (call->http.response.status / 100 != 2)
        return FAIL(fault, REASON_BAD_RESPONSE, "the NRF answered %u", call->http.response.status);
    return call->operation != NRF_DISCOVER || nrf_result_is_one(json) ||
           FAIL(fault, REASON_BAD_RESPONSE, "the NRF's answer is not a SearchResult");
}

static void receive(http_call *http, const fault *transport_failure)
{
    nrf_call *call = CONTAINER_OF(http, nrf_call, http);
    if (transport_failure) {
        conclude(call, transport_failure, (json_document){0});
        return;
    }
    fault failure;
    content body;
    if (!content_read(&http->response, CONTENT_DEFAULT_LIMITS, call->arena, &body, &failure) ||
        body.kind != CONTENT_JSON)
        body = (content){0};
    conclude(call, check_answer(call, &body.json, &failure) ? NULL : &failure, body.json);
}

static bool compose(nrf_call *call, fault *fault)
{
    const config *config = call->config;
    message *out = &call->request;
    *out = (message){.method = slice_of(OPERATIONS[call->operation].method),
                     .scheme = config->nrf.uri.scheme,
                     .authority = config->nrf.uri.authority};
    slice target;
    if (!buffer_finish(&call->target, &target, fault) || !buffer_finish(&call->body, &out->body, fault))
        return false;
    message_set_target(out, target);
    slice type = slice_equal(out->method, SLICE("PATCH")) ? SLICE("application/json-patch+json")
                                                          : SLICE("application/json");
    return (!out->body.size || message_add_header(out, call->arena, SLICE("content-type"), type, fault)) &&
           message_add_header(out, call->arena, SLICE("accept"),
                              SLICE("application/json, application/problem+json"), fault) &&
           message_add_header(out, call->arena, SLICE("user-agent"), config->server_name, fault);
}

static void dispatch(void *data)
{
    nrf_call *call = data;
    const config *config = call->config;
    const uri *root = &config->nrf.uri;
    http_endpoint endpoint = {.host = root->host, .port = root->port, .ping_interval = PING_MILLISECONDS};
    if (uri_is_https(root)) {
        endpoint.tls = config->sbi.client_tls;
        endpoint.accepted[0] = (tls_identity){config->sbi.roots, root->host, .wildcards = true};
    }
    call->http = (http_call){
        .request = &call->request, .arena = call->arena, .response_limit = LARGEST_ANSWER, .done = receive};
    fault failure;
    if (compose(call, &failure) && http_call_start(call->nrf->client, &endpoint, &call->http, &failure))
        timer_start(&call->timer, call->nrf->control, config->nrf.timeout, time_out, call);
    else
        conclude(call, &failure, (json_document){0});
}

nrf_call *nrf_call_start(nrf *nrf, nrf_operation operation,
                         void (*answered)(const nrf_answer *answer, void *data), void *data)
{
    arena *memory = arena_create(ARENA_LIMIT, NULL);
    nrf_call *call = memory ? ARENA_NEW(memory, nrf_call) : NULL;
    if (!call) {
        arena_destroy(memory);
        return NULL;
    }
    *call = (nrf_call){.target = buffer_in(memory),
                       .body = buffer_in(memory),
                       .nrf = nrf,
                       .arena = memory,
                       .config = config_retain(nrf->config),
                       .operation = operation,
                       .answered = answered,
                       .data = data};
    buffer_append(&call->target, nrf->config->nrf.uri.path);
    list_append(&nrf->calls, &call->link);
    timer_start(&call->timer, nrf->control, 0, dispatch, call);
    return call;
}
