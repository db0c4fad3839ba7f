#include "config/loader.h"

static bool check_exposure(loader *loader, const document_node *node)
{
    const config *config = loader->config;
    bool allowed = false;
    if (!document_read_flag(document_get(node, "allow_cleartext"), &allowed, loader->fault))
        return false;
    return allowed || config->admin.tls || address_is_loopback(&config->admin.listen) ||
           DOCUMENT_FAIL(document_get(node, "listen"), loader->fault,
                         "the admin API would take its token in cleartext beyond loopback; "
                         "give `admin.cert` and `admin.key`, or set `admin.allow_cleartext: true`");
}

bool config_read_admin(loader *loader, const document_node *node)
{
    static const char *const keys[] = {"listen", "token_file", "read_token_file", "cert",
                                       "key",    "client_ca",  "allow_cleartext", NULL};
    config *config = loader->config;
    if (!node)
        return true;
    return document_check_keys(node, keys, loader->fault) && loader_require(loader, node, KEYS("listen")) &&
           loader_read_listener(loader, document_get(node, "listen"), "admin.listen",
                                &config->admin.listen) &&
           loader_read_existing_path(loader, document_get(node, "token_file"), &config->admin.token_file) &&
           loader_read_existing_path(loader, document_get(node, "read_token_file"),
                                     &config->admin.read_token_file) &&
           loader_load_server_tls(loader, node, true, &config->admin.tls) &&
           loader_watch_own(loader, "admin", config->admin.tls) && check_exposure(loader, node);
}
