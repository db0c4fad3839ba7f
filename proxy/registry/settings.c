#include "registry/settings.h"

#include <openssl/rand.h>
#include <unistd.h>

#include "cli/file.h"
#include "config/loader.h"
#include "text/encoding.h"

static bool read_one_key(loader *loader, const document_node *node, const jws_key **out)
{
    jws_key_list keys = {0};
    if (!node)
        return true;
    if (!loader_read_keys(loader, node, &keys))
        return false;
    *out = keys.count ? keys.items[0] : NULL;
    return (keys.count == 1 && jws_key_algorithm(*out) != JWS_HS256) ||
           DOCUMENT_FAIL(node, loader->fault, "expected a file with one P-256 or RSA key");
}

static bool read_producer(loader *loader, const document_node *node, const jws_key *issuer,
                          producer_entry *out)
{
    fault *fault = loader->fault;
    const char *match = NULL;
    int has_session_key = 0;
    int scope = SCOPE_SHARED;
    int derives = 0;
    const jws_key *recipient = NULL;
    grant_keys shared = {0};
    if (!document_check_keys(node, KEYS("match", "form", "key", "secret_file", "scope", "session_key"),
                             fault) ||
        !loader_require(loader, node, KEYS("match")) ||
        !loader_read_text(loader, document_get(node, "match"), &match) ||
        !document_read_choice(document_get(node, "form"), KEYS("plain", "session-key"), &has_session_key,
                              fault) ||
        !document_read_choice(document_get(node, "scope"), KEYS("shared", "per-service", "key-per-service"),
                              &scope, fault) ||
        !document_read_choice(document_get(node, "session_key"), KEYS("random", "derived"), &derives,
                              fault) ||
        !read_one_key(loader, document_get(node, "key"), &recipient) ||
        !loader_read_shared_secret(loader, document_get(node, "secret_file"), &shared))
        return false;
    if (!has_session_key &&
        (recipient || scope == SCOPE_KEY_PER_SERVICE || document_get(node, "session_key")))
        return DOCUMENT_FAIL(node, fault,
                             "`key`, `session_key` and `key-per-service` need `form: session-key`");
    if (has_session_key && !recipient && shared.own.count == 0)
        return DOCUMENT_FAIL(node, fault,
                             "`form: session-key` needs the producer's `key` or a `secret_file`");
    if (has_session_key && !recipient)
        recipient = shared.own.items[0];
    *out = (producer_entry){
        slice_of(match),
        {shared.issuers.count ? shared.issuers.items[0] : issuer, recipient, scope, derives}};
    return true;
}

static bool read_issuer(loader *loader, const document_node *node, registry_settings *out)
{
    const jws_key **key = loader_allocate(loader, 1, sizeof(jws_key *));
    jws trial;
    out->keys.registry = (jws_key_list){key, 1, 1};
    return key && read_one_key(loader, node, key) &&
           (jws_sign(*key, SLICE(""), SLICE("{}"), loader->scratch, &trial, loader->fault) ||
            loader_blame(loader, node));
}

static bool read_grants(loader *loader, const document_node *node, registry_settings *out)
{
    const document_node *lifetime = document_get(node, "lifetime");
    out->lifetime = LONGEST_GRANT_LIFETIME / 24;
    if (!document_check_keys(node, KEYS("key", "lifetime", "root_key_file", "operations_keys", "producers"),
                             loader->fault) ||
        !loader_require(loader, node, KEYS("key")) || !read_issuer(loader, document_get(node, "key"), out) ||
        !loader_read_period(loader, lifetime, &out->lifetime) ||
        !loader_read_secret(loader, document_get(node, "root_key_file"), &out->keys.root_key) ||
        !loader_read_keys(loader, document_get(node, "operations_keys"), &out->keys.operations))
        return false;
    if (out->lifetime < 1000 || out->lifetime > LONGEST_GRANT_LIFETIME)
        return DOCUMENT_FAIL(lifetime, loader->fault, "`lifetime` must be from 1s to 24h");
    const document_node *items = NULL;
    document_items(document_get(node, "producers"), &items, &out->producer_count);
    producer_entry *producers = loader_allocate(loader, out->producer_count, sizeof(*producers));
    out->producers = producers;
    for (size_t i = 0; producers && i < out->producer_count; i++)
        if (!read_producer(loader, &items[i], out->keys.registry.items[0], &producers[i]))
            return false;
    return producers != NULL;
}

