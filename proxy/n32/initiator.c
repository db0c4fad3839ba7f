#include "n32/initiator.h"

#include "n32/schedule.h"
#include "n32/terms.h"

enum {
    ANSWER_TIMEOUT = 5000,
    OPTIONAL_ANSWER_TIMEOUT = 2000, /* requests wait meanwhile, and the peer may never answer */
    COLLISION_PAUSE = 1000,
};

void n32_initiator_abandon(n32_partner *partner)
{
    n32_attempt *attempt = &partner->attempt;
    if (attempt->kind == N32_ATTEMPT_NONE)
        return;
    n32_call_cancel(attempt->call);
    http_client_close_lane(partner->n32c->client, attempt->lane);
    n32_context_release(attempt->agreed);
    *attempt = (n32_attempt){0};
}

buffer *n32_attempt_open_request(n32_partner *partner, n32_step step,
                                 void (*answered)(const n32_answer *answer, void *partner))
{
    n32_attempt *attempt = &partner->attempt;
    const n32_context *context = attempt->agreed ? attempt->agreed : partner->current;
    bool first = step == N32_STEP_CAPABILITY;
    bool optional = step > N32_STEP_SUITES && attempt->kind == N32_ATTEMPT_HANDSHAKE;
    n32_request request = {.instance = partner->instance,
                           .root = first ? &partner->instance->n32c : &context->n32c,
                           .operation = first ? "exchange-capability" : "exchange-params",
                           .lane = attempt->lane,
                           .timeout = optional ? OPTIONAL_ANSWER_TIMEOUT : ANSWER_TIMEOUT,
                           .answered = answered,
                           .data = partner};
    buffer *body = NULL;
    attempt->step = step;
    attempt->call = n32_call_create(partner->n32c, &request, &body);
    if (!attempt->call) {
        fault failure;
        (void)FAIL_MEMORY(&failure);
        n32_attempt_fail(partner, &failure, NULL);
    }
    return body;
}

/* N32-f may well work while N32-c does not, so this is no failure of the link. */
static void note_renewal_failure(n32_partner *partner, const fault *fault, const n32_answer *answer)
{
    LOG(partner->failures ? LOG_DEBUG : LOG_WARNING, "n32 keys not renewed", N32_LOG_PARTNER(partner),
        LOG_STRING("cause", fault->detail));
    /* A peer that takes no new keys by themselves, or has lost the context, gets a whole handshake. */
    if (answer && n32_answer_is_final(answer))
        partner->doubted = true;
}

void n32_attempt_fail(n32_partner *partner, const fault *fault, const n32_answer *answer)
{
    n32_attempt attempt = partner->attempt;
    n32_initiator_abandon(partner);
    if (attempt.overtaken)
        return;
    partner->defended_in_vain |= attempt.defended;
    if (answer && n32_answer_is_collision(answer)) {
        n32_schedule_pause(partner, COLLISION_PAUSE);
        return;
    }
    if (attempt.kind == N32_ATTEMPT_HANDSHAKE) {
        n32_partner_count(partner, EVENT_HANDSHAKE_FAILED);
        n32_partner_note_failure(partner, fault->detail, answer ? answer->detail : (slice){0});
    } else if (attempt.kind == N32_ATTEMPT_REKEY) {
        note_renewal_failure(partner, fault, answer);
    }
    n32_schedule_note_failure(partner);
}

bool n32_attempt_agree(n32_partner *partner, const n32_context *draft, fault *fault)
{
    n32_context *context = n32_context_create(draft, fault);
    if (!context)
        return false;
    n32_context_release(partner->attempt.agreed);
    partner->attempt.agreed = context;
    return true;
}

void n32_attempt_finish(n32_partner *partner)
{
    n32_context *agreed = n32_context_retain(partner->attempt.agreed);
    bool incomplete = partner->attempt.incomplete;
    n32_initiator_abandon(partner);
    if (agreed)
        n32_partner_establish(partner, agreed);
    if (incomplete)
        n32_schedule_note_failure(partner);
    else
        partner->failures = 0;
}

static bool take_capability(n32_partner *partner, const n32_answer *answer, fault *fault)
{
    arena *arena = answer->body.arena;
    n32_capability theirs;
    n32_context draft = {.initiator = true, .n32c = answer->root};
    if (!answer->body.root)
        return FAIL(fault, REASON_BAD_RESPONSE, "the answer is not a JSON object");
    return n32_capability_read_response(&answer->body, &theirs, fault) &&
           n32_certificate_plmns(answer->session, arena, &draft.certificate_plmns, fault) &&
           n32_terms_agree(partner, &theirs, arena, &draft, fault) &&
           n32_attempt_agree(partner, &draft, fault);
}

