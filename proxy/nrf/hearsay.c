/* Learning from a discovery result that passes through. It shows only the producers that one consumer asked
 * for, so it adds policies, takes away none that an NRF still vouches for, and spares no query. */
#include "nrf/internal.h"

enum {
    MOST_SERVICES = 64 /* from one result, which bounds what it can make the control loop compile */
};

typedef struct {
    nrf_key key;
    slice nf_type;
    const json_node *last_profile;
    nrf_draft draft;
} heard_service;

typedef struct {
    nrf *nrf;
    uint32_t network;
    uint64_t now, until;
    heard_service services[MOST_SERVICES];
    size_t count;
} hearing;

static heard_service *service_for(hearing *hearing, const nrf_offer *offer)
{
    for (size_t i = 0; i < hearing->count; i++)
        if (strcmp(hearing->services[i].key.name, offer->name.name) == 0)
            return &hearing->services[i];
    nrf_key key = offer->name;
    key.network = hearing->network;
    if (hearing->count == MOST_SERVICES || (!offer->policies && !nrf_cache_find(hearing->nrf, &key)))
        return NULL;
    heard_service *added = &hearing->services[hearing->count++];
    *added = (heard_service){.key = key, .nf_type = offer->nf_type};
    return added;
}

static void collect(const nrf_offer *offer, void *data)
{
    hearing *self = data;
    heard_service *service = service_for(self, offer);
    if (!service || service->last_profile == offer->profile)
        return;
    service->last_profile = offer->profile;
    nrf_offer_add_policies(offer, self->until, &service->draft);
}

static void learn(const hearing *hearing, const heard_service *service)
{
    nrf *owner = hearing->nrf;
    const nrf_draft *heard = &service->draft;
    nrf_entry *entry =
        heard->count ? nrf_cache_obtain(owner, &service->key) : nrf_cache_find(owner, &service->key);
    /* With an NRF to ask, only its answer retires a policy. With none, a later result has to. */
    bool asks = owner->config->nrf.is_set && !nrf_key_is_of_nrf(&service->key);
    if (!entry || (asks && heard->count == 0))
        return;
    nrf_draft draft = nrf_draft_of(entry, asks ? 0 : hearing->now);
    for (size_t i = 0; i < heard->count; i++)
        nrf_draft_add(&draft, heard->texts[i], hearing->until);
    if (!nrf_cache_adopt(entry, &draft))
        return;
    nrf_key type;
    if (nrf_key_name_type(&type, service->nf_type))
        memcpy(entry->nf_type, type.name, strlen(type.name) + 1);
    if (asks)
        nrf_subscription_start(entry);
}

void nrf_learn_from_result(nrf *nrf, uint32_t network, slice services, slice body, arena *arena)
{
    json_document json;
    fault ignored;
    hearing *heard = ARENA_NEW(arena, hearing);
    if (!heard || !json_scan(body, JSON_DEFAULT_LIMITS, arena, &json, &ignored) || !nrf_result_is_one(&json))
        return;
    heard->nrf = nrf;
    heard->network = network;
    heard->now = clock_now();
    heard->until = heard->now + nrf_result_validity(&json);
    nrf_result_visit(&json, services, arena, collect, heard);
    for (size_t i = 0; i < heard->count; i++)
        learn(heard, &heard->services[i]);
}
