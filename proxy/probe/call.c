/* The visited AMF's requests, one at a time. */
#include <stdio.h>
#include <sys/param.h>
#include <time.h>

#include "message/content.h"
#include "probe/probe.h"

typedef struct {
    http_call call;
    probe *probe;
    bool answered;
} waiting;

static void on_done(http_call *call, const fault *failure)
{
    waiting *wait = CONTAINER_OF(call, waiting, call);
    wait->answered = !failure;
    if (failure)
        wait->probe->fault = *failure;
    loop_stop(wait->probe->loop);
}

static void on_timeout(void *data)
{
    waiting *wait = data;
    http_call_cancel(&wait->call);
    fault_set(&wait->probe->fault, REASON_TIMED_OUT, "no answer came within the probe's `timeout`");
    loop_stop(wait->probe->loop);
}

static bool exchange(probe *probe, const message *request, message *response)
{
    waiting wait = {.call = {.request = request, .arena = probe->arena, .done = on_done}, .probe = probe};
    timer deadline = {0};
    if (!http_call_start(probe->client, &probe->settings.endpoint, &wait.call, &probe->fault))
        return false;
    timer_start(&deadline, probe->loop, probe->settings.timeout, on_timeout, &wait);
    loop_run(probe->loop);
    timer_stop(&deadline);
    *response = wait.call.response;
    return wait.answered;
}

static bool add_header(probe *probe, message *request, const char *name, const char *value)
{
    return value ? message_add_header(request, probe->arena, slice_of(name), slice_of(value), &probe->fault)
                 : FAIL_MEMORY(&probe->fault);
}

static bool make_request(probe *probe, const probe_producer *producer, probe_call *call, message *out)
{
    const uri *sepp = &probe->settings.sepp;
    *out = (message){.method = slice_of(call->method), .scheme = sepp->scheme, .authority = sepp->authority};
    slice target;
    if (!buffer_finish(&call->target, &target, &probe->fault) ||
        !buffer_finish(&call->body, &out->body, &probe->fault))
        return false;
    message_set_target(out, target);
    /* The SEPPs give up before the probe does, and so get to say which hop was silent. */
    const char *patience =
        arena_format(probe->arena, "%u", (unsigned)MIN(probe->settings.timeout * 4 / 5, 99999));
    return add_header(probe, out, "3gpp-sbi-target-apiroot", producer->api_root) &&
           add_header(probe, out, "3gpp-sbi-max-rsp-time", patience) &&
           add_header(probe, out, "user-agent", "AMF") &&
           add_header(probe, out, "accept",
                      "application/json,application/3gppHal+json,application/problem+json") &&
           (!out->body.size ||
            add_header(probe, out, "content-type", call->type ? call->type : "application/json")) &&
           (!producer->grant.text.size ||
            grant_present(&producer->grant, out, time(NULL), probe->arena, &probe->fault));
}

/* Whoever makes an error names itself in `server` (TS 29.500 6.10.8.2). */
static const char *find_author(const probe *probe, const probe_producer *producer, probe_call *call)
{
    slice server = message_header(&call->response, SLICE("server"));
    call->from_sepp = call->response.status >= 300 && slice_starts_with_caseless(server, SLICE("SEPP-"));
    if (!call->from_sepp)
        return producer->hop;
    plmn named;
    bool is_ours = plmn_from_host(server, &named) ? !probe_is_home(probe, server)
                                                  : !message_find_header(&call->response, SLICE("via"));
    return is_ours ? "visited SEPP" : "home SEPP";
}

static bool send_once(probe *probe, const probe_producer *producer, probe_call *call)
{
    message request;
    content body;
    if (!probe_at(probe, HOP_AMF) || !make_request(probe, producer, call, &request) ||
        !probe_at(probe, "visited SEPP") || !exchange(probe, &request, &call->response))
        return false;
    probe->hop = find_author(probe, producer, call);
    if (!content_read(&call->response, CONTENT_DEFAULT_LIMITS, probe->arena, &body, &probe->fault))
        return false;
    call->json = body.json;
    if (!call->json.count &&
        !json_scan(SLICE("null"), JSON_DEFAULT_LIMITS, probe->arena, &call->json, &probe->fault))
        return false;
    /* A refusal of the grant itself can't carry a proof. */
    bool needs_proof =
        call->response.status / 100 == 2 || message_find_header(&call->response, HEADER_GRANT_PROOF);
    return !needs_proof ||
           grant_check_answer(&producer->grant, &request, &call->response, probe->arena, &probe->fault);
}

