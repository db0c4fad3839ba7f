#include "config/loader.h"

enum {
    LONGEST_PEER_NAME = 63
};

static const char *const security_names[] = {[SECURITY_PRINS] = "prins", [SECURITY_TLS] = "tls", NULL};

const char *const purpose_names[] = {
    "ROAMING",
    "INTER_PLMN_MOBILITY",
    "SMS_INTERCONNECT",
    "ROAMING_TEST",
    "INTER_PLMN_MOBILITY_TEST",
    "SMS_INTERCONNECT_TEST",
    "SNPN_INTERCONNECT",
    "SNPN_INTERCONNECT_TEST",
    "DISASTER_ROAMING",
    "DISASTER_ROAMING_TEST",
    "DATA_ANALYTICS_EXCHANGE",
    "DATA_ANALYTICS_EXCHANGE_TEST",
    NULL,
};

const char *security_mode_name(security_mode mode)
{
    return security_names[mode];
}

purpose_set purpose_from_name(slice name)
{
    for (unsigned i = 0; purpose_names[i]; i++)
        if (slice_equal(name, slice_of(purpose_names[i])))
            return (purpose_set)1 << i;
    return 0;
}

static bool read_name(loader *loader, const document_node *node, config_peer *peer)
{
    config *config = loader->config;
    if (!loader_read_text(loader, node, &peer->name))
        return false;
    slice name = slice_of(peer->name);
    bool fits = name.size <= LONGEST_PEER_NAME;
    for (size_t i = 0; i < name.size; i++)
        fits = fits && (uint8_t)name.data[i] >= ' ' && name.data[i] != 0x7f;
    if (!fits)
        return DOCUMENT_FAIL(node, loader->fault, "a peer's name is one line of at most %d bytes",
                             LONGEST_PEER_NAME);
    if (config_find_peer(config, name))
        return DOCUMENT_FAIL(node, loader->fault, "duplicate peer name `%s`", peer->name);
    return table_put(&config->peers_by_name, config->arena, name, peer) || FAIL_MEMORY(loader->fault);
}

/* TS 33.501 13.1.2: a PLMN belongs to one trust anchor at most. */
static bool read_plmns(loader *loader, const document_node *node, config_peer *peer)
{
    config *config = loader->config;
    if (!loader_read_plmns(loader, node, &peer->plmns))
        return false;
    uint32_t *numbers = loader_allocate(loader, peer->plmns.count, sizeof(*numbers));
    for (size_t i = 0; numbers && i < peer->plmns.count; i++) {
        plmn id = peer->plmns.items[i];
        const config_peer *owner = config_find_peer_by_plmn(config, id);
        if (plmn_list_contains(config->plmns, id))
            return DOCUMENT_FAIL(node, loader->fault,
                                 "peer `%s` claims PLMN " PLMN_FORMAT ", which is our own", peer->name,
                                 PLMN_ARGS(id));
        if (owner && owner != peer)
            return DOCUMENT_FAIL(node, loader->fault,
                                 "PLMN " PLMN_FORMAT " already belongs to peer `%s`; "
                                 "list the SEPPs of one partner under `instances`",
                                 PLMN_ARGS(id), owner->name);
        numbers[i] = plmn_number(id);
        if (!table_put(&config->peers_by_plmn, config->arena, (slice){(char *)&numbers[i], sizeof(*numbers)},
                       peer))
            return FAIL_MEMORY(loader->fault);
    }
    return numbers != NULL;
}

static bool read_security(loader *loader, const document_node *node, config_peer *peer)
{
    int modes[] = {SECURITY_PRINS, SECURITY_TLS};
    peer->security_count = COUNT_OF(modes);
    if (!loader_read_choices(loader, node, security_names, modes, &peer->security_count))
        return false;
    for (size_t i = 0; i < peer->security_count; i++)
        peer->security[i] = (security_mode)modes[i];
    return true;
}

static bool read_purposes(loader *loader, const document_node *node, config_peer *peer)
{
    int purposes[COUNT_OF(purpose_names)];
    size_t count = 0;
    if (!loader_read_choices(loader, node, purpose_names, purposes, &count))
        return false;
    peer->purposes = count ? 0 : PURPOSES_DEFAULT;
    for (size_t i = 0; i < count; i++) {
        if (slice_starts_with(slice_of(purpose_names[purposes[i]]), SLICE("SNPN")))
            return DOCUMENT_FAIL(node, loader->fault, "%s: SNPNs are not supported",
                                 purpose_names[purposes[i]]);
        peer->purposes |= (purpose_set)1 << purposes[i];
    }
    return true;
}

static bool read_trust(loader *loader, const document_node *node, config_peer *peer)
{
    const loader_roots *roots =
        loader_load_roots(loader, document_get(node, "ca"), document_get(node, "crl"));
    const loader_roots *intermediary_roots = NULL;
    if (!roots)
        return false;
    peer->roots = roots->store;
    return loader_watch(loader, (config_certificate){"peer_ca", peer->name, roots->expiry}) &&
           peer_read_intermediary(loader, document_get(node, "intermediary"), peer, &intermediary_roots) &&
           peer_take_fingerprint(loader, roots, intermediary_roots, peer);
}

static bool read_peer(loader *loader, const document_node *node, config_peer *peer)
{
    static const char *const keys[] = {"name",
                                       "fqdn",
                                       "plmns",
                                       "ca",
                                       "crl",
                                       "n32c",
                                       "n32f",
                                       "instances",
                                       "security",
                                       "initiate",
                                       "screening",
                                       "purposes",
                                       "target_api_root",
                                       "intermediary",
                                       "prins",
                                       "checks",
                                       "rate_limits",
                                       "require_token",
                                       "hide_topology",
                                       NULL};
    fault *fault = loader->fault;
    peer->initiate = peer->target_api_root = true;
    return document_check_keys(node, keys, fault) &&
           loader_require(loader, node, KEYS("name", "plmns", "ca")) &&
           read_name(loader, document_get(node, "name"), peer) &&
           read_plmns(loader, document_get(node, "plmns"), peer) &&
           read_security(loader, document_get(node, "security"), peer) &&
           read_purposes(loader, document_get(node, "purposes"), peer) &&
           peer_read_screening(loader, node, peer) &&
           document_read_flag(document_get(node, "initiate"), &peer->initiate, fault) &&
           document_read_flag(document_get(node, "target_api_root"), &peer->target_api_root, fault) &&
           peer_read_instances(loader, node, peer) &&
           peer_read_prins(loader, document_get(node, "prins"), peer) && read_trust(loader, node, peer);
}

bool config_read_peers(loader *loader, const document_node *node)
{
    config *config = loader->config;
    const document_node *items = NULL;
    document_items(node, &items, &config->peer_count);
    size_t instance_count = 0;
    for (size_t i = 0; i < config->peer_count; i++)
        instance_count += peer_count_instances(&items[i]);
    config_peer *peers = loader_allocate(loader, config->peer_count, sizeof(*peers));
    config->peers = peers;
    config->instances = loader->instances = loader_allocate(loader, instance_count, sizeof(config_instance));
    if (!peers || !loader->instances)
        return false;
    for (size_t i = 0; i < config->peer_count; i++) {
        peers[i].index = i;
        if (!read_peer(loader, &items[i], &peers[i]))
            return false;
    }
    return true;
}
