/* Which policies an entry holds, and the limit on what one network can make us hold. */
#include "nrf/internal.h"

enum {
    MOST_WEIGHT = 4 << 20,
    LEAST_WEIGHT = 16 << 10 /* of one policy, however short its text */
};

static size_t weigh(const slice *texts, size_t count)
{
    size_t weight = 0;
    for (size_t i = 0; i < count; i++)
        if (texts[i].size)
            weight += texts[i].size > LEAST_WEIGHT ? texts[i].size : LEAST_WEIGHT;
    return weight;
}

void nrf_cache_replace(nrf_entry *entry, nrf_bundle *bundle)
{
    nrf_bundle *old = entry->knowledge.bundle;
    if (bundle && bundle->users++ == 0)
        entry->network->weight += weigh(bundle->texts, bundle->count);
    if (old && --old->users == 0)
        entry->network->weight -= weigh(old->texts, old->count);
    entry->knowledge.bundle = bundle;
    nrf_bundle_release(old);
}

static size_t position_of(const slice *texts, size_t count, slice text)
{
    size_t at = 0;
    while (at < count && !slice_equal(texts[at], text))
        at++;
    return at;
}

void nrf_draft_add(nrf_draft *draft, slice text, uint64_t heard_until)
{
    size_t at = position_of(draft->texts, draft->count, text);
    if (at == NRF_BUNDLE_POLICIES) /* one too many: an empty text says so */
        at = position_of(draft->texts, draft->count, (slice){0});
    if (at == NRF_BUNDLE_POLICIES)
        draft->texts[--at] = (slice){0};
    else if (at == draft->count)
        draft->texts[draft->count++] = text;
    if (heard_until > draft->heard_until[at])
        draft->heard_until[at] = heard_until;
}

nrf_draft nrf_draft_of(const nrf_entry *entry, uint64_t since)
{
    nrf_draft draft = {0};
    const nrf_bundle *bundle = entry->knowledge.bundle;
    for (size_t i = 0; bundle && i < bundle->count; i++)
        if (entry->heard_until[i] >= since)
            nrf_draft_add(&draft, bundle->texts[i], entry->heard_until[i]);
    return draft;
}

/* One profile's policy serves all its services, and is compiled once. */
static nrf_bundle *find_bundle(const nrf_network *network, const nrf_draft *draft)
{
    LIST_FOR_EACH(link, &network->entries) {
        nrf_bundle *bundle = CONTAINER_OF(link, nrf_entry, link)->knowledge.bundle;
        bool same = bundle && bundle->count == draft->count;
        for (size_t i = 0; same && i < draft->count; i++)
            same = position_of(bundle->texts, bundle->count, draft->texts[i]) < bundle->count;
        if (same)
            return bundle;
    }
    return NULL;
}

static bool fits(const nrf_entry *entry, const nrf_draft *draft)
{
    const nrf_bundle *old = entry->knowledge.bundle;
    size_t freed = old && old->users == 1 ? weigh(old->texts, old->count) : 0;
    return entry->network->weight - freed + weigh(draft->texts, draft->count) <= MOST_WEIGHT;
}

static void log_change(const nrf_entry *entry, const nrf_bundle *bundle)
{
    static log_throttle throttle;
    const char *defect = bundle ? bundle->defect : NULL;
    if (log_throttle_allows(&throttle))
        LOG(defect ? LOG_WARNING : LOG_INFO,
            defect ? "unusable policy from the NRF, so all is encrypted" : "policies learned from the NRF",
            LOG_STRING("peer", nrf_network_peer_name(entry->network)),
            LOG_STRING("service", entry->knowledge.key.name),
            LOG_NUMBER("policies", bundle ? bundle->count : 0), LOG_STRING("cause", defect));
}

bool nrf_cache_adopt(nrf_entry *entry, const nrf_draft *draft)
{
    nrf_network *network = entry->network;
    nrf_bundle *bundle = nrf_bundle_retain(find_bundle(network, draft));
    if (!bundle && !fits(entry, draft)) {
        nrf_draft refused = {0};
        for (size_t i = 0; i < draft->count; i++)
            nrf_draft_add(&refused, (slice){0}, draft->heard_until[i]);
        return nrf_cache_adopt(entry, &refused);
    }
    if (!bundle && draft->count) {
        bundle = nrf_bundle_create(draft->texts, draft->count, network->number == NRF_OWN_NETWORK,
                                   network->nrf->config);
        if (!bundle)
            return false;
    }
    for (size_t i = 0; bundle && i < bundle->count; i++)
        entry->heard_until[i] = draft->heard_until[position_of(draft->texts, draft->count, bundle->texts[i])];
    if (bundle != entry->knowledge.bundle)
        log_change(entry, bundle);
    nrf_cache_replace(entry, bundle);
    entry->knowledge.is_known = true;
    return true;
}

void nrf_cache_recompile(nrf *nrf)
{
    NRF_FOR_EACH_ENTRY(entry, nrf) {
        const nrf_bundle *old = entry->knowledge.bundle;
        nrf_bundle *fresh = old && !nrf_bundle_suits(old, nrf->config)
                                ? nrf_bundle_create(old->texts, old->count, old->is_ours, nrf->config)
                                : NULL;
        if (fresh)
            nrf_cache_replace(entry, fresh);
    }
}