static bool read_sepp(loader *loader, const document_node *node, registry_settings *out)
{
    const document_node *items = NULL;
    if (!document_check_keys(node, KEYS("names", "url"), loader->fault) ||
        !loader_read_api_root(loader, document_get(node, "url"), &out->sepp))
        return false;
    document_items(document_get(node, "names"), &items, &out->sepp_name_count);
    if (out->sepp_name_count && !document_get(document_get(loader->root, "sbi"), "client_ca"))
        return DOCUMENT_FAIL(node, loader->fault,
                             "a SEPP is believed only over mutual TLS: set `sbi.client_ca`");
    out->sepp_names = loader_allocate(loader, out->sepp_name_count, sizeof(char *));
    for (size_t i = 0; out->sepp_names && i < out->sepp_name_count; i++)
        if (!loader_read_fqdn(loader, &items[i], &out->sepp_names[i]))
            return false;
    return out->sepp_names != NULL;
}

static bool read_own_names(loader *loader, registry_settings *out)
{
    const config *common = loader->config;
    const document_node *id_node = document_get(loader->root, "id");
    const char *id = NULL;
    uri url = {0};
    if (!loader_read_text(loader, id_node, &id) ||
        !loader_read_api_root(loader, document_get(loader->root, "url"), &url))
        return false;
    out->id = slice_of(id);
    if (!grant_is_instance_id(out->id))
        return DOCUMENT_FAIL(id_node, loader->fault, "`id` must be a UUID");
    out->url = slice_of(
        url.host.size ? arena_format(common->arena, SLICE_FORMAT "://" SLICE_FORMAT SLICE_FORMAT,
                                     SLICE_ARGS(url.scheme), SLICE_ARGS(url.authority), SLICE_ARGS(url.path))
                      : arena_format(common->arena, "http%s://%s:%u", common->sbi.server_tls ? "s" : "",
                                     common->fqdn, address_port(&common->sbi.listen)));
    return out->url.data || FAIL_MEMORY(loader->fault);
}

static bool read_sections(loader *loader, void *data)
{
    registry_settings *out = data;
    const document_node *root = loader->root;
    const document_node *sbi = document_get(root, "sbi");
#define READ(key) config_read_##key(loader, document_get(root, #key))
    return document_check_keys(root,
                               KEYS("id", "fqdn", "plmns", "state_dir", "log", "limits", "hosts", "dns",
                                    "sbi", "nrf", "url", "sepp", "grants"),
                               loader->fault) &&
           loader_require(loader, root, KEYS("id", "fqdn", "plmns", "sbi", "nrf", "grants")) &&
           document_check_keys(sbi,
                               KEYS("listen", "cert", "key", "client_ca", "ca", "client_cert", "client_key"),
                               loader->fault) &&
           READ(fqdn) && READ(plmns) && READ(state_dir) && READ(log) && READ(limits) && READ(hosts) &&
           READ(dns) && READ(sbi) && read_own_names(loader, out) &&
           loader_read_api_root(loader, document_get(root, "nrf"), &out->nrf) &&
           read_sepp(loader, document_get(root, "sepp"), out) &&
           read_grants(loader, document_get(root, "grants"), out);
#undef READ
}

bool registry_settings_load(const char *path, registry_settings *out, fault *fault)
{
    config *common = out->common = config_load_with(path, read_sections, out, fault);
    if (!common)
        return false;
    common->server_name = slice_of(arena_format(common->arena, "NRF-%s", out->id.data));
    return common->server_name.data || FAIL_MEMORY(fault);
}

bool registry_settings_find_root_key(registry_settings *settings, fault *fault)
{
    if (settings->keys.root_key.size)
        return true;
    arena *arena = settings->common->arena;
    const char *path = arena_format(arena, "%s/root.key", settings->common->state_dir);
    slice text;
    if (!path)
        return FAIL_MEMORY(fault);
    if (access(path, F_OK) != 0) {
        char random[GRANT_KEY_SIZE];
        buffer made = buffer_in(arena);
        if (RAND_priv_bytes((uint8_t *)random, sizeof(random)) != 1)
            return FAIL(fault, REASON_SYSTEM_FAILURE, "no random numbers");
        hex_append(&made, (slice){random, sizeof(random)});
        OPENSSL_cleanse(random, sizeof(random));
        if (!buffer_finish(&made, &text, fault) || !file_write(path, text, 0600, fault))
            return false;
    }
    if (!file_read(path, arena, &text, fault))
        return false;
    settings->keys.root_key = slice_trim(text);
    return settings->keys.root_key.size >= GRANT_KEY_SIZE ||
           FAIL(fault, REASON_INVALID_DOCUMENT, "%s is damaged: a secret has at least 32 bytes", path);
}

grant_form registry_settings_form(const registry_settings *settings, slice id, slice type)
{
    for (size_t i = 0; i < settings->producer_count; i++) {
        slice match = settings->producers[i].match;
        if (slice_equal(match, SLICE("*")) || slice_equal_caseless(match, id) ||
            slice_equal_caseless(match, type))
            return settings->producers[i].form;
    }
    return (grant_form){.signer = settings->keys.registry.items[0]};
}