/* TS 29.510 5.4.2.2 */
static bool fetch_token(probe *probe, probe_producer *producer)
{
    probe_call call = probe_new_call(probe, "POST");
    call.type = "application/x-www-form-urlencoded";
    buffer_append(&call.target, SLICE("/oauth2/token"));
    buffer_format(&call.body,
                  "grant_type=client_credentials&nfType=AMF&targetNfType=%s&scope=%s&nfInstanceId=",
                  producer->type, producer->service);
    uri_append_encoded(&call.body, slice_of(probe->settings.amf_id));
    probe_append_plmn(&call.body, "&requesterPlmn=", probe->settings.visited, false);
    probe_append_plmn(&call.body, "&targetPlmn=", probe->settings.supi.home, false);
    if (!send_once(probe, &(probe_producer){.hop = probe->nrf.hop, .api_root = probe->nrf.api_root}, &call) ||
        !probe_expect_success(probe, &call)) {
        fault_prefix(&probe->fault, "%s needs an access token, and none was issued: ", producer->service);
        return false;
    }
    slice token = probe_text(probe, &call.json, call.json.nodes, "/access_token");
    bool fits_a_header = token.size > 0;
    for (size_t i = 0; i < token.size; i++)
        fits_a_header &= token.data[i] > ' ' && token.data[i] <= '~';
    producer->grant.text = token;
    return fits_a_header ||
           FAIL(&probe->fault, REASON_BAD_RESPONSE, "the answer holds no usable access token");
}

probe_call probe_new_call(probe *probe, const char *method)
{
    return (probe_call){.method = method, .target = buffer_in(probe->arena), .body = buffer_in(probe->arena)};
}

bool probe_send(probe *probe, probe_producer *producer, probe_call *call)
{
    if (!send_once(probe, producer, call))
        return false;
    return call->response.status != 401 || producer->grant.text.size ||
           (fetch_token(probe, producer) && send_once(probe, producer, call));
}

bool probe_expect_success(probe *probe, const probe_call *call)
{
    if (call->response.status / 100 == 2)
        return true;
    const json_document *json = &call->json;
    slice cause = probe_text(probe, json, json->nodes,
                             json_member(json, json->nodes, SLICE("error")) ? "/error" : "/cause");
    slice detail = probe_text(probe, json, json->nodes, "/detail");
    if (!detail.size)
        detail = probe_text(probe, json, json->nodes, "/title");
    return FAIL(&probe->fault, REASON_BAD_RESPONSE, "%u%s" SLICE_FORMAT "%s" SLICE_FORMAT,
                call->response.status, cause.size ? " " : "", SLICE_ARGS(cause), detail.size ? ": " : "",
                SLICE_ARGS(detail));
}

slice probe_text(probe *probe, const json_document *json, const json_node *node, const char *pointer)
{
    slice text;
    return node && json_read_string(json, json_find(json, node, slice_of(pointer)), probe->arena, &text)
               ? text
               : (slice){0};
}

void probe_append_plmn(buffer *out, const char *before, plmn id, bool as_list)
{
    char json[40];
    snprintf(json, sizeof(json), "%s{\"mcc\":\"%s\",\"mnc\":\"%s\"}%s", as_list ? "[" : "", PLMN_ARGS(id),
             as_list ? "]" : "");
    buffer_append(out, slice_of(before));
    uri_append_encoded(out, slice_of(json));
}

bool probe_is_home(const probe *probe, slice host)
{
    plmn named;
    return plmn_from_host(host, &named) && plmn_equal(named, probe->settings.supi.home);
}
