/* A request's way through the registry. */
#include <stdio.h>

#include "registry/registry.h"
#include "relay/headers.h"
#include "relay/target.h"

static void destroy(registry_call *call)
{
    http_call_cancel(&call->outgoing);
    timer_stop(&call->deadline);
    list_remove(&call->link);
    call->registry->call_count--;
    X509_free(call->caller.certificate);
    arena_destroy(call->arena);
}

void registry_go_on(registry_call *call, call_outcome outcome)
{
    static log_throttle throttle;
    if (outcome == CALL_WAIT)
        return;
    message copy;
    if (call->exchange && outcome == CALL_ANSWER &&
        message_copy(&call->response, call->exchange->arena, &copy, &call->fault)) {
        http_respond(call->exchange, &copy);
    } else if (call->exchange) {
        if (log_throttle_allows(&throttle))
            LOG(LOG_WARNING, "request refused",
                LOG_STRING("reason", reason_describe(call->fault.reason)->label),
                LOG_STRING("detail", call->fault.detail));
        http_refuse(call->exchange, &call->fault);
    }
    destroy(call);
}

void registry_cancel(registry_call *call)
{
    registry_go_on(call, REFUSE(call, REASON_NOT_READY, "the registry is stopping"));
}

static void aborted(void *owner)
{
    registry_call *call = owner;
    call->exchange = NULL;
    if (!call->write.change.kind)
        destroy(call);
}

static void timed_out(void *data)
{
    registry_call *call = data;
    registry_go_on(call, REFUSE(call, REASON_TIMED_OUT, "the next hop did not answer in time"));
}

/* An NF that followed the NRF's own address would pass the registry by. */
static bool rewrite_location(registry_call *call)
{
    uri at;
    if (call->response.status != 201 || !uri_parse(message_header(&call->response, SLICE("location")), &at))
        return true;
    const message *request = &call->request;
    slice prefix = slice_range(request->path, 0, path_guess_prefix(request->path));
    slice path = slice_from(at.path, path_guess_prefix(at.path));
    const char *ours = arena_format(call->arena, SLICE_FORMAT "://" SLICE_FORMAT SLICE_FORMAT SLICE_FORMAT,
                                    SLICE_ARGS(request->scheme), SLICE_ARGS(request->authority),
                                    SLICE_ARGS(prefix), SLICE_ARGS(path));
    return registry_set_header(call, &call->response, SLICE("location"), slice_of(ours));
}

static void heard(http_call *outgoing, const fault *failure)
{
    registry_call *call = CONTAINER_OF(outgoing, registry_call, outgoing);
    timer_stop(&call->deadline);
    call->response = outgoing->response;
    if (failure)
        call->fault = *failure;
    registry_go_on(call, failure || !rewrite_location(call) ? CALL_REFUSE
                         : call->next                       ? call->next(call)
                                                            : CALL_ANSWER);
}

call_outcome registry_send(registry_call *call, const uri *to, call_step *next)
{
    const config *config = call->registry->config;
    http_endpoint endpoint = {.host = to->host, .port = to->port};
    if (uri_is_https(to)) {
        endpoint.tls = config->sbi.client_tls;
        endpoint.accepted[0] = (tls_identity){config->sbi.roots, to->host, .wildcards = true};
    }
    call->forward.scheme = to->scheme;
    call->forward.authority = to->authority;
    call->next = next;
    call->outgoing = (http_call){.request = &call->forward, .arena = call->arena, .done = heard};
    if (!target_join_path(to->path, call->forward.path, call->arena, &call->forward.path, &call->fault) ||
        !http_call_start(call->registry->client, &endpoint, &call->outgoing, &call->fault))
        return CALL_REFUSE;
    timer_start(&call->deadline, call->registry->loop, config->limits.request_timeout, timed_out, call);
    return CALL_WAIT;
}

call_outcome registry_ask_nrf(registry_call *call, call_step *next)
{
    return registry_send(call, &call->registry->settings.nrf, next);
}

call_outcome registry_send_through_sepp(registry_call *call, const uri *target, call_step *next)
{
    const char *root = arena_format(call->arena, SLICE_FORMAT "://" SLICE_FORMAT, SLICE_ARGS(target->scheme),
                                    SLICE_ARGS(target->authority));
    return registry_set_header(call, &call->forward, HEADER_TARGET_API_ROOT, slice_of(root))
               ? registry_send(call, &call->registry->settings.sepp, next)
               : CALL_REFUSE;
}

