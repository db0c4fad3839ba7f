#include "cli/file.h"
#include "config/loader.h"

static bool read_sections(loader *loader, void *data UNUSED)
{
#define SECTION(key) #key,
    static const char *const keys[] = {
#include "config/sections.def"
        NULL};
#undef SECTION
#define SECTION(key) config_read_##key,
    static bool (*const readers[])(struct loader *, const document_node *) = {
#include "config/sections.def"
    };
#undef SECTION
    if (!document_check_keys(loader->root, keys, loader->fault) ||
        !loader_require(loader, loader->root, KEYS("fqdn", "plmns", "sbi", "n32")))
        return false;
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (!readers[i](loader, document_get(loader->root, keys[i])))
            return false;
    return true;
}

static bool load(loader *loader, const char *path)
{
    loader->config->path = arena_copy(loader->config->arena, slice_of(path));
    if (!loader->config->path)
        return FAIL_MEMORY(loader->fault);
    slice bytes;
    if (!file_read(path, loader->scratch, &bytes, loader->fault))
        return false;
    document_node *root = document_parse(bytes, path, loader->scratch, loader->fault);
    loader->root = root;
    return root && loader_expand_environment(loader, root);
}

config *config_load_with(const char *path, bool (*read)(loader *loader, void *data), void *data, fault *fault)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    loader loader = {
        .config = memory ? ARENA_NEW(memory, config) : NULL,
        .scratch = arena_create(ARENA_UNLIMITED, NULL),
        .fault = fault,
    };
    if (loader.config)
        *loader.config = (config){.references = 1, .arena = memory};
    bool loaded =
        loader.config && loader.scratch ? load(&loader, path) && read(&loader, data) : FAIL_MEMORY(fault);
    arena_destroy(loader.scratch);
    if (loaded)
        return loader.config;
    arena_destroy(memory);
    return NULL;
}

config *config_load(const char *path, fault *fault)
{
    return config_load_with(path, read_sections, NULL, fault);
}

config *config_retain(config *config)
{
    reference_take(&config->references);
    return config;
}

void config_release(config *config)
{
    if (config && reference_drop(&config->references))
        arena_destroy(config->arena);
}

const config_peer *config_find_peer(const config *config, slice name)
{
    return table_get(&config->peers_by_name, name);
}

const config_peer *config_find_peer_by_plmn(const config *config, plmn id)
{
    uint32_t number = plmn_number(id);
    return table_get(&config->peers_by_plmn, (slice){(const char *)&number, sizeof(number)});
}

slice config_name_key(slice fqdn, char storage[LONGEST_FQDN])
{
    if (slice_ends_with(fqdn, SLICE(".")))
        fqdn.size--;
    if (fqdn.size > LONGEST_FQDN)
        return SLICE("");
    for (size_t i = 0; i < fqdn.size; i++)
        storage[i] = ascii_lower(fqdn.data[i]);
    return (slice){storage, fqdn.size};
}

const config_instance *config_find_instance(const config *config, slice fqdn)
{
    char storage[LONGEST_FQDN];
    return table_get(&config->instances_by_name, config_name_key(fqdn, storage));
}

bool config_peer_accepts(const config_peer *peer, security_mode mode)
{
    for (size_t i = 0; i < peer->security_count; i++)
        if (peer->security[i] == mode)
            return true;
    return false;
}
