/* Asking the NRF for a service's policies (TS 29.510 5.3.2.2). */
#include "nrf/internal.h"

/* However many notifications come, one service is asked for no more often than this. */
#define LEAST_INTERVAL (NRF_SECOND / 2)

static void fail(nrf_entry *entry, const fault *failure)
{
    static log_throttle throttle;
    if (entry->failures++ == 0 && log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "NRF query failed", LOG_STRING("peer", nrf_network_peer_name(entry->network)),
            LOG_STRING("service", entry->knowledge.key.name), LOG_STRING("cause", failure->detail),
            LOG_STRING("following", entry->knowledge.is_known ? "the last answer" : "nrf.on_failure"));
    entry->failure = *failure;
    entry->knowledge.is_failing = true;
    entry->knowledge.ask_after = clock_now() + nrf_backoff(entry->failures) * MICROSECONDS_PER_MILLISECOND;
}

typedef struct {
    const char *name;
    const json_node *last_profile;
    nrf_draft draft;
} harvest;

static void collect(const nrf_offer *offer, void *data)
{
    harvest *self = data;
    if (offer->profile == self->last_profile || strcmp(offer->name.name, self->name) != 0)
        return;
    self->last_profile = offer->profile;
    nrf_offer_add_policies(offer, 0, &self->draft);
}

static bool learn(nrf_entry *entry, const nrf_answer *answer, fault *fault)
{
    uint64_t now = clock_now();
    const nrf_key *key = &entry->knowledge.key;
    harvest found = {.name = key->name, .draft = nrf_draft_of(entry, now)};
    nrf_result_visit(&answer->json, slice_of(key->name), answer->arena, collect, &found);
    if (arena_has_failed(answer->arena) || !nrf_cache_adopt(entry, &found.draft))
        return FAIL_MEMORY(fault);
    entry->failures = 0;
    entry->knowledge.is_failing = false;
    entry->knowledge.ask_after = now + nrf_result_validity(&answer->json);
    return true;
}

static void take_answer(const nrf_answer *answer, void *data)
{
    nrf_entry *entry = data;
    fault failure;
    entry->query = NULL;
    if (answer->failure || !learn(entry, answer, &failure))
        fail(entry, answer->failure ? answer->failure : &failure);
    if (entry->is_outdated)
        nrf_discovery_refresh(entry);
    nrf_publish_soon(entry->network->nrf);
}

static void append_plmn_parameter(nrf_call *call, const char *name, plmn_list plmns)
{
    buffer json = buffer_in(call->arena);
    nrf_append_plmns(&json, plmns);
    buffer_format(&call->target, "&%s=", name);
    uri_append_encoded(&call->target, buffer_slice(&json));
    call->target.failed |= json.failed;
}

static void append_target(nrf_call *call, const nrf_entry *entry)
{
    const config *config = call->config;
    const nrf_key *key = &entry->knowledge.key;
    const char *configured = table_get(&config->nrf.nf_types, slice_of(key->name));
    /* Unless told otherwise an NRF cuts its answer at 124 kB, and policies would go missing. */
    buffer_format(&call->target,
                  "/nnrf-disc/v1/nf-instances?target-nf-type=%s&requester-nf-type=SEPP&max-payload-size=2000",
                  configured ? configured : entry->nf_type);
    if (config->nrf.registers)
        buffer_format(&call->target, "&requester-nf-instance-id=%s", config->nrf.instance_id);
    if (nrf_key_is_service(key))
        buffer_format(&call->target, "&service-names=%s", key->name);
    plmn home;
    if (!nrf_find_partner_plmn(config, key->network, &home))
        return;
    append_plmn_parameter(call, "target-plmn-list", (plmn_list){&home, 1});
    append_plmn_parameter(call, "requester-plmn-list", config->plmns);
}

static void query(nrf_entry *entry)
{
    nrf *owner = entry->network->nrf;
    timer_stop(&entry->refresh);
    entry->is_outdated = false;
    entry->asked_at = clock_now();
    entry->query = nrf_call_start(owner, NRF_DISCOVER, take_answer, entry);
    if (entry->query)
        append_target(entry->query, entry);
    else
        fail(entry, &(fault){REASON_OUT_OF_MEMORY, "out of memory"});
    nrf_publish_soon(owner);
}

void nrf_discovery_ask(nrf *nrf, const nrf_key *key)
{
    /* With no room, queries are under way, and the publication that follows has the worker ask again. */
    nrf_entry *entry = nrf->config->nrf.is_set ? nrf_cache_obtain(nrf, key) : NULL;
    if (!entry || entry->query || clock_now() < entry->knowledge.ask_after)
        return;
    list_remove(&entry->link);
    list_append(&entry->network->entries, &entry->link);
    nrf_subscription_start(entry); /* first, so that no change falls between the two */
    query(entry);
}

static void refresh_now(void *data)
{
    query(data);
}

void nrf_discovery_refresh(nrf_entry *entry)
{
    nrf *owner = entry->network->nrf;
    entry->is_outdated = true;
    if (entry->query || timer_is_running(&entry->refresh) || !owner->config->nrf.is_set)
        return;
    uint64_t since = clock_now() - entry->asked_at;
    uint64_t delay = since < LEAST_INTERVAL ? LEAST_INTERVAL - since : 0;
    timer_start(&entry->refresh, owner->control, delay / MICROSECONDS_PER_MILLISECOND, refresh_now, entry);
}
