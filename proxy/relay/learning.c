#include "relay/learning.h"

#include "relay/delivery.h"
#include "relay/headers.h"

typedef enum {
    SUBJECT_NAMED,
    SUBJECT_NONE,
    SUBJECT_UNCLEAR
} subject;

static uint32_t partner_network(const transaction *t)
{
    slice origin = message_header(&t->request, HEADER_ORIGIN);
    plmn id;
    bool is_stated = t->direction == DIRECTION_OUTBOUND
                         ? plmn_from_host(t->target.host, &id)
                         : plmn_parse(slice_trim(slice_cut(&origin, ';')), &id);
    return plmn_number(is_stated && plmn_list_contains(t->peer->plmns, id) ? id : t->peer->plmns.items[0]);
}

static uint32_t producer_network(const transaction *t, bool is_callback)
{
    return (t->direction == DIRECTION_OUTBOUND) == is_callback ? NRF_OWN_NETWORK : partner_network(t);
}

static bool is_version(slice segment)
{
    return segment.size > 1 && ascii_lower(segment.data[0]) == 'v' && ascii_is_digit(segment.data[1]);
}

/* A producer's policy covers the requests to its services, and the callbacks that it sends. */
static subject find_subject(transaction *t, nrf_key *key)
{
    bool is_callback = nrf_key_name_callback(key, message_header(&t->request, SLICE("3gpp-sbi-callback")));
    key->network = producer_network(t, is_callback);
    if (is_callback)
        return SUBJECT_NAMED;
    normal_path path;
    fault ignored;
    if (!path_normalise(transaction_api_path(t), t->arena, &path, &ignored))
        return SUBJECT_UNCLEAR;
    return path.count > 1 && is_version(path.segments[1]) && nrf_key_name_service(key, path.segments[0])
               ? SUBJECT_NAMED
               : SUBJECT_NONE;
}

/* The newest state may be later than the transaction's, and has to last as long as the set. */
static bool use(transaction *t, const policy_set *set)
{
    if (set)
        t->learned_state = relay_state_retain(t->relay->state);
    t->learned_policy = set;
    return true;
}

static bool use_knowledge(transaction *t, const nrf_knowledge *known)
{
    return !known || !known->bundle || use(t, nrf_bundle_for_peer(known->bundle, t->config, t->peer));
}

static bool do_without(transaction *t, const snapshot *newest, step *next)
{
    if (newest->config->nrf.on_failure == NRF_FAILURE_ENCRYPT)
        return use(t, newest->learned->stand_in);
    if (newest->config->nrf.on_failure == NRF_FAILURE_PROCEED)
        return true;
    *next = transaction_refuse(t, REASON_NRF_UNREACHABLE,
                               "the NRF can't be asked for the protection policy of this service");
    return false;
}

bool learning_find_policy(transaction *t, step again, step *next)
{
    if (t->context->security != SECURITY_PRINS || t->learned_state)
        return true;
    const snapshot *newest = &t->relay->state->snapshot;
    nrf_key key;
    subject found = find_subject(t, &key);
    if (found != SUBJECT_NAMED)
        return found == SUBJECT_NONE || use(t, newest->learned->stand_in);
    const nrf_knowledge *known = nrf_view_find(newest->learned, &key);
    /* Our own query to a partner's NRF comes back through here, and would wait for itself. */
    if (!newest->config->nrf.is_set || nrf_key_is_of_nrf(&key))
        return use_knowledge(t, known);
    bool is_due = !known || known->ask_after <= t->exchange->received_at;
    if (is_due && !(known && known->is_being_asked) && !nrf_ask(t->relay->shared.nrf, &key)) {
        *next = transaction_refuse(t, REASON_OUT_OF_MEMORY, "out of memory");
        return false;
    }
    if (!known || (is_due && !known->is_failing)) {
        *next = transaction_await_nrf(t, again);
        return false;
    }
    return known->is_known ? use_knowledge(t, known) : do_without(t, newest, next);
}

static bool is_discovery(const transaction *t)
{
    return t->response.status == 200 && slice_starts_with(transaction_api_path(t), SLICE("/nnrf-disc/")) &&
           t->context->security == SECURITY_PRINS;
}

static void release_hearsay(void *hearsay)
{
    nrf_hearsay_release(hearsay);
}

step learning_answer(transaction *t)
{
    content result;
    fault ignored;
    if (!is_discovery(t) ||
        !content_read(&t->response, t->config->limits.content, t->arena, &result, &ignored) ||
        result.kind != CONTENT_JSON)
        return STEP_ANSWER;
    bool has_policy = slice_find(result.bytes, SLICE("\"" NRF_POLICY_MEMBER "\"")) != SLICE_NOT_FOUND;
    bool may_retire = !t->config->nrf.is_set && learning_is_on(t);
    if (!has_policy && !may_retire)
        return STEP_ANSWER;
    slice services;
    if (!uri_find_parameter(t->request.query, SLICE("service-names"), t->arena, &services))
        services = (slice){0};
    nrf_hearsay *hearsay = nrf_hear(t->relay->shared.nrf, producer_network(t, false), services, result.bytes);
    if (!hearsay || !arena_defer(t->arena, release_hearsay, hearsay))
        return transaction_refuse(t, REASON_OVERLOADED,
                                  "overloaded: too many discovery results to learn from");
    t->hearsay = hearsay;
    return transaction_await_nrf(t, STEP_AWAIT_LEARNING);
}

step learning_await(transaction *t)
{
    return nrf_hearsay_is_in(t->hearsay, t->relay->state->snapshot.learned)
               ? STEP_ANSWER
               : transaction_await_nrf(t, STEP_AWAIT_LEARNING);
}

bool learning_is_notification(const transaction *t)
{
    if (!slice_starts_with(t->request.path, SLICE(NRF_NOTIFICATION_PATH)))
        return false;
    /* Our NRF also notifies the SEPPs of partners, through us. */
    plmn id;
    return delivery_is_own_name(t->config, t->target.host) ||
           (t->direction == DIRECTION_OUTBOUND &&
            !(plmn_from_host(t->target.host, &id) && config_find_peer_by_plmn(t->config, id)));
}

static bool may_notify(const transaction *t, const nrf_knowledge *known)
{
    bool is_its_own = t->direction == DIRECTION_OUTBOUND;
    for (size_t i = 0; !is_its_own && i < t->peer->plmns.count; i++)
        is_its_own = plmn_number(t->peer->plmns.items[i]) == known->key.network;
    return is_its_own;
}

step learning_take_notification(transaction *t)
{
    slice token = slice_from(t->request.path, SLICE(NRF_NOTIFICATION_PATH).size);
    const nrf_knowledge *known = nrf_view_find_token(t->state->snapshot.learned, token);
    if (!known || !may_notify(t, known))
        return transaction_refuse(t, REASON_NOT_FOUND, "there is no such subscription");
    if (!slice_equal(t->request.method, SLICE("POST")))
        return transaction_refuse(t, REASON_METHOD_NOT_ALLOWED, "a notification is a POST");
    if (!nrf_notify(t->relay->shared.nrf, &known->key))
        return transaction_refuse(t, REASON_OUT_OF_MEMORY, "out of memory");
    t->response = (message){.status = 204};
    return STEP_ANSWER;
}
