#include "relay/overload.h"

#include <time.h>

#include "relay/headers.h"

enum {
    LOWEST_PRIORITY = 31,
    DEFAULT_PRIORITY = 24,
    URGENT_BELOW = 8,
    LONGEST_VALIDITY_SECONDS = 3600,
};

static unsigned priority_of(const message *request)
{
    uint64_t priority = DEFAULT_PRIORITY;
    bool stated =
        slice_to_number(slice_trim(message_header(request, HEADER_PRIORITY)), LOWEST_PRIORITY, &priority);
    return stated ? (unsigned)priority : DEFAULT_PRIORITY;
}

/* One rule gives both priority and fairness: what is held may be at most a multiple of what is left, from 1
 * for the lowest priority to 32 for the highest. A busy peer thus always leaves room for the others. */
static bool has_room(size_t held, size_t used, size_t limit, unsigned priority)
{
    return used < limit && held / (LOWEST_PRIORITY + 1 - priority) < limit - used;
}

bool overload_admit(transaction *t, const message *request)
{
    if (t->admitted_in)
        return true;
    size_t *in_flight = &t->partner->in_flight[t->direction];
    size_t limit = (t->config->limits.requests + t->config->workers - 1) / t->config->workers;
    size_t buffered = atomic_load_explicit(&t->relay->shared.budget->used, memory_order_relaxed);
    unsigned priority = priority_of(request);
    if (!has_room(*in_flight, t->relay->in_flight, limit, priority))
        return FAIL(&t->fault, REASON_OVERLOADED, "overloaded: too many requests in flight for priority %u",
                    priority);
    arena_share *share = &partner_shares(t->partner->record)[t->direction];
    arena_join(t->arena, share, t->direction == DIRECTION_INBOUND);
    if (!has_room(atomic_load_explicit(&share->used, memory_order_relaxed), buffered,
                  t->config->limits.buffered, priority))
        return FAIL(&t->fault, REASON_OVERLOADED, "overloaded: too many bytes buffered for priority %u",
                    priority);
    t->admitted_in = in_flight;
    (*in_flight)++;
    t->relay->in_flight++;
    return true;
}

/* The value of `name` in `Name: value; Name: value`, or an empty slice. */
static slice notice_parameter(slice notice, slice name)
{
    while (notice.size) {
        slice parameter = slice_cut(&notice, ';');
        if (slice_equal_caseless(slice_trim(slice_cut(&parameter, ':')), name))
            return slice_trim(parameter);
    }
    return (slice){0};
}

/* A header may list several notices. The comma inside a quoted timestamp does not end one. */
static slice take_notice(slice *list)
{
    bool quoted = false;
    size_t end = 0;
    for (; end < list->size && (quoted || list->data[end] != ','); end++)
        quoted ^= list->data[end] == '"';
    slice notice = slice_range(*list, 0, end);
    *list = slice_from(*list, end + 1);
    return slice_trim(notice);
}

static bool is_hop_by_hop(slice notice)
{
    return notice_parameter(notice, SLICE("SEPP-FQDN")).size ||
           notice_parameter(notice, SLICE("SCP-FQDN")).size;
}

bool overload_drop_hop_notices(slice *list, arena *arena)
{
    buffer kept = buffer_in(arena);
    bool dropped = false;
    for (slice rest = *list; rest.size;) {
        slice notice = take_notice(&rest);
        if (is_hop_by_hop(notice)) {
            dropped = true;
        } else if (notice.size) {
            buffer_append(&kept, kept.size ? SLICE(", ") : SLICE(""));
            buffer_append(&kept, notice);
        }
    }
    if (dropped)
        *list = kept.failed ? (slice){0} : buffer_slice(&kept);
    return !dropped || list->size;
}

/* Seconds since the epoch, or 0. */
static int64_t read_timestamp(slice quoted)
{
    char text[64];
    struct tm date = {0};
    if (!slice_store(quoted, text, sizeof(text)) || !strptime(text, "\"%a, %d %b %Y %H:%M:%S GMT\"", &date))
        return 0;
    return timegm(&date);
}

bool overload_next_notice(slice *list, overload_notice *out)
{
    while (list->size) {
        slice text = take_notice(list);
        slice validity = notice_parameter(text, SLICE("Period-of-Validity"));
        slice reduction = notice_parameter(text, SLICE("Overload-Reduction-Metric"));
        out->sepp = notice_parameter(text, SLICE("SEPP-FQDN"));
        if (!out->sepp.size || !slice_to_number(slice_cut(&validity, 's'), UINT32_MAX, &out->seconds) ||
            !slice_to_number(slice_cut(&reduction, '%'), 100, &out->percent))
            continue;
        out->seconds = out->seconds < LONGEST_VALIDITY_SECONDS ? out->seconds : LONGEST_VALIDITY_SECONDS;
        out->issued_at = read_timestamp(notice_parameter(text, SLICE("Timestamp")));
        out->digest = table_hash(text);
        return true;
    }
    return false;
}

static void heed_notice(transaction *t, const overload_notice *notice)
{
    const config_instance *named = config_find_instance(t->config, notice->sepp);
    if (!named && slice_equal_caseless(notice->sepp, t->context->n32f_fqdn))
        named = t->instance;
    partner_sepp *sepp = named && named->peer == t->peer ? relay_partner_sepp(t->relay, named) : NULL;
    /* TS 29.500 6.4.3.4.2: a notice that is repeated does not prolong itself, and one that was overtaken is
     * void. The order counts only while a notice holds, since the peer's clock may be set back. */
    if (!sepp || sepp->overload.notice == notice->digest)
        return;
    uint64_t now = clock_now();
    if (now < sepp->overload.until && notice->issued_at && notice->issued_at < sepp->overload.issued_at)
        return;
    sepp->overload.notice = notice->digest;
    sepp->overload.issued_at = notice->issued_at;
    sepp->overload.until = now + notice->seconds * 1000 * MICROSECONDS_PER_MILLISECOND;
    sepp->overload.percent = (unsigned)notice->percent;
}

void overload_heed(transaction *t, const message *from_peer)
{
    for (size_t i = 0; i < from_peer->header_count; i++) {
        if (!slice_equal(from_peer->headers[i].name, HEADER_OVERLOAD))
            continue;
        overload_notice notice;
        for (slice rest = from_peer->headers[i].value; overload_next_notice(&rest, &notice);)
            heed_notice(t, &notice);
    }
}

bool overload_peer_accepts(transaction *t, const config_instance *instance)
{
    partner_sepp *sepp = relay_partner_sepp(t->relay, instance);
    if (!sepp || sepp->overload.percent == 0 || t->exchange->received_at >= sepp->overload.until)
        return true;
    /* Each request adds to a debt, which is paid by dropping one. Urgent requests leave it to the others, for
     * as long as it stays small. */
    sepp->overload.debt += sepp->overload.percent;
    if (sepp->overload.debt < (priority_of(&t->request) < URGENT_BELOW ? 1000 : 100))
        return true;
    sepp->overload.debt -= 100;
    return FAIL(&t->fault, REASON_PEER_OVERLOADED, "peer %s is overloaded, and asked for %u%% less traffic",
                t->peer->name, sepp->overload.percent);
}
