#include "relay/opening.h"

#include "relay/sealing.h"
#include "relay/selection.h"
#include "relay/target.h"

bool opening_read_envelope(transaction *t, const message *outer)
{
    slice body = outer->body;
    slice coding = slice_trim(message_header(outer, SLICE("content-encoding")));
    if (slice_equal_caseless(coding, SLICE("gzip"))) {
        if (!gzip_inflate(body, sealing_largest_body(t->config), t->arena, &body, &t->fault))
            return false;
    } else if (coding.size && !slice_equal_caseless(coding, SLICE("identity"))) {
        return FAIL(&t->fault, REASON_MEDIA_TYPE, "the only content coding on N32-f is gzip");
    }
    return prins_envelope_read(body, t->config->limits.content, t->arena, &t->envelope, &t->fault);
}

void opening_report(transaction *t, n32_error_report report)
{
    report.context_id = t->context->remote_id;
    report.message_id = slice_of(t->message_id.text);
    report.reason = t->fault.reason;
    n32c_report(t->relay->shared.n32c, t->instance, &report);
}

static bool unprotect(transaction *t, const prins_message_id *request_id)
{
    prins_channel channel = sealing_channel(t);
    policy_query policies = selection_own_policies(t);
    prins_opened *opened = t->opened = ARENA_NEW(t->arena, prins_opened);
    if (!opened)
        return FAIL_MEMORY(&t->fault);
    if (prins_unprotect(&channel, &t->envelope, request_id, &policies, t->arena, opened, &t->fault)) {
        if (opened->patch_count)
            metrics_count_event(t->partner->metrics, EVENT_PATCH_APPLIED);
        return true;
    }
    reason why = t->fault.reason;
    if (why == REASON_INTEGRITY || why == REASON_REPLAY || why == REASON_RECONSTRUCTION ||
        why == REASON_PATCH_SIGNATURE || why == REASON_PATCH_FORBIDDEN)
        opening_report(t, (n32_error_report){.failed_intermediary = opened->failed_intermediary,
                                             .reconstruction_reason = opened->reconstruction_reason,
                                             .failed_attribute = opened->failed_attribute});
    return false;
}

static bool check_protection(transaction *t)
{
    const char *field = NULL;
    if (selection_check_received(t, t->opened, &field))
        return true;
    if (field)
        opening_report(t, (n32_error_report){.mismatched_parameter = field});
    return false;
}

step opening_open_request(transaction *t)
{
    t->message_id = t->envelope.message_id;
    if (!unprotect(t, NULL)) {
        /* A limit that the rebuilt message breaks is the NF's business, and not the carrier's. */
        t->answers_sealed = t->opened && t->opened->authentic &&
                            (t->fault.reason == REASON_TOO_LARGE || t->fault.reason == REASON_TOO_COMPLEX);
        return STEP_REFUSE;
    }
    t->request = t->opened->message;
    t->request_content = t->opened->content;
    t->request_content_is_read = true;
    t->came_encrypted = t->opened->encrypted;
    return STEP_CHECK_REQUEST;
}

step opening_check_request(transaction *t)
{
    if (!policy_collect_secrets(&t->request, &t->request_content, &t->came_encrypted, t->arena, &t->secrets,
                                &t->fault))
        return STEP_REFUSE;
    t->answers_sealed = true;
    if (!target_read_authority(t) || !check_protection(t))
        return STEP_REFUSE;
    transaction_set_deadline(t, &t->request);
    return STEP_ACCEPT;
}

/* The NF's request was not at fault, so it gets a 502 whatever the reason. */
static step discard_response(transaction *t)
{
    if (t->fault.reason == REASON_OUT_OF_MEMORY)
        return STEP_REFUSE;
    return transaction_refuse(t, REASON_BAD_RESPONSE, "the response from peer %s was discarded (%s): %s",
                              t->peer->name, reason_describe(t->fault.reason)->label, t->fault.detail);
}

step opening_begin_response(transaction *t)
{
    return opening_read_envelope(t, &t->call.response) ? STEP_OPEN_RESPONSE : discard_response(t);
}

step opening_open_response(transaction *t)
{
    if (!unprotect(t, &t->message_id))
        return discard_response(t);
    t->response = t->opened->message;
    return STEP_CHECK_RESPONSE;
}

step opening_check_response(transaction *t)
{
    return check_protection(t) ? STEP_PASS_ON : discard_response(t);
}
