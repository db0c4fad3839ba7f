#include "relay/sealing.h"

#include "relay/headers.h"
#include "relay/selection.h"
#include "relay/target.h"

size_t sealing_largest_body(const config *config)
{
    return config->limits.flattened / 3 * 4 + 65536; /* base64url, and room for the rest and for patches */
}

static prins_channel channel_of(const transaction *t)
{
    return (prins_channel){
        .cipher = t->relay->cipher,
        .keys = t->context->keys,
        .inner_portions = t->context->inner_portions,
        .index_base = t->peer->prins.index_base,
        .limits = t->config->limits.content,
        .flattened_limit = t->config->limits.flattened,
        .our_intermediary = t->peer->intermediary,
        .their_intermediaries = t->context->intermediaries,
        .their_intermediary_count = t->context->intermediary_count,
        .their_policy = t->context->policy,
    };
}

static void watch_key_wear(transaction *t)
{
    if (prins_keys_usage(t->context->keys) < t->peer->prins.rekey_after_messages)
        return;
    partner_sepp *sepp = relay_partner_sepp(t->relay, t->instance);
    if (sepp && sepp->worn_serial != t->context->serial) {
        sepp->worn_serial = t->context->serial;
        n32c_hint(t->relay->shared.n32c, t->instance, t->context->serial, N32_HINT_KEYS_WORN);
    }
}

/* Only a plain number that no policy encrypts is copied out, so that no secret can leave this way. */
static bool copy_priority(transaction *t, const message *inner, const portion_list *portions, message *outer)
{
    const header *priority = message_find_header(inner, HEADER_PRIORITY);
    uint64_t number;
    if (!priority || priority->value.size > 2 || !slice_to_number(priority->value, 31, &number))
        return true;
    for (size_t i = 0; i < portions->count; i++) {
        const portion *each = &portions->items[i];
        if (each->field == FIELD_HEADER && each->protection == PROTECT_ENCRYPT &&
            &inner->headers[each->index] == priority)
            return true;
    }
    return message_add_header(outer, t->arena, HEADER_PRIORITY, priority->value, &t->fault);
}

static bool seal(transaction *t, const message *inner, const content *content, message *outer)
{
    prins_channel channel = channel_of(t);
    portion_list portions;
    if (!selection_make(t, inner, content, &portions) ||
        !prins_protect(&channel, inner, content, &portions, &t->message_id, t->arena, &outer->body,
                       &t->fault) ||
        !message_add_header(outer, t->arena, SLICE("content-type"), SLICE("application/json"), &t->fault))
        return false;
    watch_key_wear(t);
    return copy_priority(t, inner, &portions, outer);
}

bool sealing_seal_request(transaction *t)
{
    const uri *n32f = &t->context->n32f;
    t->forward = (message){.method = SLICE("POST"), .scheme = n32f->scheme, .authority = n32f->authority};
    return target_join_path(n32f->path, N32F_PROCESS_PATH, t->arena, &t->forward.path, &t->fault) &&
           transaction_read_request_content(t) && seal(t, &t->request, &t->request_content, &t->forward);
}

bool sealing_seal_response(transaction *t, message *out)
{
    content body;
    *out = (message){.status = 200};
    return content_read(&t->response, t->config->limits.content, t->arena, &body, &t->fault) &&
           seal(t, &t->response, &body, out);
}

bool sealing_read_envelope(transaction *t, const message *outer)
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

void sealing_report(transaction *t, n32_error_report report)
{
    report.context_id = t->context->remote_id;
    report.message_id = slice_of(t->message_id.text);
    report.reason = t->fault.reason;
    n32c_report(t->relay->shared.n32c, t->instance, &report);
}

static bool unprotect(transaction *t, const prins_message_id *request_id, prins_opened *opened)
{
    prins_channel channel = channel_of(t);
    policy_query policies = selection_own_policies(t);
    if (prins_unprotect(&channel, &t->envelope, request_id, &policies, t->arena, opened, &t->fault)) {
        if (opened->patch_count)
            metrics_count_event(t->partner->metrics, EVENT_PATCH_APPLIED);
        return true;
    }
    reason why = t->fault.reason;
    if (why == REASON_INTEGRITY || why == REASON_REPLAY || why == REASON_RECONSTRUCTION ||
        why == REASON_PATCH_SIGNATURE || why == REASON_PATCH_FORBIDDEN)
        sealing_report(t, (n32_error_report){.failed_intermediary = opened->failed_intermediary,
                                             .reconstruction_reason = opened->reconstruction_reason,
                                             .failed_attribute = opened->failed_attribute});
    return false;
}

static bool check_protection(transaction *t, const prins_opened *opened)
{
    const char *field = NULL;
    if (selection_check_received(t, opened, &field))
        return true;
    if (field)
        sealing_report(t, (n32_error_report){.mismatched_parameter = field});
    return false;
}

bool sealing_open_request(transaction *t)
{
    prins_opened opened = {0};
    t->message_id = t->envelope.message_id;
    if (!unprotect(t, NULL, &opened)) {
        /* A limit that the rebuilt message breaks is the NF's business, and not the carrier's. */
        t->answers_sealed = opened.authentic &&
                            (t->fault.reason == REASON_TOO_LARGE || t->fault.reason == REASON_TOO_COMPLEX);
        return false;
    }
    t->request = opened.message;
    t->request_content = opened.content;
    t->request_content_is_read = true;
    t->came_encrypted = opened.encrypted;
    if (!policy_collect_secrets(&t->request, &opened.content, &opened.encrypted, t->arena, &t->secrets,
                                &t->fault))
        return false;
    t->answers_sealed = true;
    return target_read_authority(t) && check_protection(t, &opened);
}

bool sealing_open_response(transaction *t)
{
    prins_opened opened = {0};
    if (sealing_read_envelope(t, &t->call.response) && unprotect(t, &t->message_id, &opened)) {
        t->response = opened.message;
        if (check_protection(t, &opened))
            return true;
    }
    /* The NF's request was not at fault, so it gets a 502 whatever the reason. */
    if (t->fault.reason != REASON_OUT_OF_MEMORY)
        fault_set(&t->fault, REASON_BAD_RESPONSE, "the response from peer %s was discarded (%s): %s",
                  t->peer->name, reason_describe(t->fault.reason)->label, t->fault.detail);
    return false;
}
