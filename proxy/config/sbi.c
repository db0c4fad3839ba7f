#include "config/loader.h"

static bool read_targets(loader *loader, const document_node *node)
{
    config *config = loader->config;
    const document_node *items = NULL;
    size_t count = 0;
    document_items(node, &items, &count);
    slice *names = loader_allocate(loader, count, sizeof(*names));
    address_range *ranges = loader_allocate(loader, count, sizeof(*ranges));
    if (!names || !ranges)
        return false;
    config->sbi.target_names = names;
    config->sbi.target_ranges = ranges;
    for (size_t i = 0; i < count; i++) {
        const char *text = NULL;
        if (!loader_read_text(loader, &items[i], &text))
            return false;
        if (address_range_parse(slice_of(text), &ranges[config->sbi.target_range_count]))
            config->sbi.target_range_count++;
        else if (loader_is_host_pattern(slice_of(text)))
            names[config->sbi.target_name_count++] = slice_of(text);
        else
            return DOCUMENT_FAIL(&items[i], loader->fault,
                                 "the target `%.80s` is not an address, a range like 10.5.0.0/16, a DNS name "
                                 "or a pattern like *.example.org",
                                 text);
    }
    return true;
}

static bool read_roots(loader *loader, const document_node *ca)
{
    config *config = loader->config;
    const loader_roots *roots = ca ? loader_load_roots(loader, ca, NULL) : NULL;
    if (roots)
        config->sbi.roots = roots->store;
    else if (!ca)
        config->sbi.roots = tls_roots_load(NULL, NULL, config->arena, loader->fault);
    return config->sbi.roots != NULL;
}

static bool read_client_tls(loader *loader, const document_node *node)
{
    SSL_CTX **tls = &loader->config->sbi.client_tls;
    if (!document_get(node, "client_cert") && !document_get(node, "client_key"))
        return loader_load_tls(loader, node, "cert", "key", (tls_settings){0}, tls);
    return loader_load_tls(loader, node, "client_cert", "client_key", (tls_settings){0}, tls) &&
           loader_watch_own(loader, "sbi_client", *tls);
}

bool config_read_sbi(loader *loader, const document_node *node)
{
    static const char *const keys[] = {"listen",      "targets",    "cert", "key",        "client_ca", "ca",
                                       "client_cert", "client_key", "scp",  "telescopic", "routes",    NULL};
    config *config = loader->config;
    return document_check_keys(node, keys, loader->fault) && loader_require(loader, node, KEYS("listen")) &&
           loader_read_listener(loader, document_get(node, "listen"), "sbi.listen", &config->sbi.listen) &&
           read_targets(loader, document_get(node, "targets")) &&
           sbi_read_routes(loader, document_get(node, "routes")) &&
           loader_read_api_root(loader, document_get(node, "scp"), &config->sbi.scp) &&
           document_read_flag(document_get(node, "telescopic"), &config->sbi.telescopic, loader->fault) &&
           loader_load_server_tls(loader, node, false, &config->sbi.server_tls) &&
           loader_watch_own(loader, "sbi", config->sbi.server_tls) && read_client_tls(loader, node) &&
           read_roots(loader, document_get(node, "ca"));
}
