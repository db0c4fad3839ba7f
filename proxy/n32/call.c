#include "n32/call.h"

#include "n32/partner.h"

enum {
    MOST_REDIRECTS = 3,
    LONGEST_CAUSE = 64,
    LONGEST_DETAIL = 300
};

struct n32_call {
    list_link link;
    n32c *n32c;
    arena *arena;
    config *config;
    n32_request request;
    uri root;
    buffer body;
    message message;
    http_call http;
    timer timer;
    unsigned redirects;
};

static void dispatch(void *data);

void n32_call_cancel(n32_call *call)
{
    if (!call)
        return;
    http_call_cancel(&call->http);
    timer_stop(&call->timer);
    list_remove(&call->link);
    config_release(call->config);
    arena_destroy(call->arena);
}

void n32_call_cancel_all(n32c *n32c)
{
    LIST_FOR_EACH(link, &n32c->calls)
        n32_call_cancel(CONTAINER_OF(link, n32_call, link));
}

static void conclude(n32_call *call, n32_answer *answer)
{
    answer->root = call->root;
    answer->body.arena = call->arena;
    if (call->request.answered)
        call->request.answered(answer, call->request.data);
    n32_call_cancel(call);
}

static void time_out(void *data)
{
    n32_call *call = data;
    fault failure;
    fault_set(&failure, REASON_TIMED_OUT, "%s: %s " SLICE_FORMAT " in time", call->request.operation,
              n32_call_is_out(call) ? "no answer from" : "no connection to",
              SLICE_ARGS(call->root.authority));
    http_call_cancel(&call->http);
    conclude(call, &(n32_answer){.failure = &failure});
}

/* Only a plain token is fit for a fault's detail. */
static bool is_cause(slice text)
{
    for (size_t i = 0; i < text.size; i++)
        if (!(text.data[i] >= 'A' && text.data[i] <= 'Z') && !ascii_is_digit(text.data[i]) &&
            text.data[i] != '_')
            return false;
    return text.size <= LONGEST_CAUSE;
}

static void read_problem(n32_answer *answer)
{
    const n32_body *body = &answer->body;
    fault ignored;
    if (!n32_read_text(body, body->root, "cause", &answer->cause, &ignored) || !is_cause(answer->cause))
        answer->cause = (slice){0};
    if (n32_read_text(body, body->root, "detail", &answer->detail, &ignored))
        answer->detail = slice_range(answer->detail, 0, LONGEST_DETAIL);
}

/* Wherever a redirect leads, the server there has to show the same instance's certificate. */
static bool follow_redirect(n32_call *call, n32_answer *answer, fault *fault)
{
    if (slice_equal(answer->cause, SLICE("SEPP_REDIRECTION_WITH_DISCOVERY")))
        return FAIL(fault, REASON_NOT_SUPPORTED, "redirection with discovery (NAPTR) is not supported");
    if (++call->redirects > MOST_REDIRECTS)
        return FAIL(fault, REASON_BAD_RESPONSE, "more than %d redirects", MOST_REDIRECTS);
    slice location = message_header(&call->http.response, SLICE("location"));
    uri target = call->root;
    if (slice_starts_with(location, SLICE("/")) && !slice_starts_with(location, SLICE("//")))
        target.path = slice_cut(&location, '?');
    else if (!uri_parse(location, &target) || !uri_is_https(&target))
        return FAIL(fault, REASON_BAD_RESPONSE, "a redirect has no https Location");
    const config_instance *named = config_find_instance(call->config, target.host);
    if (named && named != call->request.instance) {
        if (named->peer != call->request.instance->peer)
            return FAIL(fault, REASON_BAD_RESPONSE, "a redirect leads to another peer");
        answer->sibling = named;
        return FAIL(fault, REASON_PEER_UNREACHABLE, "redirected to the instance %s", named->fqdn);
    }
    target.path = slice_range(target.path, 0, slice_find(target.path, SLICE(N32_API_PATH)));
    if (slice_ends_with(target.path, SLICE("/")))
        target.path.size--;
    target.query = (slice){0};
    call->root = target;
    timer_start(&call->timer, call->n32c->control, 0, dispatch, call);
    return true;
}

