/* Our exchange-params requests: one for each exchange, as TS 29.573 5.2.3 describes them. */
#include <openssl/crypto.h>

#include "n32/initiator.h"
#include "n32/parameters.h"
#include "n32/policies.h"
#include "n32/termination.h"
#include "n32/terms.h"

/* What the answers add to: the handshake's context, or else the one in use. */
static const n32_context *subject(const n32_partner *partner)
{
    return partner->attempt.agreed ? partner->attempt.agreed : partner->current;
}

static buffer *open_request(n32_partner *partner, n32_step step, slice context_id,
                            void (*answered)(const n32_answer *answer, void *partner))
{
    buffer *body = n32_attempt_open_request(partner, step, answered);
    if (body)
        n32_parameters_open(body, partner->n32c->config, context_id);
    return body;
}

static void send_request(n32_partner *partner, buffer *body)
{
    buffer_append_byte(body, '}');
    n32_call_send(partner->attempt.call);
}

static bool read_answer(const n32_partner *partner, const n32_answer *answer, n32_parameters *out,
                        fault *fault)
{
    if (!answer->body.root)
        return FAIL(fault, REASON_BAD_RESPONSE, "the answer is not a JSON object");
    return n32_parameters_read(&answer->body, false, out, fault) &&
           n32_check_sender(partner, out->sender, fault);
}

static void note_option_failure(const n32_partner *partner, const fault *fault, const n32_answer *answer)
{
    LOG(partner->failures ? LOG_DEBUG : LOG_WARNING, "optional n32 exchange failed", N32_LOG_PARTNER(partner),
        LOG_STRING("cause", fault->detail), LOG_MASKED("peer_detail", answer->detail));
}

/* Every attempt has a new connection and a new id, so these keys have never been derived before. A peer that
 * answers with our own id does no harm: the labels keep the two directions apart. */
static bool derive_keys(const n32_partner *partner, const n32_answer *answer, n32_context *draft,
                        fault *fault)
{
    if (!answer->session)
        return FAIL(fault, REASON_BAD_RESPONSE, "the connection closed before keys could be taken from it");
    uint8_t master[PRINS_MASTER_SIZE];
    bool derived = tls_export_key(answer->session, N32_MASTER_LABEL, master, sizeof(master), fault) &&
                   n32_draft_derive_keys(draft, master, partner->instance->peer->prins.kdf_id,
                                         answer->body.arena, fault);
    OPENSSL_cleanse(master, sizeof(master));
    return derived;
}

static bool take_suites(n32_partner *partner, const n32_answer *answer, fault *fault)
{
    const config_peer *peer = partner->instance->peer;
    n32_parameters theirs;
    n32_context draft = n32_draft_of(subject(partner));
    if (!read_answer(partner, answer, &theirs, fault) ||
        !n32_parameters_select_suite(&theirs, peer, &draft.suite, fault))
        return false;
    draft.initiator = true;
    draft.local_id = slice_of(partner->attempt.context_id.text);
    draft.remote_id = theirs.context_id;
    draft.inner_portions = peer->prins.inner_portions && theirs.inner_portions;
    if (!n32_parameters_take_intermediaries(&answer->body, &theirs, &draft, fault))
        note_option_failure(partner, fault, answer);
    return derive_keys(partner, answer, &draft, fault) && n32_attempt_agree(partner, &draft, fault);
}

static void receive_suites(const n32_answer *answer, void *data)
{
    n32_partner *partner = data;
    partner->attempt.call = NULL;
    fault failure;
    if (answer->failure) {
        n32_attempt_fail(partner, answer->failure, answer);
    } else if (!take_suites(partner, answer, &failure)) {
        fault_prefix(&failure, "exchange-params: ");
        n32_attempt_fail(partner, &failure, answer);
    } else if (partner->attempt.kind == N32_ATTEMPT_REKEY) {
        n32_attempt_finish(partner);
    } else {
        n32_attempt_exchange_options(partner, N32_STEP_SUITES);
    }
    n32_partner_settle(partner);
}

void n32_attempt_exchange_suites(n32_partner *partner)
{
    n32_id *id = &partner->attempt.context_id;
    fault failure;
    if (!n32_id_generate(id, &failure)) {
        n32_attempt_fail(partner, &failure, NULL);
        return;
    }
    buffer *body = open_request(partner, N32_STEP_SUITES, slice_of(id->text), receive_suites);
    if (!body)
        return;
    n32_parameters_append_offer(body, partner->instance->peer);
    send_request(partner, body);
}

static bool take_options(n32_partner *partner, const n32_answer *answer, fault *fault)
{
    if (answer->failure) {
        *fault = *answer->failure;
        if (partner->attempt.step == N32_STEP_POLICY && answer->status == 409 &&
            !n32_answer_is_collision(answer)) {
            fault->reason = REASON_PARAMETER_MISMATCH;
            n32_policy_note_mismatch(partner, fault->detail, answer->detail);
        }
        return false;
    }
    n32_parameters theirs;
    n32_context draft = n32_draft_of(subject(partner));
    if (!read_answer(partner, answer, &theirs, fault) ||
        !n32_parameters_take_intermediaries(&answer->body, &theirs, &draft, fault) ||
        !n32_policy_take(partner, theirs.policy, answer->body.arena, &draft, fault))
        return false;
    if (partner->attempt.agreed)
        return n32_attempt_agree(partner, &draft, fault);
    n32_context *amended = n32_context_create(&draft, fault);
    if (amended)
        n32_partner_amend(partner, amended);
    return amended != NULL;
}

static void refuse_policy(n32_partner *partner, const fault *mismatch)
{
    n32_termination_send(partner, subject(partner));
    n32_termination_refuse_policy(partner, mismatch);
}

static void receive_options(const n32_answer *answer, void *data)
{
    n32_partner *partner = data;
    n32_attempt *attempt = &partner->attempt;
    attempt->call = NULL;
    fault failure = {0};
    bool taken = take_options(partner, answer, &failure);
    bool mismatch = !taken && failure.reason == REASON_PARAMETER_MISMATCH;
    if (!taken && !mismatch)
        note_option_failure(partner, &failure, answer);

    if (!n32_answer_is_final(answer) || n32_answer_is_collision(answer))
        attempt->incomplete = true;
    else if (attempt->step == N32_STEP_INTERMEDIARY)
        partner->intermediary_owed = false;
    else
        partner->policy_digest = attempt->policy_digest;

    if (mismatch && partner->instance->peer->prins.refuse_mismatch)
        refuse_policy(partner, &failure);
    else if (!taken && attempt->overtaken)
        n32_initiator_abandon(partner);
    else
        n32_attempt_exchange_options(partner, attempt->step);
    n32_partner_settle(partner);
}

void n32_attempt_exchange_options(n32_partner *partner, n32_step done)
{
    bool intermediary = done < N32_STEP_INTERMEDIARY && partner->intermediary_owed;
    if (!intermediary && (done == N32_STEP_POLICY || !n32_policy_is_owed(partner))) {
        n32_attempt_finish(partner);
        return;
    }
    buffer *body = open_request(partner, intermediary ? N32_STEP_INTERMEDIARY : N32_STEP_POLICY,
                                subject(partner)->local_id, receive_options);
    if (!body)
        return;
    if (intermediary) {
        n32_parameters_append_intermediary(body, partner->instance->peer->intermediary);
    } else {
        n32_policy_text policy = n32_policy_for(partner);
        partner->attempt.policy_digest = policy.digest;
        n32_parameters_append_policy(body, true, policy.json);
    }
    send_request(partner, body);
}
