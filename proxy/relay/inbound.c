/* The steps of a partner's request, from its context being known to its delivery and answer. */
#include "relay/delivery.h"
#include "relay/headers.h"
#include "relay/learning.h"
#include "relay/overload.h"
#include "relay/target.h"
#include "screening/screening.h"
#include "screening/topology.h"

/* TS 29.573 5.3.3.2.2: a peer may tie a new connection to its context with an OPTIONS request to us. */
static bool only_correlates(const transaction *t)
{
    const message *request = &t->exchange->request;
    uri named;
    if (!slice_equal(request->method, SLICE("OPTIONS")) ||
        message_find_header(request, HEADER_TARGET_API_ROOT))
        return false;
    return slice_equal(request->path, SLICE("*")) ||
           (uri_from_authority(request->scheme, request->authority, &named) &&
            delivery_is_own_name(t->config, named.host));
}

static bool take_plain_request(transaction *t)
{
    t->request = t->exchange->request;
    return target_read(t);
}

step inbound_unwrap(transaction *t)
{
    overload_heed(t, &t->exchange->request);
    if (!overload_admit(t, &t->exchange->request))
        return STEP_REFUSE;
    if (t->context->security == SECURITY_PRINS)
        return STEP_OPEN_REQUEST;
    if (!only_correlates(t))
        return take_plain_request(t) ? STEP_ACCEPT : STEP_REFUSE;
    t->response = (message){.status = 204};
    return STEP_ANSWER;
}

step inbound_accept(transaction *t)
{
    if (learning_is_notification(t))
        return learning_take_notification(t);
    if (!carried_policy_read(&t->relay->carried_policies, &t->request, t->arena, &t->carried_policy,
                             &t->fault))
        return STEP_REFUSE;
    carried_policy_strip(&t->request);
    return topology_restore_request(t) && headers_relay_request(t) && delivery_check_target(t) ? STEP_SCREEN
                                                                                               : STEP_REFUSE;
}

step inbound_deliver(transaction *t)
{
    /* Before delivery, so that the producer does not act on a request whose answer can't be sent. */
    step instead;
    if (learning_is_on(t) && !learning_find_policy(t, STEP_DELIVER, &instead))
        return instead;
    if (!screening_route(t) || !screening_vouch_for_roamer(t))
        return STEP_REFUSE;
    if (t->context->plmns.count == 1 && !headers_add_origin(t, t->context->plmns))
        return STEP_REFUSE;
    if (t->config->sbi.telescopic &&
        !telescope_rewrite(t->relay->shared.telescope, t->config, &t->request, t->arena, &t->fault))
        return STEP_REFUSE;
    http_endpoint endpoint;
    return delivery_prepare(t, &endpoint) ? transaction_call(t, &endpoint, 0, STEP_HEAR_FROM_NF)
                                          : STEP_REFUSE;
}

step inbound_hear(transaction *t)
{
    if (t->call_failed)
        return STEP_REFUSE;
    t->response = t->call.response;
    if (!headers_relay_response(t))
        return STEP_REFUSE;
    screening_note_response(t);
    if (!topology_hide(t, &t->response))
        return STEP_REFUSE;
    if (t->grant && !grant_answer(t->grant, &t->request, &t->response, t->arena, &t->fault))
        return STEP_REFUSE;
    return learning_answer(t);
}
