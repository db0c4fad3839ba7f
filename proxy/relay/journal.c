#include "relay/journal.h"

#include "relay/selection.h"

enum {
    MOST_DIGITS_IN_A_WORD = 2
};

/* Resource names such as `amf-3gpp-access` pass, and identifiers do not. */
static bool looks_like_a_word(slice segment)
{
    size_t digits = 0;
    for (size_t i = 0; i < segment.size; i++) {
        char c = ascii_lower(segment.data[i]);
        digits += ascii_is_digit(c);
        if (!ascii_is_digit(c) && (c < 'a' || c > 'z') && c != '-' && c != '_')
            return false;
    }
    return digits <= MOST_DIGITS_IN_A_WORD;
}

static bool touches_path(const portion_list *portions, size_t from, size_t to)
{
    for (size_t i = 0; i < portions->count; i++) {
        const portion *each = &portions->items[i];
        if (each->field == FIELD_PATH && each->protection == PROTECT_ENCRYPT && each->from < to &&
            each->to > from)
            return true;
    }
    return false;
}

/* The path, with a star for each segment that a policy encrypts or that might be an identifier. */
static slice masked_path(transaction *t)
{
    portion_list selected = {0};
    fault ignored;
    if (!t->peer || !t->request.path.size)
        return (slice){0};
    policy_query query = selection_all_policies(t);
    if (!policy_select(&query, &t->request, &(content){0}, &t->secrets, t->arena, &selected, &ignored))
        return (slice){0};
    buffer masked = buffer_in(t->arena);
    for (slice rest = slice_from(t->request.path, 1); rest.size;) {
        size_t from = t->request.path.size - rest.size;
        slice segment = slice_cut(&rest, '/');
        size_t to = from + segment.size;
        bool shown = looks_like_a_word(segment) && !touches_path(&selected, from, to) &&
                     !touches_path(&t->came_encrypted, from, to);
        buffer_append_byte(&masked, '/');
        buffer_append(&masked, shown ? segment : SLICE("*"));
    }
    return buffer_slice(&masked);
}

/* Which hop made an error: a proxy names itself in `server` (TS 29.500 6.10.8.2). */
static const char *error_source(const transaction *t, unsigned status)
{
    slice server = message_header(&t->response, SLICE("server"));
    if (t->refusal != REASON_NONE)
        return "this_sepp";
    if (status < 400)
        return NULL;
    if (slice_starts_with_caseless(server, SLICE("SEPP-")) && t->direction == DIRECTION_OUTBOUND)
        return "peer_sepp";
    if (t->response_is_outer)
        return "n32f_path";
    return slice_starts_with_caseless(server, SLICE("SCP-")) ? "scp" : "producer";
}

static void write_line(transaction *t, log_level level, const char *event, unsigned status, uint64_t duration)
{
    bool refused = t->refusal != REASON_NONE;
    slice method = t->request.method;
    LOG(level, event, LOG_STRING("direction", direction_name(t->direction)),
        LOG_STRING("peer", t->peer ? t->peer->name : NULL),
        LOG_STRING("security", t->context ? security_mode_name(t->context->security) : NULL),
        LOG_SLICE("method", looks_like_a_word(method) ? method : SLICE("*")),
        LOG_SLICE("path", masked_path(t)), LOG_NUMBER("status", status), LOG_NUMBER("microseconds", duration),
        LOG_STRING("message_id", t->message_id.text), LOG_STRING("error_from", error_source(t, status)),
        LOG_STRING("reason", refused ? reason_describe(t->refusal)->label : NULL),
        LOG_STRING("detail", refused ? t->fault.detail : NULL));
}

void journal_record(transaction *t, unsigned status)
{
    uint64_t duration = clock_now() - t->exchange->received_at;
    metrics_count_request(t->partner->metrics, t->direction, api_label_of(transaction_api_path(t)), status,
                          t->refusal, duration);
    static log_throttle throttle;
    if (t->config->log.transactions)
        write_line(t, LOG_INFO, "transaction", status, duration);
    else if (t->refusal != REASON_NONE && log_throttle_allows(&throttle))
        write_line(t, LOG_WARNING, "request refused", status, duration);
}
