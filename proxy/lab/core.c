#include "lab/core.h"

#include <openssl/pem.h>

#include "cli/file.h"
#include "net/tls.h"

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *require_text(const document_node *map, const char *key, fault *fault)
{
    const char *text = NULL;
    const document_node *node = document_require(map, key, fault);
    return node && document_read_text(node, &text, fault) ? text : NULL;
}

static const char *require_path(const document_node *map, const char *key, arena *arena, fault *fault)
{
    const char *text = require_text(map, key, fault);
    const char *path = text ? file_resolve(map->source, text, arena) : NULL;
    if (text && !path)
        (void)FAIL_MEMORY(fault);
    return path;
}

static bool read_home_key(const document_node *node, lab_core *core, fault *fault)
{
    uint64_t id = 0;
    if (!document_check_keys(node, KEYS("id", "private"), fault) || !document_require(node, "id", fault) ||
        !document_read_number(document_get(node, "id"), 0, UINT8_MAX, &id, fault))
        return false;
    core->home_keys[id] = slice_of(require_text(node, "private", fault));
    return core->home_keys[id].data != NULL;
}

static bool read_subscriber(const document_node *node, arena *arena, lab_subscriber *out, fault *fault)
{
    if (!document_check_keys(node, KEYS("supi", "k", "op", "opc", "sqn", "devices"), fault))
        return false;
    out->supi = slice_of(require_text(node, "supi", fault));
    const document_node *items = NULL;
    document_items(document_get(node, "devices"), &items, &out->device_count);
    slice *devices = ARENA_ARRAY(arena, slice, out->device_count + 1);
    if (!devices)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < out->device_count; i++)
        devices[i] = items[i].text;
    out->devices = devices;
    return out->supi.data && aka_read_subscription(node, &out->subscription, fault);
}

static void release_certificate(void *certificate)
{
    X509_free(certificate);
}

static bool read_device(const document_node *node, arena *arena, device_record *out, fault *fault)
{
    if (!document_check_keys(node, KEYS("pei", "secret", "cert", "revoked"), fault) ||
        !document_read_flag(document_get(node, "revoked"), &out->is_revoked, fault))
        return false;
    out->pei = slice_of(require_text(node, "pei", fault));
    if (!out->pei.data)
        return false;
    if (!document_get(node, "cert") == !document_get(node, "secret"))
        return DOCUMENT_FAIL(node, fault, "give one of `secret` and `cert`");
    if (document_get(node, "secret"))
        return (out->secret = credential_read_secret(node, arena, fault)) != NULL;
    const char *path = require_path(node, "cert", arena, fault);
    if (!path)
        return false;
    BIO *file = BIO_new_file(path, "r");
    out->certificate = file ? PEM_read_bio_X509(file, NULL, NULL, NULL) : NULL;
    BIO_free(file);
    if (!out->certificate)
        return DOCUMENT_FAIL(node, fault, "cannot read a certificate from %s: %s", path, tls_take_error());
    return arena_defer(arena, release_certificate, out->certificate) || FAIL_MEMORY(fault);
}

static bool read_devices(const document_node *root, arena *arena, device_register *out, fault *fault)
{
    const document_node *items = NULL;
    document_items(document_get(root, "devices"), &items, &out->count);
    device_record *records = ARENA_ARRAY(arena, device_record, out->count + 1);
    if (!records)
        return FAIL_MEMORY(fault);
    out->records = records;
    for (size_t i = 0; i < out->count; i++)
        if (!read_device(&items[i], arena, &records[i], fault))
            return false;
    if (!document_get(root, "device_ca"))
        return true;
    const char *roots = require_path(root, "device_ca", arena, fault);
    const char *revoked = roots ? require_path(root, "device_crl", arena, fault) : NULL;
    out->authority = revoked ? tls_roots_load(roots, revoked, arena, fault) : NULL;
    return out->authority != NULL;
}

bool lab_core_read(const char *path, arena *arena, lab_core *out, fault *fault)
{
    slice bytes;
    const document_node *root =
        file_read(path, arena, &bytes, fault) ? document_parse(bytes, path, arena, fault) : NULL;
    if (!root || !document_check_keys(
                     root, KEYS("home_keys", "subscribers", "devices", "device_ca", "device_crl"), fault))
        return false;
    const document_node *items = NULL;
    size_t count = 0;
    document_items(document_get(root, "home_keys"), &items, &count);
    for (size_t i = 0; i < count; i++)
        if (!read_home_key(&items[i], out, fault))
            return false;
    document_items(document_get(root, "subscribers"), &items, &out->subscriber_count);
    out->subscribers = ARENA_ARRAY(arena, lab_subscriber, out->subscriber_count + 1);
    if (!out->subscribers)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < out->subscriber_count; i++)
        if (!read_subscriber(&items[i], arena, &out->subscribers[i], fault))
            return false;
    return read_devices(root, arena, &out->devices, fault);
}