call_outcome registry_ask_abroad(registry_call *call, plmn network, slice named)
{
    if (!call->registry->settings.sepp.host.size)
        return registry_ask_nrf(call, NULL);
    uri target;
    char usual[64]; /* TS 23.003 28.3.2.3.2 */
    snprintf(usual, sizeof(usual), "nrf.5gc.mnc%03u.mcc%s.3gppnetwork.org", plmn_number(network) % 1000,
             network.mcc);
    if (!uri_parse(named, &target) && !uri_from_authority(call->request.scheme, slice_of(usual), &target))
        return REFUSE(call, REASON_MALFORMED, "the request's scheme is neither http nor https");
    return registry_send_through_sepp(call, &target, NULL);
}

static void written(store_write *write, const fault *failure)
{
    registry_call *call = CONTAINER_OF(write, registry_call, write);
    if (call->stored)
        call->stored(call, !failure);
    if (failure)
        call->fault = *failure;
    registry_go_on(call, failure ? CALL_REFUSE : CALL_ANSWER);
}

call_outcome registry_store(registry_call *call, void (*done)(registry_call *call, bool stored))
{
    call->stored = done;
    call->write.done = written;
    call->write.change.address = "";
    store_submit(call->registry->store, &call->write);
    return CALL_WAIT;
}

static bool is_at(const registry_call *call, const char *api, const char *resource)
{
    const normal_path *path = &call->path;
    return path->count >= 3 && slice_equal_caseless(path->segments[0], slice_of(api)) &&
           (!resource || slice_equal_caseless(path->segments[2], slice_of(resource)));
}

static call_outcome only(registry_call *call, slice method, call_step *step)
{
    return slice_equal(call->request.method, method)
               ? step(call)
               : REFUSE(call, REASON_METHOD_NOT_ALLOWED, "this resource takes only %s", method.data);
}

static call_outcome route(registry_call *call)
{
    const normal_path *path = &call->path;
    if (is_at(call, "nnrf-nfm", "nf-instances") && path->count > 3)
        return profiles_serve(call);
    if (is_at(call, "nnrf-nfm", "subscriptions"))
        return subscriptions_serve(call);
    if (is_at(call, "nnrf-disc", "nf-instances"))
        return discovery_serve(call);
    if (is_at(call, "nnrf-disc", "searches"))
        return registry_ask_nrf(call, results_answer);
    if (path->count >= 2 && slice_equal_caseless(path->segments[0], SLICE("oauth2")) &&
        slice_equal_caseless(path->segments[1], SLICE("token")))
        return only(call, SLICE("POST"), token_serve);
    if (!is_at(call, "nregistry-grants", NULL) && !is_at(call, "nregistry-notify", NULL))
        return registry_ask_nrf(call, NULL);
    bool is_known = path->count == 3 && slice_equal(path->segments[1], SLICE("v1"));
    if (is_known && is_at(call, "nregistry-notify", NULL))
        return only(call, SLICE("POST"), subscriptions_notify);
    if (is_known && is_at(call, "nregistry-grants", "changes"))
        return only(call, SLICE("POST"), changes_accept);
    if (is_known && is_at(call, "nregistry-grants", "withdrawals"))
        return only(call, SLICE("GET"), changes_list);
    return REFUSE(call, REASON_NOT_FOUND, "the registry has no such resource");
}

static bool prepare(registry_call *call)
{
    if (!message_copy(&call->exchange->request, call->arena, &call->request, &call->fault) ||
        !message_copy(&call->request, call->arena, &call->forward, &call->fault) ||
        !path_normalise(call->request.path, call->arena, &call->path, &call->fault))
        return false;
    call->forward.path = slice_from(call->forward.path, path_guess_prefix(call->forward.path));
    message_remove_header(&call->forward, HEADER_ROAMING_CONSUMER);
    message_remove_header(&call->forward, SLICE("host"));
    return requester_identify(call);
}

void registry_start(http_exchange *exchange, void *data)
{
    registry *self = data;
    if (self->call_count >= self->config->limits.requests) {
        http_refuse(exchange, &(fault){REASON_OVERLOADED, "too many requests are under way"});
        return;
    }
    arena *memory = arena_create(self->config->limits.http.arena, &self->budget);
    registry_call *call = memory ? ARENA_NEW(memory, registry_call) : NULL;
    if (!call) {
        arena_destroy(memory);
        http_refuse(exchange, &(fault){REASON_OUT_OF_MEMORY, "out of memory"});
        return;
    }
    *call = (registry_call){.registry = self, .arena = memory, .exchange = exchange};
    list_append(&self->calls, &call->link);
    self->call_count++;
    exchange->aborted = aborted;
    exchange->owner = call;
    registry_go_on(call, prepare(call) ? route(call) : CALL_REFUSE);
}
