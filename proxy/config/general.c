/* The top-level keys that say who this SEPP is and where it keeps things. */
#include <libpq-fe.h>
#include <sys/stat.h>

#include "cli/file.h"
#include "config/loader.h"

bool config_read_fqdn(loader *loader, const document_node *node)
{
    config *config = loader->config;
    if (!loader_read_fqdn(loader, node, &config->fqdn))
        return false;
    config->server_name = slice_of(arena_format(config->arena, "SEPP-%s", config->fqdn));
    return config->server_name.data || FAIL_MEMORY(loader->fault);
}

bool config_read_plmns(loader *loader, const document_node *node)
{
    return loader_read_plmns(loader, node, &loader->config->plmns);
}

bool config_read_state_dir(loader *loader, const document_node *node)
{
    config *config = loader->config;
    config->state_dir = file_resolve(config->path, "state", config->arena);
    if (!config->state_dir)
        return FAIL_MEMORY(loader->fault);
    if (!loader_read_path(loader, node, &config->state_dir))
        return false;
    struct stat status;
    return stat(config->state_dir, &status) != 0 || S_ISDIR(status.st_mode) ||
           DOCUMENT_FAIL(node ? node : loader->root, loader->fault, "`state_dir` %s is not a folder",
                         config->state_dir);
}

bool config_read_store(loader *loader, const document_node *node)
{
    const char *text = "sqlite";
    if (!loader_read_text(loader, node, &text))
        return false;
    slice store = slice_of(text);
    if (slice_equal_caseless(store, SLICE("sqlite")))
        return true;
    bool is_uri =
        slice_starts_with(store, SLICE("postgresql://")) || slice_starts_with(store, SLICE("postgres://"));
    /* libpq's own message would quote the URI, password and all. */
    PQconninfoOption *options = is_uri ? PQconninfoParse(text, NULL) : NULL;
    if (!options)
        return DOCUMENT_FAIL(node, loader->fault,
                             "`store` must be `sqlite` or a valid postgresql:// URI, "
                             "with special characters percent-encoded");
    PQconninfoFree(options);
    loader->config->store = text;
    return true;
}

bool config_read_policies(loader *loader, const document_node *node)
{
    config *config = loader->config;
    const document_node *items = NULL;
    document_items(node, &items, &config->policy_path_count);
    const char **paths = loader_allocate(loader, config->policy_path_count, sizeof(*paths));
    config->policy_paths = paths;
    for (size_t i = 0; paths && i < config->policy_path_count; i++)
        if (!loader_read_existing_path(loader, &items[i], &paths[i]))
            return false;
    return paths != NULL;
}

bool config_read_tls_key_log(loader *loader, const document_node *node)
{
    return loader_read_path(loader, node, &loader->config->tls_key_log);
}
