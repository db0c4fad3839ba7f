#include "config/loader.h"

static bool read_n32f(loader *loader, const document_node *node)
{
    config *config = loader->config;
    address *listen = &config->n32.n32f_listen;
    if (!loader_read_listener(loader, document_get(node, "n32f_listen"), "n32.n32f_listen", listen))
        return false;
    size_t port = address_is_set(listen) ? address_port(listen) : 0;
    if (!loader_read_count(loader, document_get(node, "n32f_port"), 1, UINT16_MAX, &port))
        return false;
    config->n32.n32f_port = (uint16_t)port;
    return loader_read_fqdn(loader, document_get(node, "n32f_fqdn"), &config->n32.n32f_fqdn);
}

bool config_read_n32(loader *loader, const document_node *node)
{
    static const char *const keys[] = {"listen",    "cert",      "key", "n32f_listen",
                                       "n32f_fqdn", "n32f_port", NULL};
    config *config = loader->config;
    tls_settings server = {.server = true, .judged_by_service = true};
    return document_check_keys(node, keys, loader->fault) &&
           loader_require(loader, node, KEYS("listen", "cert", "key")) &&
           loader_read_listener(loader, document_get(node, "listen"), "n32.listen", &config->n32.listen) &&
           read_n32f(loader, node) &&
           loader_load_tls(loader, node, "cert", "key", server, &config->n32.server_tls) &&
           loader_load_tls(loader, node, "cert", "key", (tls_settings){0}, &config->n32.client_tls) &&
           loader_watch_own(loader, "n32", config->n32.server_tls);
}
