#include "n32/schedule.h"

#include "n32/acquaintance.h"
#include "n32/initiator.h"
#include "n32/policies.h"

/* In milliseconds, but for the count. */
enum {
    FIRST_RETRY = 100,
    URGENT_RETRY = 1000, /* the longest back-off while requests wait */
    IDLE_RETRY = 2000,
    SLOW_RETRY = 5000, /* after SLOW_AFTER_FAILURES */
    SLOW_AFTER_FAILURES = 30,
    HURRIED_RETRY = 500,   /* the shortest gap between the attempts that requests prompt */
    DOUBT_INTERVAL = 2000, /* and between the handshakes that N32-f errors prompt */
    REKEY_INTERVAL = 500,  /* keeps a context among the draining ones for some seconds at least */
};

static const uint64_t NEVER = UINT64_MAX;

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static bool wants_context(const n32_partner *partner)
{
    if (partner->dormant && partner->needed_until <= n32_now())
        return false;
    return partner->instance->peer->initiate || partner->doubted || n32_acquaintance_exists(partner);
}

static uint64_t rekeying_time(const n32_partner *partner)
{
    const n32_context *context = partner->current;
    uint64_t age = partner->instance->peer->prins.rekey_after;
    if (partner->worn)
        return context->keyed_at + REKEY_INTERVAL;
    if (age == 0)
        return NEVER;
    /* The side that made the keys goes a little earlier, so that equal settings do not collide. */
    return context->keyed_at + later(context->initiator ? age - age / 16 : age, REKEY_INTERVAL);
}

static n32_attempt_kind next_attempt(n32_partner *partner, uint64_t *due)
{
    *due = 0;
    if (partner->n32c->closing || partner->attempt.kind != N32_ATTEMPT_NONE || partner->pending)
        return N32_ATTEMPT_NONE;
    if (!partner->current)
        return wants_context(partner) ? N32_ATTEMPT_HANDSHAKE : N32_ATTEMPT_NONE;
    if (partner->doubted)
        return N32_ATTEMPT_HANDSHAKE;
    if (partner->current->security != SECURITY_PRINS)
        return N32_ATTEMPT_NONE;
    uint64_t rekeying = rekeying_time(partner);
    if (rekeying > n32_now() && (partner->intermediary_owed || n32_policy_is_owed(partner)))
        return N32_ATTEMPT_UPDATE;
    *due = rekeying;
    return rekeying == NEVER ? N32_ATTEMPT_NONE : N32_ATTEMPT_REKEY;
}

static void review(void *data)
{
    n32_partner *partner = data;
    loop *control = partner->n32c->control;
    n32_policy_refresh_twin(partner);
    if (!n32_partner_publish(partner)) {
        timer_start(&partner->plan_timer, control, FIRST_RETRY, review, partner);
        return;
    }
    uint64_t due;
    n32_attempt_kind kind = next_attempt(partner, &due);
    if (kind == N32_ATTEMPT_NONE)
        return;
    uint64_t now = n32_now();
    due = later(due, partner->not_before);
    if (due > now) {
        timer_start(&partner->plan_timer, control, due - now, review, partner);
        return;
    }
    partner->attempted_at = now;
    if (partner->doubted)
        partner->next_doubt_at = now + DOUBT_INTERVAL;
    n32_initiator_start(partner, kind);
    n32_partner_settle(partner);
}

void n32_schedule_review(n32_partner *partner)
{
    timer_start(&partner->plan_timer, partner->n32c->control, 0, review, partner);
}

void n32_schedule_note_success(n32_partner *partner)
{
    partner->doubted = partner->worn = partner->dormant = partner->defended_in_vain = false;
    partner->failures = 0;
    partner->not_before = partner->needed_until = 0;
}

void n32_schedule_note_failure(n32_partner *partner)
{
    uint64_t now = n32_now();
    uint64_t longest = partner->failures < SLOW_AFTER_FAILURES ? IDLE_RETRY : SLOW_RETRY;
    if (partner->needed_until > now)
        longest = URGENT_RETRY;
    uint64_t wait = earlier((uint64_t)FIRST_RETRY << earlier(partner->failures, 8), longest);
    partner->failures++;
    /* The clock's low digits are random enough to spread out many partners' attempts. */
    partner->not_before = now + wait - clock_now() % (wait / 4);
}

void n32_schedule_pause(n32_partner *partner, uint64_t milliseconds)
{
    partner->attempted_at = n32_now();
    partner->not_before = partner->attempted_at + milliseconds;
}

static void note_need(n32_partner *partner)
{
    partner->needed_until = n32_now() + partner->n32c->config->limits.request_timeout;
    partner->not_before = earlier(partner->not_before, partner->attempted_at + HURRIED_RETRY);
}

/* Nothing vouches for the doubt, so the context stays in use until the peer itself agrees to a new one. */
static void note_doubt(n32_partner *partner)
{
    if (!partner->doubted) {
        partner->doubted = true;
        partner->failures = 0;
        partner->not_before = later(n32_now(), partner->next_doubt_at);
    } else if (partner->failures > 0) {
        note_need(partner);
    }
}

static void note_working(n32_partner *partner)
{
    if (partner->failure[0])
        LOG(LOG_INFO, "n32 peer available again", N32_LOG_PARTNER(partner));
    partner->failure[0] = '\0';
    partner->doubted = false;
}

void n32_schedule_take_hint(n32_partner *partner, uint64_t serial, n32_hint hint)
{
    const n32_context *current = partner->current;
    if (current && (hint == N32_HINT_NEEDED ? !partner->failure[0] : serial && serial != current->serial))
        return;
    if (!current && hint != N32_HINT_NEEDED)
        return;
    if (hint == N32_HINT_UNREACHABLE && !partner->failure[0])
        n32_partner_note_failure(partner, "no N32-f connection can be made", (slice){0});
    switch (hint) {
    case N32_HINT_NEEDED:
        if (current)
            note_doubt(partner);
        else
            note_need(partner);
        break;
    case N32_HINT_UNREACHABLE:
    case N32_HINT_CONTEXT_LOST:
        note_doubt(partner);
        break;
    case N32_HINT_KEYS_WORN:
        partner->worn = true;
        break;
    case N32_HINT_WORKING:
        note_working(partner);
        break;
    }
    n32_partner_settle(partner);
}

void n32c_renew(n32c *n32c, const config_instance *instance)
{
    n32_partner *partner = n32c_find_partner(n32c, instance->fqdn);
    if (!partner)
        return;
    if (partner->current && partner->current->security == SECURITY_PRINS)
        partner->worn = true;
    else
        partner->doubted = true;
    partner->dormant = false;
    partner->not_before = 0;
    n32_schedule_review(partner);
}
