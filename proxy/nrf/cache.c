/* The entries of each network, and the limit on their number. */
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>

#include "nrf/internal.h"

enum {
    MOST_ENTRIES = 256
};

bool nrf_find_partner_plmn(const config *config, uint32_t network, plmn *out)
{
    for (size_t i = 0; i < config->peer_count; i++)
        for (size_t k = 0; k < config->peers[i].plmns.count; k++) {
            *out = config->peers[i].plmns.items[k];
            if (plmn_number(*out) == network)
                return true;
        }
    return false;
}

const char *nrf_network_peer_name(const nrf_network *network)
{
    const config *config = network->nrf->config;
    plmn id;
    return nrf_find_partner_plmn(config, network->number, &id) ? config_find_peer_by_plmn(config, id)->name
                                                               : NULL;
}

static nrf_network *find_network(const nrf *nrf, uint32_t number)
{
    LIST_FOR_EACH(link, &nrf->networks)
        if (CONTAINER_OF(link, nrf_network, link)->number == number)
            return CONTAINER_OF(link, nrf_network, link);
    return NULL;
}

nrf_entry *nrf_cache_find(const nrf *nrf, const nrf_key *key)
{
    const nrf_network *network = find_network(nrf, key->network);
    if (!network)
        return NULL;
    LIST_FOR_EACH(link, &network->entries)
        if (strcmp(CONTAINER_OF(link, nrf_entry, link)->knowledge.key.name, key->name) == 0)
            return CONTAINER_OF(link, nrf_entry, link);
    return NULL;
}

static nrf_network *obtain_network(nrf *nrf, uint32_t number)
{
    if (number != NRF_OWN_NETWORK && !nrf_find_partner_plmn(nrf->config, number, &(plmn){0}))
        return NULL;
    nrf_network *network = find_network(nrf, number);
    if (network)
        return network;
    network = malloc(sizeof(*network));
    if (!network)
        return NULL;
    *network = (nrf_network){.nrf = nrf, .number = number};
    list_init(&network->entries);
    list_append(&nrf->networks, &network->link);
    return network;
}

/* A service with no policy goes first, so that made-up names can't push out what is worth keeping. */
static bool make_room(nrf_network *network)
{
    if (network->entry_count < MOST_ENTRIES)
        return true;
    nrf_entry *chosen = NULL;
    bool some_are_bare = false;
    LIST_FOR_EACH(link, &network->entries)
        some_are_bare |= !CONTAINER_OF(link, nrf_entry, link)->knowledge.bundle;
    LIST_FOR_EACH(link, &network->entries) {
        nrf_entry *each = CONTAINER_OF(link, nrf_entry, link);
        if (!chosen && !each->query && !(some_are_bare && each->knowledge.bundle))
            chosen = each;
    }
    if (chosen)
        nrf_cache_remove(chosen);
    return chosen != NULL;
}

nrf_entry *nrf_cache_obtain(nrf *nrf, const nrf_key *key)
{
    nrf_entry *entry = nrf_cache_find(nrf, key);
    if (entry)
        return entry;
    uint8_t random[NRF_TOKEN_SIZE / 2];
    nrf_network *network = obtain_network(nrf, key->network);
    if (!network || !make_room(network) || RAND_bytes(random, sizeof(random)) != 1)
        return NULL;
    entry = malloc(sizeof(*entry));
    if (!entry)
        return NULL;
    *entry = (nrf_entry){.network = network, .knowledge.key = *key};
    for (size_t i = 0; i < sizeof(random); i++)
        snprintf(entry->knowledge.token + 2 * i, 3, "%02x", random[i]);
    nrf_key_guess_type(key, entry->nf_type);
    list_append(&network->entries, &entry->link);
    network->entry_count++;
    return entry;
}

void nrf_cache_remove(nrf_entry *entry)
{
    nrf_subscription_end(entry);
    nrf_call_cancel(&entry->query);
    timer_stop(&entry->refresh);
    nrf_cache_replace(entry, NULL);
    list_remove(&entry->link);
    entry->network->entry_count--;
    nrf_publish_soon(entry->network->nrf);
    free(entry);
}
