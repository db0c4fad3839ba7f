/* The peer's exchange-capability (TS 29.573 5.2.2). */
#include "n32/responder.h"

#include "n32/initiator.h"
#include "n32/policies.h"
#include "n32/termination.h"
#include "n32/terms.h"

bool n32_responder_refuse(n32_partner *partner, const fault *fault)
{
    static log_throttle throttle;
    n32_partner_count(partner, EVENT_HANDSHAKE_FAILED);
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "n32 handshake refused", N32_LOG_PARTNER(partner),
            LOG_STRING("cause", fault->detail));
    /* Our own attempts say more about a link, and a context that works is none the worse. */
    if (!partner->current && !partner->instance->peer->initiate)
        slice_store(slice_of(fault->detail), partner->failure, sizeof(partner->failure));
    return false;
}

static bool tear_down(n32_partner *partner, const n32_capability *theirs, buffer *out, fault *fault)
{
    if (!n32_check_sender(partner, theirs->sender, fault))
        return n32_responder_refuse(partner, fault);
    n32_termination_accept(partner);
    n32_capability_append_teardown_response(out, partner->n32c->config);
    return true;
}

static bool begin(n32_partner *partner, const n32_context *draft, fault *fault)
{
    n32_context *context = n32_context_create(draft, fault);
    if (!context)
        return false;
    if (context->security == SECURITY_TLS) {
        n32_partner_establish(partner, context);
        return true;
    }
    n32_partner_retire(partner);
    n32_partner_set_pending(partner, context);
    /* It is for the initiator to ask for our intermediary and policy; we only follow up with changes. */
    partner->intermediary_owed = false;
    partner->policy_digest = n32_policy_for(partner).digest;
    return true;
}

bool n32_answer_capability(n32_partner *partner, const n32_inquiry *inquiry, buffer *out, fault *fault)
{
    n32_capability theirs;
    if (!n32_capability_read_request(&inquiry->body, &theirs, fault))
        return n32_responder_refuse(partner, fault);
    if (theirs.teardown)
        return tear_down(partner, &theirs, out, fault);
    if (partner->n32c->closing)
        return FAIL(fault, REASON_OVERLOADED, "this SEPP is shutting down");

    n32_context draft = {.n32c = partner->instance->n32c, .certificate_plmns = inquiry->certificate_plmns};
    if (!n32_terms_agree(partner, &theirs, inquiry->body.arena, &draft, fault))
        return n32_responder_refuse(partner, fault);
    n32_id id;
    if (!n32_id_generate(&id, fault) || !n32_initiator_give_way(partner, N32_STEP_CAPABILITY, fault))
        return false;
    if (draft.security == SECURITY_PRINS)
        draft.local_id = slice_of(id.text);
    n32_capability_append_response(out, partner->n32c->config, &theirs, &draft);
    return begin(partner, &draft, fault);
}