static void receive(http_call *http, const fault *transport_failure)
{
    n32_call *call = CONTAINER_OF(http, n32_call, http);
    if (transport_failure) {
        conclude(call, &(n32_answer){.failure = transport_failure});
        return;
    }
    n32_answer answer = {.status = http->response.status,
                         .session = http->connection ? http_connection_tls(http->connection) : NULL};
    fault failure;
    bool readable = n32_body_read(http->response.body, call->arena, &answer.body, &failure);
    if (answer.status / 100 == 2) {
        conclude(call, &answer);
        return;
    }
    if (readable)
        read_problem(&answer);
    if (answer.status != 307 && answer.status != 308)
        fault_set(&failure, REASON_NEGOTIATION_REFUSED, "the peer answered %u%s" SLICE_FORMAT, answer.status,
                  answer.cause.size ? " " : "", SLICE_ARGS(answer.cause));
    else if (follow_redirect(call, &answer, &failure))
        return;
    fault_prefix(&failure, "%s: ", call->request.operation);
    answer.failure = &failure;
    conclude(call, &answer);
}

static bool compose(n32_call *call, fault *fault)
{
    arena *arena = call->arena;
    message *out = &call->message;
    const char *path = arena_format(arena, SLICE_FORMAT N32_API_PATH "%s", SLICE_ARGS(call->root.path),
                                    call->request.operation);
    *out = (message){.method = SLICE("POST"),
                     .scheme = SLICE("https"),
                     .authority = call->root.authority,
                     .path = slice_of(path)};
    return (path || FAIL_MEMORY(fault)) && buffer_finish(&call->body, &out->body, fault) &&
           message_add_header(out, arena, SLICE("content-type"), SLICE("application/json"), fault) &&
           message_add_header(out, arena, SLICE("accept"),
                              SLICE("application/json, application/problem+json"), fault) &&
           message_add_header(out, arena, SLICE("user-agent"), call->config->server_name, fault) &&
           (call->request.handshake_id.size == 0 ||
            message_add_header(out, arena, SLICE("3gpp-sbi-n32-handshake-id"), call->request.handshake_id,
                               fault));
}

static void dispatch(void *data)
{
    n32_call *call = data;
    const config_instance *instance = call->request.instance;
    http_endpoint endpoint = {
        .host = call->root.host,
        .port = call->root.port,
        .tls = call->config->n32.client_tls,
        .accepted = {{.roots = instance->peer->roots, .name = slice_of(instance->fqdn)}},
        .lane = call->request.lane};
    call->http = (http_call){
        .request = &call->message, .arena = call->arena, .response_limit = N32_BODY_LIMIT, .done = receive};
    fault failure;
    if (compose(call, &failure) && http_call_start(call->n32c->client, &endpoint, &call->http, &failure))
        timer_start(&call->timer, call->n32c->control, call->request.timeout, time_out, call);
    else
        conclude(call, &(n32_answer){.failure = &failure});
}

n32_call *n32_call_create(n32c *n32c, const n32_request *request, buffer **body)
{
    arena *arena = arena_create(N32_ARENA_LIMIT, NULL);
    n32_call *call = arena ? ARENA_NEW(arena, n32_call) : NULL;
    const char *handshake_id = call ? arena_copy(arena, request->handshake_id) : NULL;
    if (!handshake_id || !n32_uri_copy(request->root, arena, &call->root)) {
        arena_destroy(arena);
        return NULL;
    }
    call->n32c = n32c;
    call->arena = arena;
    call->config = config_retain(n32c->config);
    call->request = *request;
    call->request.root = NULL;
    call->request.handshake_id = slice_of(handshake_id);
    call->body = buffer_in(arena);
    list_append(&n32c->calls, &call->link);
    *body = &call->body;
    return call;
}

void n32_call_send(n32_call *call)
{
    timer_start(&call->timer, call->n32c->control, call->request.delay, dispatch, call);
}

bool n32_call_is_out(const n32_call *call)
{
    return call && call->http.maybe_processed;
}

bool n32_answer_is_collision(const n32_answer *answer)
{
    return answer->status == 409 &&
           (slice_equal(answer->cause, slice_of(reason_describe(REASON_HANDSHAKE_ONGOING)->cause)) ||
            slice_equal(answer->cause, slice_of(reason_describe(REASON_PARAMETER_COLLISION)->cause)));
}
