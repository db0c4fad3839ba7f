/* n32f-error, sent and received: N32fErrorInfo (TS 29.573 5.2.5, 6.1.5.2.11). */
#include "n32/errand.h"
#include "n32/responder.h"
#include "n32/schedule.h"

enum {
    REPORTS_PER_SECOND = 20, /* to one partner */
    ANSWER_TIMEOUT = 3000,
    LONGEST_FIELD = 300, /* of a received report, in the log */
};

/* NULL for what is never reported. */
static const char *error_type(reason reason)
{
    switch (reason) {
    case REASON_CONTEXT_NOT_FOUND:
        return NULL;
    case REASON_INTEGRITY:
    case REASON_REPLAY:
        return "INTEGRITY_CHECK_FAILED";
    case REASON_PATCH_SIGNATURE:
        return "INTEGRITY_CHECK_ON_MODIFICATIONS_FAILED";
    case REASON_PATCH_FORBIDDEN:
        return "MODIFICATIONS_INSTRUCTIONS_FAILED";
    case REASON_POLICY_MISMATCH:
        return "POLICY_MISMATCH";
    case REASON_KEYS_EXHAUSTED:
        return "ENCRYPTION_KEY_EXPIRED";
    case REASON_PLMN_MISMATCH:
        /* TS 33.517 4.2.2.4 asks for this report. The enumeration has no value for it, but is open. */
        return "PLMNID_MISMATCH";
    default:
        return "MESSAGE_RECONSTRUCTION_FAILED";
    }
}

static void append_particulars(buffer *out, const n32_error_report *report, const char *type)
{
    if (report->reason == REASON_PATCH_SIGNATURE || report->reason == REASON_PATCH_FORBIDDEN) {
        /* The list is required, even where the signer can't be told (RFC 6761 6.4). */
        n32_name name;
        bool named = n32_name_from(report->failed_intermediary, &name) && strchr(name.text, '.');
        buffer_format(out, ",\"failedModificationList\":[{\"ipxId\":\"%s\",\"n32fErrorType\":\"%s\"}]",
                      named ? name.text : "unknown.invalid", type);
    } else if (report->reason == REASON_RECONSTRUCTION && report->reconstruction_reason) {
        buffer_append(out, SLICE(",\"errorDetailsList\":[{\"attribute\":"));
        json_append_string(out, slice_of(report->failed_attribute));
        n32_append_text(out, "msgReconstructFailReason", slice_of(report->reconstruction_reason));
        buffer_append(out, SLICE("}]"));
    } else if (report->reason == REASON_POLICY_MISMATCH && report->mismatched_parameter) {
        buffer_append(out, SLICE(",\"policyMismatchList\":[{\"param\":"));
        json_append_string(out, slice_of(report->mismatched_parameter));
        buffer_append(out, SLICE(",\"reason\":\"Parameter shall be encrypted\"}]"));
    }
}

static void append_report(buffer *out, const n32_error_report *report, const char *type)
{
    buffer_append(out, SLICE("{\"n32fMessageId\":"));
    json_append_string(out, report->message_id);
    n32_append_text(out, "n32fErrorType", slice_of(type));
    if (n32_id_is_valid(report->context_id))
        n32_append_text(out, "n32fContextId", report->context_id);
    append_particulars(out, report, type);
    buffer_append_byte(out, '}');
}

typedef struct {
    n32_errand errand;
    buffer body;
} report_errand;

static bool may_report(n32_partner *partner)
{
    uint64_t second = n32_now() / 1000;
    if (partner->report_second != second) {
        partner->report_second = second;
        partner->report_count = 0;
    }
    return partner->report_count++ < REPORTS_PER_SECOND;
}

static void receive_answer(const n32_answer *answer, UNUSED void *data)
{
    if (answer->failure)
        LOG(LOG_DEBUG, "n32f-error not confirmed", LOG_STRING("cause", answer->failure->detail));
}

static void send_report(n32_partner *partner, slice report)
{
    n32_request request = {.instance = partner->instance,
                           .root = partner->current ? &partner->current->n32c : &partner->instance->n32c,
                           .operation = "n32f-error",
                           .timeout = ANSWER_TIMEOUT,
                           .answered = receive_answer};
    buffer *body;
    n32_call *call = n32_call_create(partner->n32c, &request, &body);
    if (!call)
        return;
    buffer_append(body, report);
    n32_call_send(call);
    n32_partner_count(partner, EVENT_ERROR_REPORT_SENT);
}

static void deliver_report(n32_errand *errand, n32_partner *partner)
{
    const buffer *body = &CONTAINER_OF(errand, report_errand, errand)->body;
    if (partner && !body->failed && may_report(partner))
        send_report(partner, buffer_slice(body));
    arena_destroy(body->arena);
}

void n32c_report(n32c *n32c, const config_instance *instance, const n32_error_report *report)
{
    const char *type = error_type(report->reason);
    arena *arena = type ? arena_create(N32_BODY_LIMIT, NULL) : NULL;
    report_errand *made = arena ? ARENA_NEW(arena, report_errand) : NULL;
    if (!made) {
        arena_destroy(arena);
        return;
    }
    made->body = buffer_in(arena);
    append_report(&made->body, report, type);
    n32_errand_post(n32c, instance, &made->errand, deliver_report);
}

static slice for_log(slice text)
{
    return slice_range(text, 0, LONGEST_FIELD);
}

/* Attributes and parameters stay out of the log: a pointer into a body can hold an identity. */
static slice particular(const n32_body *body, const char *pointer)
{
    slice text;
    const json_node *node = json_find(&body->json, body->root, slice_of(pointer));
    return json_read_string(&body->json, node, body->arena, &text) ? for_log(text) : (slice){0};
}

bool n32_answer_report(n32_partner *partner, const n32_inquiry *inquiry, UNUSED buffer *out, fault *fault)
{
    static log_throttle throttle;
    const n32_body *body = &inquiry->body;
    slice message_id = {0};
    slice type = {0};
    slice context_id = {0};
    if (!n32_require(body, body->root, "n32fMessageId", fault) ||
        !n32_require(body, body->root, "n32fErrorType", fault) ||
        !n32_read_text(body, body->root, "n32fMessageId", &message_id, fault) ||
        !n32_read_text(body, body->root, "n32fErrorType", &type, fault) ||
        !n32_read_id(body, "n32fContextId", &context_id, fault))
        return false;
    n32_partner_count(partner, EVENT_ERROR_REPORT_RECEIVED);
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "n32f-error received", N32_LOG_PARTNER(partner), LOG_SLICE("type", for_log(type)),
            LOG_SLICE("message_id", for_log(message_id)), LOG_SLICE("context_id", context_id),
            LOG_SLICE("intermediary", particular(body, "/failedModificationList/0/ipxId")),
            LOG_SLICE("reconstruction", particular(body, "/errorDetailsList/0/msgReconstructFailReason")),
            LOG_SLICE("mismatch", particular(body, "/policyMismatchList/0/reason")));
    bool about_current =
        context_id.size == 0 || n32_partner_find_context(partner, context_id, true) == partner->current;
    if (about_current && (slice_equal(type, SLICE("ENCRYPTION_KEY_EXPIRED")) ||
                          slice_equal(type, SLICE("INTEGRITY_KEY_EXPIRED"))))
        n32_schedule_take_hint(partner, 0, N32_HINT_KEYS_WORN);
    return true;
}
