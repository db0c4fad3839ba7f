#include "relay/journal.h"

#include "relay/selection.h"

enum {
    MOST_DIGITS_IN_A_WORD = 2,
    LARGEST_PROBLEM = 16384,
    LONGEST_CAUSE = 64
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

slice journal_masked_method(slice method)
{
    return looks_like_a_word(method) ? method : SLICE("*");
}

slice journal_masked_path(transaction *t)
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

/* Which other hop made an error: a proxy names itself in `server` (TS 29.500 6.10.8.2). */
static const char *error_source(const transaction *t, unsigned status)
{
    slice server = message_header(&t->response, SLICE("server"));
    if (status < 400)
        return NULL;
    if (slice_starts_with_caseless(server, SLICE("SEPP-")) && t->direction == DIRECTION_OUTBOUND)
        return "peer_sepp";
    if (t->response_is_outer)
        return "n32f_path";
    return slice_starts_with_caseless(server, SLICE("SCP-")) ? "scp" : "producer";
}

/* The `cause` of an error that another hop made, such as USER_NOT_FOUND. Anything else there might be a
 * secret. */
static slice relayed_cause(const transaction *t)
{
    json_document problem;
    fault ignored;
    slice cause;
    if (t->response.status < 400 || t->response.body.size > LARGEST_PROBLEM ||
        !json_scan(t->response.body, t->config->limits.content.json, t->arena, &problem, &ignored) ||
        !json_read_string(&problem, json_member(&problem, problem.nodes, SLICE("cause")), t->arena, &cause))
        return (slice){0};
    for (size_t i = 0; i < cause.size; i++)
        if (cause.data[i] >= 'a')
            return (slice){0};
    return cause.size <= LONGEST_CAUSE && looks_like_a_word(cause) ? cause : (slice){0};
}

/* What is known of every request, even one that never became a transaction. */
typedef struct {
    direction direction;
    const char *peer;
    slice method;
    api_label api;
    unsigned status;
    uint64_t microseconds;
    reason refusal; /* REASON_NONE unless this SEPP made the answer */
    const char *detail;
} outcome;

static bool is_worth_a_line(const config *config, const outcome *outcome)
{
    static log_throttle throttle;
    return config->log.transactions ||
           (outcome->refusal != REASON_NONE && log_is_enabled(LOG_WARNING) && log_throttle_allows(&throttle));
}

/* `t` may be NULL. An operator who asks for transactions gets them at any log level. */
static void write_line(const config *config, const outcome *outcome, transaction *t)
{
    const reason_description *refusal =
        outcome->refusal == REASON_NONE ? NULL : reason_describe(outcome->refusal);
    const log_field fields[] = {
        LOG_STRING("direction", direction_name(outcome->direction)),
        LOG_STRING("peer", outcome->peer),
        LOG_STRING("security", t && t->context ? security_mode_name(t->context->security) : NULL),
        LOG_SLICE("api", api_label_name(outcome->api)),
        LOG_SLICE("method", journal_masked_method(outcome->method)),
        LOG_SLICE("path", t ? journal_masked_path(t) : (slice){0}),
        LOG_NUMBER("status", outcome->status),
        LOG_NUMBER("microseconds", outcome->microseconds),
        LOG_STRING("message_id", t ? t->message_id.text : NULL),
        LOG_STRING("error_from", refusal || !t ? "this_sepp" : error_source(t, outcome->status)),
        LOG_SLICE("cause",
                  refusal || !t ? slice_of(reason_describe(outcome->refusal)->cause) : relayed_cause(t)),
        LOG_STRING("reason", refusal ? refusal->label : NULL),
        LOG_MASKED("detail", slice_of(refusal ? outcome->detail : NULL)),
        {0},
    };
    if (config->log.transactions)
        log_write(LOG_INFO, "transaction", fields);
    else
        log_write(LOG_WARNING, "request refused", fields);
}

static void count(const partner *partner, const outcome *outcome)
{
    metrics_count_request(partner->metrics, outcome->direction, outcome->api, outcome->status,
                          outcome->refusal, outcome->microseconds);
}

void journal_record(transaction *t, unsigned status)
{
    outcome outcome = {
        .direction = t->direction,
        .peer = t->peer ? t->peer->name : NULL,
        .method = t->request.method,
        .api = api_label_of(transaction_api_path(t)),
        .status = status,
        .microseconds = clock_now() - t->exchange->received_at,
        .refusal = t->refusal,
        .detail = t->fault.detail,
    };
    count(t->partner, &outcome);
    if (is_worth_a_line(t->config, &outcome))
        write_line(t->config, &outcome, t);
}

void journal_record_refusal(relay *relay, const partner *caller, direction direction,
                            const http_exchange *exchange, const fault *refusal)
{
    const config *config = relay->state->snapshot.config;
    outcome outcome = {
        .direction = direction,
        .peer = metrics_peer_name(caller->metrics),
        .method = exchange->request.method,
        .api = api_label_of(exchange->request.path),
        .status = reason_describe(refusal->reason)->status,
        .microseconds = clock_now() - exchange->received_at,
        .refusal = refusal->reason,
        .detail = refusal->detail,
    };
    count(caller, &outcome);
    if (is_worth_a_line(config, &outcome))
        write_line(config, &outcome, NULL);
}