/* The context that comes of a redirect to another instance is that instance's. */
static void turn_to_sibling(const n32_partner *partner, const config_instance *instance)
{
    n32_partner *sibling = n32c_find_partner(partner->n32c, instance->fqdn);
    if (sibling)
        n32_schedule_take_hint(sibling, 0, N32_HINT_NEEDED);
}

static void receive_capability(const n32_answer *answer, void *data)
{
    n32_partner *partner = data;
    partner->attempt.call = NULL;
    fault failure;
    if (answer->failure) {
        n32_attempt_fail(partner, answer->failure, answer);
    } else if (!take_capability(partner, answer, &failure)) {
        fault_prefix(&failure, "exchange-capability: ");
        n32_attempt_fail(partner, &failure, answer);
    } else if (partner->attempt.agreed->security == SECURITY_TLS) {
        n32_attempt_finish(partner);
    } else {
        /* TS 29.573 5.2.2: by agreeing, the peer has given up the old context and any handshake of its own.
         */
        partner->attempt.overtaken = false;
        n32_partner_set_pending(partner, NULL);
        n32_partner_retire(partner);
        partner->intermediary_owed = partner->instance->peer->intermediary != NULL;
        partner->policy_digest = 0;
        n32_attempt_exchange_suites(partner);
    }
    n32_partner_settle(partner);
    if (answer->sibling)
        turn_to_sibling(partner, answer->sibling);
}

static void exchange_capability(n32_partner *partner)
{
    buffer *body = n32_attempt_open_request(partner, N32_STEP_CAPABILITY, receive_capability);
    if (!body)
        return;
    n32_capability_append_request(body, partner->n32c->config, partner->instance->peer,
                                  slice_of(partner->handshake_id.text));
    n32_call_send(partner->attempt.call);
}

void n32_initiator_start(n32_partner *partner, n32_attempt_kind kind)
{
    partner->attempt = (n32_attempt){.kind = kind, .lane = n32_unique_number()};
    if (kind == N32_ATTEMPT_HANDSHAKE)
        exchange_capability(partner);
    else if (kind == N32_ATTEMPT_REKEY)
        n32_attempt_exchange_suites(partner);
    else
        n32_attempt_exchange_options(partner, N32_STEP_SUITES);
}

static bool sorts_first(const n32_partner *partner)
{
    return n32_name_compare(slice_of(partner->n32c->config->fqdn), slice_of(partner->instance->fqdn)) < 0;
}

static bool refuse_crossing(n32_step step, fault *fault)
{
    return FAIL(fault, step == N32_STEP_CAPABILITY ? REASON_HANDSHAKE_ONGOING : REASON_PARAMETER_COLLISION,
                "this SEPP has an exchange of its own under way, which goes on");
}

/* Whether the peer's request and our attempt are after the same thing. */
static bool contends(const n32_attempt *attempt, n32_step step)
{
    if (step == N32_STEP_CAPABILITY)
        return attempt->kind == N32_ATTEMPT_HANDSHAKE;
    return attempt->kind != N32_ATTEMPT_UPDATE && attempt->step != N32_STEP_CAPABILITY;
}

bool n32_initiator_give_way(n32_partner *partner, n32_step step, fault *fault)
{
    n32_attempt *attempt = &partner->attempt;
    if (attempt->kind == N32_ATTEMPT_NONE)
        return true;
    /* An attempt that is stuck connecting is unknown to the peer, and has crossed nothing. */
    bool known = attempt->agreed || n32_call_is_out(attempt->call);
    /* The peer has a context to refer to a moment before our handshake has given us one. */
    if (step != N32_STEP_CAPABILITY && attempt->agreed && !partner->pending && !partner->current)
        return refuse_crossing(step, fault);
    if (step > N32_STEP_SUITES)
        return !(known && attempt->step == step && sorts_first(partner)) || refuse_crossing(step, fault);
    bool contested = known && contends(attempt, step);
    /* We insist only once: if that attempt came to nothing, it is the peer's turn. */
    if (contested && sorts_first(partner) && !partner->defended_in_vain) {
        attempt->defended = true;
        return refuse_crossing(step, fault);
    }
    /* A request that the peer may yet agree to is seen through, or the peer would wait for the rest. */
    bool unanswered = contested && !sorts_first(partner) && attempt->step <= N32_STEP_SUITES;
    if (unanswered || (known && attempt->step == N32_STEP_CAPABILITY && step == N32_STEP_SUITES))
        attempt->overtaken = true;
    else
        n32_initiator_abandon(partner);
    return true;
}
