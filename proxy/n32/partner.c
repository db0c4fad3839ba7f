#include "n32/partner.h"

#include <stdlib.h>

#include "n32/acquaintance.h"
#include "n32/initiator.h"
#include "n32/schedule.h"

enum {
    PEERS_HEAD_START = 1500, /* before a side that does not initiate resumes an earlier context */
    DRAIN_MARGIN = 5000,     /* on top of the request timeout */
    PENDING_TIMEOUT = 5000,  /* for the next step of the peer's handshake */
    POLICY_PATIENCE = 1000,  /* for a policy exchange, which the peer is free to leave out */
};

n32_partner *n32_partner_create(n32c *n32c, const config_instance *instance, fault *fault)
{
    n32_partner *partner = calloc(1, sizeof(*partner));
    if (!partner) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    partner->n32c = n32c;
    partner->instance = instance;
    if (!instance->peer->initiate)
        n32_schedule_pause(partner, PEERS_HEAD_START);
    if (n32_id_generate(&partner->handshake_id, fault))
        return partner;
    free(partner);
    return NULL;
}

void n32_partner_destroy(n32_partner *partner)
{
    n32_partner_reset(partner);
    timer_stop(&partner->drain_timer);
    timer_stop(&partner->plan_timer);
    free(partner);
}

n32_link n32_partner_link(const n32_partner *partner)
{
    n32_attempt_kind kind = partner->attempt.kind;
    n32_link link = {.current = partner->current,
                     .negotiating =
                         partner->pending || kind == N32_ATTEMPT_HANDSHAKE || kind == N32_ATTEMPT_REKEY,
                     .failure = partner->failure[0] ? partner->failure : NULL};
    memcpy(link.draining, partner->draining, sizeof(link.draining));
    return link;
}

bool n32_partner_publish(n32_partner *partner)
{
    n32c *n32c = partner->n32c;
    n32_link link = n32_partner_link(partner);
    n32_view *old = n32c->view;
    n32_view *view = n32_view_replace(old, partner->instance->index, &link);
    if (!view)
        return false;
    n32c->view = view;
    if (view != old)
        hub_publish(n32c->hub, (snapshot){.links = view});
    n32_view_release(old);
    return true;
}

void n32_partner_settle(n32_partner *partner)
{
    /* The review publishes as well, and goes on trying if memory has run out. */
    if (!n32_partner_publish(partner))
        LOG(LOG_ERROR, "n32 state not published", N32_LOG_PARTNER(partner),
            LOG_STRING("cause", "out of memory"));
    n32_schedule_review(partner);
}

static void drop_draining(n32_partner *partner, size_t index)
{
    n32_context_release(partner->draining[index]);
    for (; index + 1 < N32_DRAINING_CONTEXTS; index++) {
        partner->draining[index] = partner->draining[index + 1];
        partner->draining_until[index] = partner->draining_until[index + 1];
    }
    partner->draining[index] = NULL;
}

void n32_partner_forget(n32_partner *partner, const n32_context *context)
{
    uint64_t serial = context->serial;
    for (size_t i = N32_DRAINING_CONTEXTS; i-- > 0;)
        if (partner->draining[i] && partner->draining[i]->serial == serial)
            drop_draining(partner, i);
}

static void expire_draining(void *data)
{
    n32_partner *partner = data;
    uint64_t now = n32_now();
    for (size_t i = N32_DRAINING_CONTEXTS; i-- > 0;) {
        if (partner->draining[i] && partner->draining_until[i] > now) {
            timer_start(&partner->drain_timer, partner->n32c->control, partner->draining_until[i] - now,
                        expire_draining, partner);
            break;
        }
        drop_draining(partner, i);
    }
    n32_partner_settle(partner);
}

