/* The step that asks whether a partner has any business making this request (TS 33.501 5.9.3.2). */
#include "relay/headers.h"
#include "relay/sealing.h"
#include "text/encoding.h"

static bool check_origin(transaction *t)
{
    return headers_origin_is_among(&t->request, t->context->plmns) ||
           FAIL(&t->fault, REASON_ORIGIN_MISMATCH,
                "3gpp-Sbi-Originating-Network-Id is not the sender's PLMN");
}

static bool check_purpose(transaction *t)
{
    return headers_purpose_is_among(&t->request, t->context->purposes) ||
           FAIL(&t->fault, REASON_PURPOSE_REFUSED, "the request's purpose was not negotiated");
}

/* TS 33.501 13.4.1.2.2 */
static bool check_token(transaction *t)
{
    slice token = message_header(&t->request, SLICE("authorization"));
    buffer payload = buffer_in(t->arena);
    json_document claims;
    fault ignored;
    slice_cut(&token, '.');
    if (!token.size || !base64_decode(&payload, slice_cut(&token, '.'), BASE64_URL) ||
        !json_scan(buffer_slice(&payload), JSON_DEFAULT_LIMITS, t->arena, &claims, &ignored))
        return true;
    const json_node *consumer = json_member(&claims, claims.nodes, SLICE("consumerPlmnId"));
    slice mcc;
    slice mnc;
    plmn id;
    return !consumer ||
           (json_read_string(&claims, json_member(&claims, consumer, SLICE("mcc")), t->arena, &mcc) &&
            json_read_string(&claims, json_member(&claims, consumer, SLICE("mnc")), t->arena, &mnc) &&
            plmn_from_parts(mcc, mnc, &id) && plmn_list_contains(t->context->plmns, id)) ||
           FAIL(&t->fault, REASON_PLMN_MISMATCH,
                "the access token's consumerPlmnId is not the sender's PLMN");
}

step inbound_screen(transaction *t)
{
    if (t->peer->screening == SCREENING_OFF || (check_origin(t) && check_purpose(t) && check_token(t)))
        return STEP_DELIVER;
    if (t->peer->screening == SCREENING_MONITOR) {
        static log_throttle throttle;
        if (log_throttle_allows(&throttle))
            LOG(LOG_WARNING, "screening finding", LOG_STRING("peer", t->peer->name),
                LOG_STRING("cause", t->fault.detail));
        return STEP_DELIVER;
    }
    if (t->fault.reason == REASON_PLMN_MISMATCH && t->answers_sealed && t->peer->prins.report_plmn_mismatch)
        sealing_report(t, (n32_error_report){0});
    return STEP_REFUSE;
}
