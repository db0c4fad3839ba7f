/* The process as a whole: health, metrics, reloads and the state of the store and the NRF. */
#include "admin/routes.h"
#include "observe/exposition.h"

static bool reply_status(admin_call *call, const char *status)
{
    call_open(call, NULL, '{');
    call_put_text(call, "status", status);
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_health(admin_call *call, UNUSED fault *fault)
{
    return reply_status(call, "ok");
}

bool route_readiness(admin_call *call, fault *fault)
{
    if (!call->subjects->is_ready(call->subjects->data))
        return FAIL(fault, REASON_NOT_READY, "the SEPP is starting or draining");
    return reply_status(call, "ready");
}

bool route_metrics(admin_call *call, UNUSED fault *fault)
{
    metrics_append(call->subjects->metrics, call_state(call), &call->out);
    exposition_family(&call->out, "sepp_store_available", "gauge",
                      "1 while the store of policies can be reached.");
    exposition_sample(&call->out, "sepp_store_available", NULL,
                      !store_describe(catalog_store(call->subjects->catalog)).failure);
    nrf_append_metrics(call->subjects->nrf, &call->out);
    return call_reply(call, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8");
}

bool route_reload(admin_call *call, fault *fault)
{
    LOG(LOG_INFO, "reload requested", LOG_STRING("author", call->author),
        LOG_STRING("address", call->address));
    if (!call->subjects->reload(call->subjects->data, fault)) {
        /* A file that can't be read is as much the operator's to mend as one that can't be parsed. */
        if (fault->reason == REASON_SYSTEM_FAILURE)
            fault->reason = REASON_INVALID_DOCUMENT;
        fault_prefix(fault, "nothing was changed: ");
        return false;
    }
    size_t policy_count;
    policy_view_entries(call_state(call)->policies, &policy_count);
    call_open(call, NULL, '{');
    call_put_text(call, "status", "reloaded");
    call_put_number(call, "peers", call_state(call)->config->peer_count);
    call_put_number(call, "policies", policy_count);
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_whoami(admin_call *call, UNUSED fault *fault)
{
    call_open(call, NULL, '{');
    call_put_text(call, "role", call->may_write ? "admin" : "reader");
    call_put_text(call, "author", call->author);
    call_put_text(call, "fqdn", call_state(call)->config->fqdn);
    call_put_text(call, "version", SEPP_VERSION);
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_store(admin_call *call, UNUSED fault *fault)
{
    store_state state = store_describe(catalog_store(call->subjects->catalog));
    call_open(call, NULL, '{');
    call_put_text(call, "type", state.shared ? "postgresql" : "sqlite");
    call_put_text(call, "state", state.failure ? "unreachable" : "available");
    call_put_number(call, "revision", state.revision);
    call_put_text(call, "failure", state.failure);
    call_close(call, '}');
    return call_reply_json(call, HTTP_OK);
}

bool route_nrf(admin_call *call, UNUSED fault *fault)
{
    nrf_append_state(call->subjects->nrf, &call->out);
    return call_reply_json(call, HTTP_OK);
}
