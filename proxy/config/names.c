/* `hosts` and `dns`: how names become addresses. */
#include "config/loader.h"

enum {
    DNS_PORT = 53
};

static bool read_host(loader *loader, const document_node *node, table *seen, host_entry *out)
{
    if (!loader_is_host_pattern(slice_of(node->key)))
        return DOCUMENT_FAIL(node, loader->fault,
                             "`%.80s` is neither a DNS name nor a pattern like *.example.org", node->key);
    char storage[LONGEST_FQDN];
    slice pattern = config_name_key(slice_of(node->key), storage);
    out->pattern = (slice){arena_copy(loader->config->arena, pattern), pattern.size};
    if (table_get(seen, pattern))
        return DOCUMENT_FAIL(node, loader->fault, "the host `%.80s` is listed twice", node->key);
    if (!out->pattern.data || !table_put(seen, loader->scratch, out->pattern, out))
        return FAIL_MEMORY(loader->fault);
    return loader_read_address(loader, node, &out->address);
}

bool config_read_hosts(loader *loader, const document_node *node)
{
    if (!node)
        return true;
    if (node->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(node, loader->fault, "`hosts` must be a map from names to addresses");
    host_entry *hosts = loader_allocate(loader, node->count, sizeof(*hosts));
    table seen = {0};
    for (size_t i = 0; hosts && i < node->count; i++)
        if (!read_host(loader, &node->children[i], &seen, &hosts[i]))
            return false;
    loader->config->resolver.hosts = hosts;
    loader->config->resolver.host_count = node->count;
    return hosts != NULL;
}

bool config_read_dns(loader *loader, const document_node *node)
{
    const document_node *items = NULL;
    size_t count = 0;
    document_items(node, &items, &count);
    address *servers = loader_allocate(loader, count, sizeof(*servers));
    for (size_t i = 0; servers && i < count; i++) {
        if (!loader_read_address(loader, &items[i], &servers[i]))
            return false;
        if (!address_port(&servers[i]))
            address_set_port(&servers[i], DNS_PORT);
    }
    loader->config->resolver.servers = servers;
    loader->config->resolver.server_count = count;
    return servers != NULL;
}