void n32_partner_retire(n32_partner *partner)
{
    if (!partner->current)
        return;
    uint64_t grace = partner->n32c->config->limits.request_timeout + DRAIN_MARGIN;
    drop_draining(partner, N32_DRAINING_CONTEXTS - 1);
    for (size_t i = N32_DRAINING_CONTEXTS - 1; i > 0; i--) {
        partner->draining[i] = partner->draining[i - 1];
        partner->draining_until[i] = partner->draining_until[i - 1];
    }
    partner->draining[0] = partner->current;
    partner->draining_until[0] = n32_now() + grace;
    partner->current = NULL;
    if (!timer_is_running(&partner->drain_timer))
        timer_start(&partner->drain_timer, partner->n32c->control, grace, expire_draining, partner);
}

void n32_partner_reset(n32_partner *partner)
{
    n32_initiator_abandon(partner);
    n32_partner_set_pending(partner, NULL);
    n32_partner_amend(partner, NULL);
    while (partner->draining[0])
        drop_draining(partner, 0);
}

void n32_partner_amend(n32_partner *partner, n32_context *context)
{
    n32_context_release(partner->current);
    partner->current = context;
}

void n32_partner_establish(n32_partner *partner, n32_context *context)
{
    bool rekeyed = partner->current && partner->current->lane == context->lane;
    n32_partner_set_pending(partner, NULL);
    n32_partner_retire(partner);
    /* Keys that the peer has asked for again are current, and no longer draining. */
    n32_partner_forget(partner, context);
    partner->current = context;
    partner->failure[0] = '\0';
    n32_schedule_note_success(partner);
    n32_acquaintance_remember(partner);
    n32_partner_count(partner, rekeyed ? EVENT_REKEYED : EVENT_HANDSHAKE_DONE);
    LOG(LOG_INFO, rekeyed ? "n32 keys renewed" : "n32 context established", N32_LOG_PARTNER(partner),
        LOG_STRING("security", security_mode_name(context->security)),
        LOG_STRING("role", context->initiator ? "initiator" : "responder"),
        LOG_STRING("cipher", context->keys ? prins_suite_name(context->suite) : ""));
}

static void expire_pending(void *data)
{
    n32_partner *partner = data;
    if (partner->pending->keys) {
        n32_partner_establish(partner, n32_context_retain(partner->pending));
    } else {
        n32_partner_set_pending(partner, NULL);
        n32_partner_count(partner, EVENT_HANDSHAKE_FAILED);
        n32_partner_note_failure(partner, "the peer left its handshake unfinished", (slice){0});
    }
    n32_partner_settle(partner);
}

void n32_partner_set_pending(n32_partner *partner, n32_context *context)
{
    n32_context_release(partner->pending);
    partner->pending = context;
    if (context)
        timer_start(&partner->pending_timer, partner->n32c->control,
                    context->keys ? POLICY_PATIENCE : PENDING_TIMEOUT, expire_pending, partner);
    else
        timer_stop(&partner->pending_timer);
}

static bool has_id(const n32_context *context, slice id, bool local)
{
    return context && slice_equal_caseless(local ? context->local_id : context->remote_id, id);
}

const n32_context *n32_partner_find_context(const n32_partner *partner, slice id, bool local)
{
    const n32_context *live[] = {partner->pending, partner->current, partner->attempt.agreed};
    for (size_t i = 0; i < COUNT_OF(live); i++)
        if (has_id(live[i], id, local))
            return live[i];
    for (size_t i = 0; i < N32_DRAINING_CONTEXTS; i++)
        if (has_id(partner->draining[i], id, local))
            return partner->draining[i];
    return NULL;
}

void n32_partner_note_failure(n32_partner *partner, const char *cause, slice remark)
{
    log_level level = strcmp(partner->failure, cause) == 0 ? LOG_DEBUG : LOG_WARNING;
    LOG(level, "n32 peer unavailable", N32_LOG_PARTNER(partner), LOG_STRING("cause", cause),
        LOG_MASKED("peer_detail", remark));
    slice_store(slice_of(cause), partner->failure, sizeof(partner->failure));
}

void n32_partner_count(const n32_partner *partner, peer_event event)
{
    metrics_count_event(metrics_for_peer(partner->n32c->metrics, partner->instance->peer->name), event);
}
