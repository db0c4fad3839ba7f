#include "n32/termination.h"

#include "n32/acquaintance.h"
#include "n32/capability.h"
#include "n32/initiator.h"
#include "n32/responder.h"
#include "n32/schedule.h"

enum {
    HEAD_START = 100, /* for the requests on their way, which the peer refuses once it knows */
    ANSWER_TIMEOUT = 3000,
    CLOSING_TIMEOUT = 900,
    PAUSE = 2000, /* before we shake hands again of our own accord */
};

static void append_context_id(buffer *out, slice id)
{
    buffer_append(out, SLICE("{\"n32fContextId\":"));
    json_append_string(out, id);
    buffer_append_byte(out, '}');
}

static void finish_closing(void *data)
{
    n32c *n32c = data;
    void (*ended)(void *data) = n32c->ended;
    n32c->ended = NULL;
    if (ended)
        ended(n32c->ended_data);
}

static void receive_answer(const n32_answer *answer, void *data)
{
    n32c *n32c = data;
    if (answer->failure)
        LOG(LOG_DEBUG, "n32 termination not confirmed", LOG_STRING("cause", answer->failure->detail));
    if (--n32c->terminations == 0 && n32c->closing)
        timer_start(&n32c->closing_timer, n32c->control, 0, finish_closing, n32c);
}

void n32_termination_send(n32_partner *partner, const n32_context *context)
{
    n32c *n32c = partner->n32c;
    bool prins = context->security == SECURITY_PRINS;
    n32_request request = {.instance = partner->instance,
                           .root = &context->n32c,
                           .operation = prins ? "n32f-terminate" : "exchange-capability",
                           .handshake_id = context->remote_handshake_id,
                           .timeout = ANSWER_TIMEOUT,
                           .delay = HEAD_START,
                           .answered = receive_answer,
                           .data = n32c};
    buffer *body;
    n32_call *call = n32_call_create(n32c, &request, &body);
    if (!call)
        return;
    if (prins)
        append_context_id(body, context->remote_id);
    else
        n32_capability_append_teardown_request(body, n32c->config, context->remote_handshake_id);
    n32c->terminations++;
    n32_call_send(call);
}

static void note_end(n32_partner *partner, const char *by)
{
    if (partner->current)
        LOG(LOG_INFO, "n32 context ended", N32_LOG_PARTNER(partner), LOG_STRING("by", by));
    n32_id fresh;
    fault ignored;
    if (n32_id_generate(&fresh, &ignored))
        partner->handshake_id = fresh;
    partner->doubted = partner->worn = false;
    n32_schedule_pause(partner, PAUSE);
}

void n32_termination_accept(n32_partner *partner)
{
    note_end(partner, "peer");
    n32_partner_reset(partner);
    n32_acquaintance_forget(partner);
}

void n32_termination_refuse_policy(n32_partner *partner, const fault *mismatch)
{
    fault failure = *mismatch;
    fault_prefix(&failure, "the protection policies differ: ");
    n32_partner_reset(partner);
    n32_partner_count(partner, EVENT_HANDSHAKE_FAILED);
    n32_partner_note_failure(partner, failure.detail, (slice){0});
    n32_schedule_pause(partner, PAUSE);
}

bool n32_answer_termination(n32_partner *partner, const n32_inquiry *inquiry, buffer *out, fault *fault)
{
    const n32_body *body = &inquiry->body;
    slice id = {0};
    if (!n32_require(body, body->root, "n32fContextId", fault) ||
        !n32_read_id(body, "n32fContextId", &id, fault))
        return false;
    const n32_context *context = n32_partner_find_context(partner, id, true);
    if (!context || !context->keys)
        return FAIL(fault, REASON_CONTEXT_NOT_FOUND, "n32fContextId names no context with this peer");
    append_context_id(out, context->remote_id);
    if (context == partner->current || context == partner->pending || context == partner->attempt.agreed)
        n32_termination_accept(partner);
    else
        n32_partner_forget(partner, context);
    return true;
}

static void end_context(n32_partner *partner)
{
    note_end(partner, "us");
    n32_initiator_abandon(partner);
    n32_partner_set_pending(partner, NULL);
    if (partner->current)
        n32_termination_send(partner, partner->current);
    n32_partner_retire(partner);
    n32_partner_settle(partner);
}

void n32c_end(n32c *n32c, const config_instance *instance)
{
    n32_partner *partner = n32c_find_partner(n32c, instance->fqdn);
    if (!partner)
        return;
    partner->dormant = true;
    partner->needed_until = 0;
    end_context(partner);
}

void n32c_end_all(n32c *n32c, void (*ended)(void *data), void *data)
{
    n32c->closing = true;
    n32c->ended = ended;
    n32c->ended_data = data;
    for (size_t i = 0; n32c->config && i < n32c->config->instance_count; i++)
        end_context(n32c->partners[i]);
    timer_start(&n32c->closing_timer, n32c->control, n32c->terminations ? CLOSING_TIMEOUT : 0, finish_closing,
                n32c);
}
