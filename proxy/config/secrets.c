/* `tokens` and `topology_key_file`: the sections that name files of keys. */
#include <openssl/crypto.h>

#include "cli/file.h"
#include "config/loader.h"
#include "jose/key.h"

enum {
    SHORTEST_SECRET = 32
};

typedef bool key_reader(slice text, arena *arena, void *out, fault *fault);

static bool read_key_file(loader *loader, const document_node *node, key_reader *read, void *out)
{
    const char *path = NULL;
    slice text;
    if (!node)
        return true;
    if (!loader_read_existing_path(loader, node, &path))
        return false;
    if (!file_read(path, loader->scratch, &text, loader->fault))
        return loader_blame(loader, node);
    bool good = read(text, loader->config->arena, out, loader->fault);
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

static bool read_keys(slice text, arena *arena, void *keys, fault *fault)
{
    return jws_keys_read(text, arena, keys, fault);
}

bool loader_read_keys(loader *loader, const document_node *node, jws_key_list *out)
{
    const document_node *files = NULL;
    size_t count = 0;
    document_items(node, &files, &count);
    for (size_t i = 0; i < count; i++)
        if (!read_key_file(loader, &files[i], read_keys, out))
            return false;
    return true;
}

static bool read_secret_key(slice text, arena *arena, void *keys, fault *fault)
{
    const jws_key *key =
        check_secret(slice_trim(text), fault) ? jws_key_from_secret(slice_trim(text), arena, fault) : NULL;
    return key && jws_keys_add(keys, key, arena, fault);
}

bool loader_read_secret(loader *loader, const document_node *node, slice *out)
{
    jws_key_list keys = {0};
    if (!read_key_file(loader, node, read_secret_key, &keys))
        return false;
    if (keys.count)
        *out = keys.items[0]->secret;
    return true;
}

static bool read_shared_secret(slice text, arena *arena, void *keys, fault *fault)
{
    return grant_add_secret(keys, text, arena, fault);
}

bool loader_read_shared_secret(loader *loader, const document_node *node, grant_keys *out)
{
    return read_key_file(loader, node, read_shared_secret, out);
}

static bool read_producer(loader *loader, const document_node *node, token_producer *out)
{
    const jws_key_list *issuers = &loader->config->tokens.keys;
    bool has_keys = node->kind == DOCUMENT_MAP;
    const char *host = arena_copy(loader->config->arena, slice_of(node->key));
    const char *id = NULL;
    if (!host)
        return FAIL_MEMORY(loader->fault);
    if (has_keys && issuers->count == 0)
        return DOCUMENT_FAIL(node, loader->fault, "a producer's keys need the issuer's under `tokens.keys`");
    if ((has_keys && (!document_check_keys(node, KEYS("id", "key", "secret_file"), loader->fault) ||
                      !loader_require(loader, node, KEYS("id")))) ||
        !loader_read_text(loader, has_keys ? document_get(node, "id") : node, &id))
        return false;
    *out = (token_producer){slice_of(host), slice_of(id)};
    for (size_t i = 0; i < issuers->count; i++)
        if (!jws_keys_add(&out->keys.issuers, issuers->items[i], loader->config->arena, loader->fault))
            return false;
    return loader_read_keys(loader, document_get(node, "key"), &out->keys.own) &&
           loader_read_shared_secret(loader, document_get(node, "secret_file"), &out->keys);
}

static bool read_producers(loader *loader, const document_node *node)
{
    if (!node)
        return true;
    if (node->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(node, loader->fault, "expected a map from an NF's name to its instance id");
    token_producer *producers = loader_allocate(loader, node->count, sizeof(*producers));
    for (size_t i = 0; producers && i < node->count; i++)
        if (!read_producer(loader, &node->children[i], &producers[i]))
            return false;
    loader->config->tokens.producers = producers;
    loader->config->tokens.producer_count = node->count;
    return producers != NULL;
}

bool config_read_tokens(loader *loader, const document_node *node)
{
    token_settings *tokens = &loader->config->tokens;
    return document_check_keys(node, KEYS("keys", "secret_file", "producers", "registry"), loader->fault) &&
           loader_read_keys(loader, document_get(node, "keys"), &tokens->keys) &&
           read_key_file(loader, document_get(node, "secret_file"), read_secret_key, &tokens->keys) &&
           read_producers(loader, document_get(node, "producers")) &&
           loader_read_api_root(loader, document_get(node, "registry"), &tokens->registry);
}

static bool read_topology_key(slice text, arena *arena, void *out, fault *fault)
{
    const opaque_key **key = out;
    if (check_secret(slice_trim(text), fault))
        *key = opaque_key_create(slice_trim(text), arena, fault);
    return *key != NULL;
}

bool config_read_topology_key_file(loader *loader, const document_node *node)
{
    return read_key_file(loader, node, read_topology_key, (void *)&loader->config->topology_key);
}
