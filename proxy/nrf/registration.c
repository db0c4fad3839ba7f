/* Registration and heartbeat (TS 29.510 5.2.2.2 to 5.2.2.4). */
#include "nrf/internal.h"

enum {
    DEFAULT_HEARTBEAT_MILLISECONDS = 10000,
    LONGEST_HEARTBEAT_SECONDS = 3600
};

static void send_next(void *data);

static void wait_for(nrf *nrf, uint64_t milliseconds)
{
    timer_start(&nrf->registration.timer, nrf->control, milliseconds, send_next, nrf);
}

static void fail(nrf *nrf, const fault *failure)
{
    bool is_news =
        nrf->registration.failures++ == 0 || strcmp(failure->detail, nrf->registration.failure.detail) != 0;
    if (is_news)
        LOG(LOG_WARNING, nrf->registration.is_registered ? "NRF heartbeat failed" : "NRF registration failed",
            LOG_STRING("cause", failure->detail));
    nrf->registration.failure = *failure;
    uint64_t backoff = nrf_backoff(nrf->registration.failures);
    wait_for(nrf, backoff < nrf->registration.heartbeat ? backoff : nrf->registration.heartbeat);
}

static void succeed(nrf *nrf, const nrf_answer *answer)
{
    const json_document *json = &answer->json;
    uint64_t seconds;
    if (json_read_number(json, json_member(json, json->nodes, SLICE("heartBeatTimer")), &seconds) && seconds)
        nrf->registration.heartbeat =
            (seconds < LONGEST_HEARTBEAT_SECONDS ? seconds : LONGEST_HEARTBEAT_SECONDS) * 1000;
    if (!nrf->registration.is_registered || nrf->registration.failures)
        LOG(LOG_INFO, "registered with the NRF", LOG_STRING("instance_id", nrf->config->nrf.instance_id),
            LOG_NUMBER("heartbeat_seconds", nrf->registration.heartbeat / 1000));
    nrf->registration.is_registered = true;
    nrf->registration.failures = 0;
    wait_for(nrf, nrf->registration.heartbeat / 4 * 3); /* so that it arrives in time */
}

static void register_again(nrf *nrf)
{
    LOG(LOG_WARNING, "the NRF has forgotten this SEPP");
    nrf_registration_start(nrf);
    /* It has most likely lost the subscriptions as well. */
    NRF_FOR_EACH_ENTRY(entry, nrf) {
        nrf_subscription_end(entry);
        nrf_subscription_start(entry);
    }
}

static void take_answer(const nrf_answer *answer, void *data)
{
    nrf *self = data;
    self->registration.call = NULL;
    if (!answer->failure)
        succeed(self, answer);
    else if (self->registration.is_registered && answer->response->status == 404)
        register_again(self);
    else
        fail(self, answer->failure);
}

static nrf_call *start_call(nrf *nrf, nrf_operation operation)
{
    nrf_call *call = nrf_call_start(nrf, operation, take_answer, nrf);
    if (call)
        buffer_format(&call->target, NRF_MANAGEMENT_PATH "nf-instances/%s", nrf->config->nrf.instance_id);
    return call;
}

static void send_next(void *data)
{
    nrf *self = data;
    bool beats = self->registration.is_registered;
    nrf_call *call = self->registration.call = start_call(self, beats ? NRF_HEARTBEAT : NRF_REGISTER);
    self->registration.is_sent = true;
    if (!call)
        fail(self, &(fault){REASON_OUT_OF_MEMORY, "out of memory"});
    else if (beats)
        buffer_append(&call->body,
                      SLICE("[{\"op\":\"replace\",\"path\":\"/nfStatus\",\"value\":\"REGISTERED\"}]"));
    else
        nrf_append_profile(&call->body, self->config);
}

static void stop(nrf *nrf)
{
    nrf_call_cancel(&nrf->registration.call);
    timer_stop(&nrf->registration.timer);
    nrf->registration.is_registered = false;
    nrf->registration.failures = 0;
    nrf->registration.heartbeat = DEFAULT_HEARTBEAT_MILLISECONDS;
}

void nrf_registration_start(nrf *nrf)
{
    stop(nrf);
    if (nrf->config->nrf.registers && !nrf->is_leaving)
        wait_for(nrf, 0);
}

static void log_deregistration(const nrf_answer *answer, UNUSED void *data)
{
    if (answer->failure)
        LOG(LOG_WARNING, "NRF deregistration failed", LOG_STRING("cause", answer->failure->detail));
}

void nrf_registration_end(nrf *nrf)
{
    stop(nrf);
    nrf_call *call = nrf->registration.is_sent ? start_call(nrf, NRF_DEREGISTER) : NULL;
    if (call)
        call->answered = log_deregistration;
    nrf->registration.is_sent = false;
}
