/* `tokens` and `topology_key_file`: the sections that name files of keys. */
#include <openssl/crypto.h>

#include "cli/file.h"
#include "config/loader.h"

enum {
    SHORTEST_SECRET = 32
};

typedef bool key_reader(config *config, slice text, fault *fault);

static bool read_key_file(loader *loader, const document_node *node, key_reader *read)
{
    const char *path = NULL;
    slice text;
    if (!node)
        return true;
    if (!loader_read_existing_path(loader, node, &path))
        return false;
    if (!file_read(path, loader->scratch, &text, loader->fault))
        return loader_blame(loader, node);
    bool good = read(loader->config, text, loader->fault);
    OPENSSL_cleanse((char *)text.data, text.size);
    if (!good)
        fault_prefix(loader->fault, "%s: ", path);
    return good || loader_blame(loader, node);
}

static bool check_secret(slice secret, fault *fault)
{
    return secret.size >= SHORTEST_SECRET ||
           FAIL(fault, REASON_INVALID_DOCUMENT, "a secret has at least %d bytes; try `openssl rand -hex 32`",
                SHORTEST_SECRET);
}

static bool read_issuer_keys(config *config, slice text, fault *fault)
{
    return jws_keys_read(text, config->arena, &config->tokens.keys, fault);
}

static bool read_issuer_secret(config *config, slice text, fault *fault)
{
    jws_key_list *keys = &config->tokens.keys;
    const jws_key *key = check_secret(slice_trim(text), fault)
                             ? jws_key_from_secret(slice_trim(text), config->arena, fault)
                             : NULL;
    if (!key)
        return false;
    keys->items = arena_reserve(config->arena, keys->items, keys->count, &keys->capacity, sizeof(jws_key *));
    if (!keys->items)
        return FAIL_MEMORY(fault);
    keys->items[keys->count++] = key;
    return true;
}

static bool read_producers(loader *loader, const document_node *node)
{
    if (!node)
        return true;
    if (node->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(node, loader->fault, "expected a map from an NF's name to its instance id");
    token_producer *producers = loader_allocate(loader, node->count, sizeof(*producers));
    for (size_t i = 0; producers && i < node->count; i++) {
        const document_node *entry = &node->children[i];
        const char *host = arena_copy(loader->config->arena, slice_of(entry->key));
        const char *id = NULL;
        if (!host)
            return FAIL_MEMORY(loader->fault);
        if (!loader_read_text(loader, entry, &id))
            return false;
        producers[i] = (token_producer){slice_of(host), slice_of(id)};
    }
    loader->config->tokens.producers = producers;
    loader->config->tokens.producer_count = node->count;
    return producers != NULL;
}

bool config_read_tokens(loader *loader, const document_node *node)
{
    const document_node *files = NULL;
    size_t count = 0;
    if (!document_check_keys(node, KEYS("keys", "secret_file", "producers"), loader->fault))
        return false;
    document_items(document_get(node, "keys"), &files, &count);
    for (size_t i = 0; i < count; i++)
        if (!read_key_file(loader, &files[i], read_issuer_keys))
            return false;
    return read_key_file(loader, document_get(node, "secret_file"), read_issuer_secret) &&
           read_producers(loader, document_get(node, "producers"));
}

static bool read_topology_key(config *config, slice text, fault *fault)
{
    if (check_secret(slice_trim(text), fault))
        config->topology_key = opaque_key_create(slice_trim(text), config->arena, fault);
    return config->topology_key != NULL;
}

bool config_read_topology_key_file(loader *loader, const document_node *node)
{
    return read_key_file(loader, node, read_topology_key);
}
