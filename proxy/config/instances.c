/* A partner's SEPPs: its `instances`, or the one that the peer's own keys describe. */
#include "config/loader.h"

size_t peer_count_instances(const document_node *node)
{
    const document_node *instances = document_get(node, "instances");
    return instances && instances->kind == DOCUMENT_LIST ? instances->count : 1;
}

static bool read_fqdn(loader *loader, const document_node *node, config_instance *instance)
{
    config *config = loader->config;
    if (!loader_read_fqdn(loader, node, &instance->fqdn))
        return false;
    slice fqdn = slice_of(instance->fqdn);
    const config_instance *other = config_find_instance(config, fqdn);
    if (other)
        return DOCUMENT_FAIL(node, loader->fault, "duplicate FQDN: %s already belongs to peer `%s`",
                             instance->fqdn, other->peer->name);
    if (slice_equal_caseless(fqdn, slice_of(config->fqdn)))
        return DOCUMENT_FAIL(node, loader->fault, "peer `%s` has our own FQDN", instance->peer->name);
    char storage[LONGEST_FQDN];
    slice key = {arena_copy(config->arena, config_name_key(fqdn, storage)), fqdn.size};
    return (key.data && table_put(&config->instances_by_name, config->arena, key, instance)) ||
           FAIL_MEMORY(loader->fault);
}

static bool read_urls(loader *loader, const document_node *node, config_instance *instance)
{
    const document_node *n32c = document_get(node, "n32c");
    const document_node *n32f = document_get(node, "n32f");
    if (!uri_from_authority(SLICE("https"), slice_of(instance->fqdn), &instance->n32c))
        return DOCUMENT_FAIL(node, loader->fault, "%s can't be the host of a URL", instance->fqdn);
    if (!loader_read_api_root(loader, n32c, &instance->n32c) ||
        !loader_read_api_root(loader, n32f, &instance->n32f))
        return false;
    if (!uri_is_https(&instance->n32c))
        return DOCUMENT_FAIL(n32c, loader->fault, "`n32c` must be an https URL: N32-c runs over mutual TLS");
    if (n32f && !uri_is_https(&instance->n32f) && !config_peer_accepts(instance->peer, SECURITY_PRINS))
        return DOCUMENT_FAIL(n32f, loader->fault,
                             "an http `n32f` carries only PRINS, which `security` leaves out");
    return true;
}

static bool read_instance(loader *loader, const document_node *node, config_peer *peer)
{
    size_t index = loader->config->instance_count++;
    config_instance *instance = &loader->instances[index];
    size_t priority = 0;
    size_t weight = 1;
    if (!loader_require(loader, node, KEYS("fqdn")) ||
        !loader_read_count(loader, document_get(node, "priority"), 0, UINT16_MAX, &priority) ||
        !loader_read_count(loader, document_get(node, "weight"), 1, UINT16_MAX, &weight))
        return false;
    *instance = (config_instance){peer, index, .priority = (unsigned)priority, .weight = (unsigned)weight};
    peer->instance_count++;
    return read_fqdn(loader, document_get(node, "fqdn"), instance) && read_urls(loader, node, instance);
}

bool peer_read_instances(loader *loader, const document_node *node, config_peer *peer)
{
    const document_node *list = document_get(node, "instances");
    peer->instances = &loader->instances[loader->config->instance_count];
    if (!list)
        return read_instance(loader, node, peer);
    if (document_get(node, "fqdn") || document_get(node, "n32c") || document_get(node, "n32f"))
        return DOCUMENT_FAIL(
            list, loader->fault,
            "`instances` stands in for the peer's `fqdn`, `n32c` and `n32f`; move them into it");
    const document_node *items = NULL;
    size_t count = 0;
    document_items(list, &items, &count);
    for (size_t i = 0; i < count; i++)
        if (!document_check_keys(&items[i], KEYS("fqdn", "n32c", "n32f", "priority", "weight"),
                                 loader->fault) ||
            !read_instance(loader, &items[i], peer))
            return false;
    return count || DOCUMENT_FAIL(list, loader->fault, "`instances` can't be an empty list");
}
