#include "screening/screening.h"

#include "relay/headers.h"
#include "relay/journal.h"
#include "relay/opening.h"
#include "screen/consistency.h"

static bool check_rate(transaction *t)
{
    const normal_path *path = &t->screened->path;
    const rate_limit *exceeded =
        t->peer->screening.rate_limit_count
            ? partner_take_turn(t->partner->record, &t->peer->screening,
                                path->count ? path->segments[0] : (slice){0}, clock_now())
            : NULL;
    return !exceeded ||
           FAIL(&t->fault, REASON_RATE_LIMITED, "over the limit of %llu requests a second%s" SLICE_FORMAT,
                (unsigned long long)exceeded->per_second, exceeded->api.size ? " for " : "",
                SLICE_ARGS(exceeded->api));
}

static bool check_purpose(transaction *t)
{
    return headers_purpose_is_among(&t->request, t->context->purposes) ||
           FAIL(&t->fault, REASON_PURPOSE_REFUSED, "the request's purpose was not negotiated");
}

static bool check_operation(transaction *t)
{
    normal_path ignored;
    return t->operation ||
           (path_normalise(t->request.path, t->arena, &ignored, &t->fault) &&
            FAIL(&t->fault, REASON_OPERATION_FORBIDDEN, "the operation is not on the allow-list"));
}

static bool check_syntax(transaction *t)
{
    return transaction_read_request_content(t) &&
           consistency_check_syntax(t->operation, t->screened, &t->fault);
}

static bool check_sender(transaction *t)
{
    if (!headers_origin_is_among(&t->request, t->context->plmns))
        return FAIL(&t->fault, REASON_ORIGIN_MISMATCH,
                    "3gpp-Sbi-Originating-Network-Id is not the sender's PLMN");
    return !t->operation || consistency_check_sender(t->operation, t->screened, t->context->plmns, &t->fault);
}

static bool check_subscriber(transaction *t)
{
    return !t->operation || consistency_check_subscriber(t->operation, t->screened, t->config->plmns,
                                                         t->context->plmns, &t->fault);
}

static bool (*const checks[CHECK_COUNT])(transaction *) = {
    [CHECK_RATE] = check_rate,
    [CHECK_PURPOSE] = check_purpose,
    [CHECK_OPERATION] = check_operation,
    [CHECK_SYNTAX] = check_syntax,
    [CHECK_TOKEN] = screening_check_token,
    [CHECK_SENDER] = check_sender,
    [CHECK_SUBSCRIBER] = check_subscriber,
    [CHECK_RESOURCE] = screening_check_resource,
};

static bool is_needed(const transaction *t)
{
    for (screening_check check = 0; check < CHECK_COUNT; check++)
        if (t->peer->screening.modes[check] != SCREENING_OFF)
            return true;
    return t->config->sbi.route_count > 0;
}

/* A path or a body that can't be read is left empty here, and is a finding of its own check. */
static bool examine(transaction *t)
{
    t->screened = arena_allocate(t->arena, sizeof(*t->screened));
    if (!t->screened)
        return FAIL_MEMORY(&t->fault);
    t->screened->message = &t->request;
    t->screened->content = &t->request_content;
    t->screened->arena = t->arena;
    if (path_normalise(t->request.path, t->arena, &t->screened->path, &t->fault))
        t->operation = operation_list_find(policy_view_operations(t->state->snapshot.policies), t->screened);
    if (t->operation && t->operation->denied)
        t->operation = NULL;
    if (transaction_read_request_content(t))
        return true;
    t->request_content = (content){0};
    return t->fault.reason != REASON_OUT_OF_MEMORY;
}

static void log_finding(transaction *t, screening_check check)
{
    static log_throttle throttle;
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "screening finding", LOG_STRING("peer", t->peer->name),
            LOG_STRING("check", screening_check_names[check]),
            LOG_SLICE("api", api_label_name(api_label_of(transaction_api_path(t)))),
            LOG_SLICE("method", journal_masked_method(t->request.method)),
            LOG_SLICE("path", journal_masked_path(t)),
            LOG_STRING("operation", t->operation ? t->operation->name : NULL),
            LOG_STRING("detail", t->fault.detail));
}

step inbound_screen(transaction *t)
{
    if (!is_needed(t))
        return STEP_DELIVER;
    if (!examine(t))
        return STEP_REFUSE;
    for (screening_check check = 0; check < CHECK_COUNT; check++) {
        screening_mode mode = t->peer->screening.modes[check];
        if (mode == SCREENING_OFF || checks[check](t))
            continue;
        if (t->fault.reason == REASON_OUT_OF_MEMORY)
            return STEP_REFUSE;
        metrics_count_finding(t->partner->metrics, check, mode == SCREENING_ENFORCE);
        if (mode == SCREENING_MONITOR) {
            log_finding(t, check);
            continue;
        }
        fault_prefix(&t->fault, "screening check `%s`: ", screening_check_names[check]);
        /* TS 33.517 4.2.2.4 */
        if (check == CHECK_TOKEN && t->fault.reason == REASON_PLMN_MISMATCH && t->answers_sealed &&
            t->peer->prins.report_plmn_mismatch)
            opening_report(t, (n32_error_report){0});
        return STEP_REFUSE;
    }
    return STEP_DELIVER;
}
