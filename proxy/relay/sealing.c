#include "relay/sealing.h"

#include "relay/headers.h"
#include "relay/selection.h"
#include "relay/target.h"

size_t sealing_largest_body(const config *config)
{
    return config->limits.flattened / 3 * 4 + 65536; /* base64url, and room for the rest and for patches */
}

prins_channel sealing_channel(const transaction *t)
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

/* We seal an outbound request, or the response to an inbound one. */
static const message *inner_message(const transaction *t)
{
    return t->direction == DIRECTION_OUTBOUND ? &t->request : &t->response;
}

static step give_up(transaction *t)
{
    if (t->direction == DIRECTION_OUTBOUND)
        return STEP_REFUSE;
    /* If not even our own refusal can be protected, it goes as an outer error. */
    t->answers_sealed = t->refusal == REASON_NONE;
    if (t->fault.reason == REASON_OUT_OF_MEMORY)
        return STEP_REFUSE;
    /* A refusal that spelled the name out could not be protected either. */
    if (t->fault.reason == REASON_RESERVED_NAME)
        fault_set(&t->fault, REASON_RESERVED_NAME,
                  "it contains the name that PRINS reserves for the index of an encrypted value");
    return transaction_refuse(t, REASON_BAD_RESPONSE, "the answer can't be protected: %s", t->fault.detail);
}

step sealing_begin_request(transaction *t)
{
    const uri *n32f = &t->context->n32f;
    t->forward = (message){.method = SLICE("POST"), .scheme = n32f->scheme, .authority = n32f->authority};
    t->sealed_content = &t->request_content;
    return target_join_path(n32f->path, N32F_PROCESS_PATH, t->arena, &t->forward.path, &t->fault) &&
                   transaction_read_request_content(t)
               ? STEP_SELECT
               : STEP_REFUSE;
}

step sealing_begin_response(transaction *t)
{
    content *body = ARENA_NEW(t->arena, content);
    t->forward = (message){.status = 200};
    t->sealed_content = body;
    return (body || FAIL_MEMORY(&t->fault)) &&
                   content_read(&t->response, t->config->limits.content, t->arena, body, &t->fault)
               ? STEP_SELECT
               : give_up(t);
}

step sealing_select(transaction *t)
{
    return selection_make(t, inner_message(t), t->sealed_content, &t->selected) ? STEP_SEAL : give_up(t);
}

step sealing_seal(transaction *t)
{
    prins_channel channel = sealing_channel(t);
    const message *inner = inner_message(t);
    message *outer = &t->forward;
    if (!prins_protect(&channel, inner, t->sealed_content, &t->selected, &t->message_id, t->arena,
                       &outer->body, &t->fault) ||
        !message_add_header(outer, t->arena, SLICE("content-type"), SLICE("application/json"), &t->fault))
        return give_up(t);
    watch_key_wear(t);
    if (!copy_priority(t, inner, &t->selected, outer))
        return give_up(t);
    return t->direction == DIRECTION_OUTBOUND ? STEP_CALL_PEER : STEP_RESPOND;
}
