/* The step that ties an inbound N32-f request to its N32-c context (TS 29.573 5.3.2.1, 5.3.3.2). */
#include "relay/caller.h"
#include "relay/headers.h"
#include "relay/opening.h"
#include "relay/sealing.h"

static bool has_name(const trust_identity *caller, slice name)
{
    for (size_t i = 0; i < caller->name_count; i++)
        if (slice_equal_caseless(caller->names[i], name))
            return true;
    return false;
}

static bool may_use(const trust_identity *caller, const config_instance *instance, const n32_context *context)
{
    if (!caller->peer)
        return context->security == SECURITY_PRINS && caller->carries[instance->peer->index];
    return instance->peer == caller->peer &&
           (has_name(caller, slice_of(instance->fqdn)) || has_name(caller, context->n32f_fqdn));
}

/* TS 33.501 13.1.2: the certificate on N32-f names no PLMN that the one on N32-c did not. */
static bool claims_no_more(const trust_identity *caller, const n32_context *context)
{
    for (size_t i = 0; i < caller->name_count; i++) {
        plmn id;
        if (plmn_from_host(caller->names[i], &id) && !plmn_list_contains(context->certificate_plmns, id))
            return false;
    }
    return true;
}

static const n32_context *find_tls_context(const n32_link *link, const header *handshake_id)
{
    for (size_t i = 0; i <= N32_DRAINING_CONTEXTS; i++) {
        const n32_context *context = i == 0 ? link->current : link->draining[i - 1];
        if (context && context->security == SECURITY_TLS &&
            (!handshake_id ||
             slice_equal_caseless(slice_trim(handshake_id->value), context->local_handshake_id)))
            return context;
    }
    return NULL;
}

static void match_tls_mode(transaction *t, const trust_identity *caller)
{
    const message *request = &t->exchange->request;
    const header *handshake_id = message_find_header(request, HEADER_HANDSHAKE_ID);
    for (size_t i = 0; i < caller->instance_count; i++) {
        const config_instance *instance = caller->instances[i];
        const n32_context *context =
            find_tls_context(n32_view_link(t->state->snapshot.links, instance), handshake_id);
        if (!context || !may_use(caller, instance, context) || !claims_no_more(caller, context))
            continue;
        /* Where several SEPPs share the certificate, Via tells which one this is. */
        if (!t->context || headers_name_in_via(request, slice_of(instance->fqdn))) {
            t->instance = instance;
            t->context = context;
        }
    }
}

static void match_prins(transaction *t, const trust_identity *caller)
{
    const context_entry *entry = relay_state_find_context(t->state, t->envelope.context_id);
    if (entry && may_use(caller, entry->instance, entry->context)) {
        t->instance = entry->instance;
        t->context = entry->context;
    }
}

/* The peer may use a new context a moment before its answer to our handshake has reached the control loop. */
static bool context_may_come(const transaction *t, const trust_identity *caller)
{
    const config_instance *instances = caller->peer ? caller->peer->instances : t->config->instances;
    size_t count = caller->peer ? caller->peer->instance_count : t->config->instance_count;
    for (size_t i = 0; i < count; i++)
        if ((caller->peer || caller->carries[instances[i].peer->index]) &&
            n32_view_link(t->state->snapshot.links, &instances[i])->negotiating)
            return true;
    return false;
}

static step answer_options(transaction *t)
{
    t->response = (message){.status = 204};
    return message_add_header(&t->response, t->arena, SLICE("accept-encoding"), SLICE("gzip"), &t->fault)
               ? STEP_ANSWER
               : STEP_REFUSE;
}

step inbound_find_context(transaction *t)
{
    const message *outer = &t->exchange->request;
    const trust_identity *caller = caller_identify(t->relay, t->exchange->connection, &t->fault);
    if (!caller || (caller->peer && !transaction_set_peer(t, caller->peer)))
        return STEP_REFUSE;
    if (!slice_equal(outer->path, N32F_PROCESS_PATH)) {
        match_tls_mode(t, caller);
    } else if (slice_equal(outer->method, SLICE("OPTIONS"))) {
        return answer_options(t);
    } else if (!slice_equal(outer->method, SLICE("POST"))) {
        return transaction_refuse(t, REASON_METHOD_NOT_ALLOWED, "n32f-process takes POST and OPTIONS");
    } else {
        if (!t->envelope.parts && !opening_read_envelope(t, outer))
            return STEP_REFUSE;
        match_prins(t, caller);
    }
    if (t->context)
        return transaction_set_peer(t, t->instance->peer) ? STEP_UNWRAP : STEP_REFUSE;
    if (context_may_come(t, caller))
        return transaction_await_publication(t, STEP_FIND_CONTEXT);
    return transaction_refuse(t, REASON_CONTEXT_NOT_FOUND,
                              "no %s context matches this request and its certificate",
                              t->envelope.parts ? "PRINS" : "TLS-mode N32");
}
