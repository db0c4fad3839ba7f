/* The steps of a request from an NF of ours, up to its being sent to a partner. */
#include "prins/placeholder.h"
#include "relay/choice.h"
#include "relay/headers.h"
#include "relay/learning.h"
#include "relay/overload.h"
#include "relay/sealing.h"
#include "relay/target.h"
#include "runtime/trust.h"
#include "screening/topology.h"

/* TS 29.500 6.1.4.3.3: a telescopic FQDN outranks 3gpp-Sbi-Target-apiRoot. */
static bool read_any_target(transaction *t)
{
    slice foreign;
    if (!telescope_restore_authority(t->relay->shared.telescope, t->config, t->request.authority, t->arena,
                                     &foreign, &t->fault))
        return false;
    if (foreign.size == 0)
        return target_read(t);
    t->request.authority = foreign;
    return target_read_authority(t);
}

/* In TLS mode such a request would reach the partner's SEPP as if this SEPP had made it. */
static bool check_not_n32(transaction *t)
{
    slice path = t->request.path;
    buffer decoded = buffer_in(t->arena);
    if (slice_find_byte(path, '%') != SLICE_NOT_FOUND) {
        uri_append_decoded(&decoded, path);
        if (!buffer_finish(&decoded, &path, &t->fault))
            return false;
    }
    while (path.size) {
        slice segment = slice_cut(&path, '/');
        if (slice_equal_caseless(segment, SLICE("n32c-handshake")) ||
            slice_equal_caseless(segment, SLICE("n32f-forward")))
            return FAIL(&t->fault, REASON_FORBIDDEN, "the N32 APIs are for SEPPs, not for NFs");
    }
    return true;
}

step outbound_read_target(transaction *t)
{
    t->request = t->exchange->request;
    if (!read_any_target(t) || !check_not_n32(t) || !headers_relay_request(t))
        return STEP_REFUSE;
    if (learning_is_notification(t))
        return learning_take_notification(t);
    if (!headers_origin_is_among(&t->request, t->config->plmns))
        return transaction_refuse(t, REASON_ORIGIN_MISMATCH,
                                  "3gpp-Sbi-Originating-Network-Id is not one of this SEPP's PLMNs");
    if (!headers_add_origin(t, t->config->plmns) ||
        !carried_policy_read(&t->relay->carried_policies, &t->request, t->arena, &t->carried_policy,
                             &t->fault))
        return STEP_REFUSE;
    return STEP_ROUTE;
}

step outbound_route(transaction *t)
{
    plmn id;
    if (!t->named_by_api_root && slice_equal_caseless(t->target.host, slice_of(t->config->fqdn)))
        return transaction_refuse(t, REASON_NO_TARGET,
                                  "the request names no target: set 3gpp-Sbi-Target-apiRoot");
    if (plmn_host_is_snpn(t->target.host))
        return transaction_refuse(t, REASON_NOT_SUPPORTED,
                                  "the target is in an SNPN, and SNPNs are not supported");
    if (!plmn_from_host(t->target.host, &id))
        return transaction_refuse(t, REASON_NO_TARGET,
                                  "no route: the target, given by %s, is not a name under "
                                  "mnc<MNC>.mcc<MCC>.3gppnetwork.org",
                                  t->named_by_api_root ? "3gpp-Sbi-Target-apiRoot"
                                                       : ":authority for want of 3gpp-Sbi-Target-apiRoot");
    const config_peer *peer = config_find_peer_by_plmn(t->config, id);
    if (!peer)
        return transaction_refuse(t, REASON_NO_ROUTE, "no peer serves PLMN %s-%s (mnc%s.mcc%s)%s", id.mcc,
                                  id.mnc + (id.mnc[0] == '0'), id.mnc, id.mcc,
                                  plmn_list_contains(t->config->plmns, id) ? ", which is our own" : "");
    if (!transaction_set_peer(t, peer))
        return STEP_REFUSE;
    if (!headers_purpose_is_among(&t->request, peer->purposes))
        return transaction_refuse(t, REASON_PURPOSE_REFUSED,
                                  "the request's purpose is not configured for peer %s", peer->name);
    return overload_admit(t, &t->request) ? STEP_AWAIT_CONTEXT : STEP_REFUSE;
}

step outbound_await_context(transaction *t)
{
    switch (choice_make(t)) {
    case CHOICE_MADE:
        return STEP_SEND_TO_PEER;
    case CHOICE_REFUSED:
        return STEP_REFUSE;
    default:
        for (size_t i = 0; i < t->peer->instance_count; i++)
            n32c_hint(t->relay->shared.n32c, &t->peer->instances[i], 0, N32_HINT_NEEDED);
        return transaction_await_publication(t, STEP_ROUTE);
    }
}

static http_endpoint peer_endpoint(const transaction *t)
{
    const uri *n32f = &t->context->n32f;
    http_endpoint endpoint = {
        .host = n32f->host,
        .port = n32f->port,
        .lane = t->context->lane,
        .ping_interval = t->context->ping_interval,
    };
    if (!uri_is_https(n32f))
        return endpoint;
    endpoint.tls = t->config->n32.client_tls;
    bool announced = t->context->n32f_fqdn.size && slice_equal_caseless(n32f->host, t->context->n32f_fqdn);
    slice fqdn = slice_of(t->instance->fqdn);
    endpoint.accepted[0] = (tls_identity){t->peer->roots, announced ? n32f->host : fqdn};
    if (t->context->n32f_fqdn.size)
        endpoint.accepted[1] = (tls_identity){t->peer->roots, announced ? fqdn : t->context->n32f_fqdn};
    if (t->context->security == SECURITY_PRINS && t->peer->intermediary_roots) {
        slice id = t->peer->intermediary->id;
        endpoint.accepted[2] = (tls_identity){t->peer->intermediary_roots,
                                              trust_name_is_within(n32f->host, id) ? n32f->host : id};
    }
    return endpoint;
}

static bool prepare_for_tls_mode(transaction *t)
{
    const n32_context *context = t->context;
    if (!uri_is_https(&context->n32f))
        return FAIL(&t->fault, REASON_PEER_UNREACHABLE,
                    "TLS mode was negotiated with peer %s, but its n32f is http", t->peer->name);
    /* TS 29.500 6.10.8.2 makes no exception for TLS mode. */
    if (placeholder_is_member(&t->request, t->config->limits.content, t->arena))
        return FAIL(&t->fault, REASON_RESERVED_NAME, "the message contains " PLACEHOLDER_NAME);
    if (!(context->target_api_root ? target_forward_through(t, &context->n32f) : target_forward_directly(t)))
        return false;
    return context->remote_handshake_id.size == 0 ||
           message_add_header(&t->forward, t->arena, HEADER_HANDSHAKE_ID, context->remote_handshake_id,
                              &t->fault);
}

step outbound_send(transaction *t)
{
    step instead;
    if (learning_is_on(t) && !learning_find_policy(t, STEP_ROUTE, &instead))
        return instead;
    if (!topology_hide(t, &t->request))
        return STEP_REFUSE;
    if (t->context->security == SECURITY_PRINS)
        return sealing_begin_request(t);
    return prepare_for_tls_mode(t) ? STEP_CALL_PEER : STEP_REFUSE;
}

step outbound_call(transaction *t)
{
    http_endpoint endpoint = peer_endpoint(t);
    size_t response_limit = t->context->security == SECURITY_PRINS ? sealing_largest_body(t->config) : 0;
    return transaction_call(t, &endpoint, response_limit, STEP_HEAR_FROM_PEER);
}
