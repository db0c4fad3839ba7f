/* The peer's exchange-params (TS 29.573 5.2.3). A request that fails changes nothing, unless it shows a
 * policy that the settings refuse. */
#include "n32/channel.h"
#include "n32/initiator.h"
#include "n32/policies.h"
#include "n32/responder.h"
#include "n32/termination.h"
#include "n32/terms.h"

static n32_step step_of(const n32_parameters *theirs)
{
    if (theirs->has_suites)
        return N32_STEP_SUITES;
    return theirs->policy.size ? N32_STEP_POLICY : N32_STEP_INTERMEDIARY;
}

static bool read_request(const n32_partner *partner, const n32_inquiry *inquiry, n32_parameters *out,
                         fault *fault)
{
    if (!n32_parameters_read(&inquiry->body, true, out, fault) ||
        !n32_check_sender(partner, out->sender, fault))
        return false;
    if (out->has_profiles)
        return FAIL(fault, REASON_PARAMETER_MISMATCH,
                    "named security profiles are not supported: send protectionPolicyInfo");
    return out->has_suites || !out->has_signatures ||
           FAIL(fault, REASON_MISSING_FIELD, "jweCipherSuiteList is missing");
}

/* The id to answer an optional exchange with. The peer may name a context that new keys have just replaced,
 * and some name it by our id. */
static bool identify(const n32_partner *partner, const n32_context *draft, slice id, slice *local_id,
                     fault *fault)
{
    const n32_context *named = n32_partner_find_context(partner, id, false);
    if (!named)
        named = n32_partner_find_context(partner, id, true);
    if (draft->keys && (!named || named->lane != draft->lane))
        return FAIL(fault, REASON_CONTEXT_NOT_FOUND,
                    "n32fContextId is not that of the cipher-suite exchange");
    *local_id = draft->keys ? named->local_id : draft->local_id;
    return true;
}

static void append_answer(n32_partner *partner, const n32_parameters *theirs, const n32_context *draft,
                          slice local_id, buffer *out)
{
    n32_parameters_open(out, partner->n32c->config, local_id);
    if (theirs->has_suites)
        n32_parameters_append_selection(out, draft);
    /* A peer with no intermediary of its own has no way to ask for ours, so it comes with the suites too. */
    if (theirs->has_suites || theirs->intermediaries)
        n32_parameters_append_intermediary(out, partner->instance->peer->intermediary);
    if (theirs->policy.size) {
        n32_policy_text ours = n32_policy_for(partner);
        partner->policy_digest = ours.digest;
        n32_parameters_append_policy(out, false, ours.digest ? ours.json : theirs->policy);
    }
    buffer_append_byte(out, '}');
}

static bool commit(n32_partner *partner, const n32_context *draft, fault *fault)
{
    n32_context *context = n32_context_create(draft, fault);
    if (!context)
        return false;
    /* Where a mismatch is to stop traffic, none may slip out before the policy has had time to arrive. */
    bool awaits_policy = partner->instance->peer->prins.refuse_mismatch && !context->policy;
    if (partner->pending && (!context->keys || awaits_policy))
        n32_partner_set_pending(partner, context);
    else if (!partner->pending && context->serial == partner->current->serial)
        n32_partner_amend(partner, context);
    else
        n32_partner_establish(partner, context);
    return true;
}

bool n32_answer_parameters(n32_partner *partner, const n32_inquiry *inquiry, buffer *out, fault *fault)
{
    const config_peer *peer = partner->instance->peer;
    n32_parameters theirs;
    if (!read_request(partner, inquiry, &theirs, fault))
        return n32_responder_refuse(partner, fault);
    if (!n32_initiator_give_way(partner, step_of(&theirs), fault))
        return false;
    const n32_context *base = partner->pending ? partner->pending : partner->current;
    if (!base || base->security != SECURITY_PRINS)
        return FAIL(fault, REASON_CONTEXT_NOT_FOUND, "PRINS has not been agreed in exchange-capability");

    n32_context draft = n32_draft_of(base);
    slice local_id = {0};
    if (!theirs.has_suites && !identify(partner, &draft, theirs.context_id, &local_id, fault))
        return false;
    if (!n32_parameters_take_intermediaries(&inquiry->body, &theirs, &draft, fault))
        return n32_responder_refuse(partner, fault);
    if (!n32_policy_take(partner, theirs.policy, inquiry->body.arena, &draft, fault)) {
        if (fault->reason != REASON_PARAMETER_MISMATCH)
            return n32_responder_refuse(partner, fault);
        n32_termination_refuse_policy(partner, fault);
        return false;
    }
    if (theirs.has_suites) {
        if (!n32_channel_provide_keys(inquiry->channel, inquiry->master, peer, &theirs, &draft, fault))
            return n32_responder_refuse(partner, fault);
        draft.inner_portions = peer->prins.inner_portions && theirs.inner_portions;
        local_id = draft.local_id;
    }
    append_answer(partner, &theirs, &draft, local_id, out);
    return commit(partner, &draft, fault);
}
