/* Trusted roots, our own certificates, and the list of those whose expiry is watched. */
#include "cli/file.h"
#include "config/loader.h"

static int64_t earliest_expiry(X509_STORE *store)
{
    int64_t earliest = INT64_MAX;
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
    for (int i = 0; i < sk_X509_OBJECT_num(objects); i++) {
        const X509 *root = X509_OBJECT_get0_X509(sk_X509_OBJECT_value(objects, i));
        if (root && tls_certificate_expiry(root) < earliest)
            earliest = tls_certificate_expiry(root);
    }
    return earliest;
}

static bool digest_files(const char *ca_path, const char *crl_path, uint8_t *digest, fault *fault)
{
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    if (!scratch)
        return FAIL_MEMORY(fault);
    slice roots = {0};
    slice revoked = {0};
    bool good = file_read(ca_path, scratch, &roots, fault) &&
                (!crl_path || file_read(crl_path, scratch, &revoked, fault));
    buffer both = buffer_in(scratch);
    buffer_append(&both, roots);
    buffer_append(&both, revoked);
    good = good && ((!both.failed && SHA256((uint8_t *)both.data, both.size, digest)) || FAIL_MEMORY(fault));
    arena_destroy(scratch);
    return good;
}

static bool load_roots(loader *loader, const document_node *ca, const document_node *crl, loader_roots **out)
{
    const char *ca_path = NULL;
    const char *crl_path = NULL;
    if (!loader_read_existing_path(loader, ca, &ca_path) ||
        !loader_read_existing_path(loader, crl, &crl_path))
        return false;
    slice key = slice_of(arena_format(loader->scratch, "%s\n%s", ca_path, crl_path ? crl_path : ""));
    loader_roots *roots = *out = table_get(&loader->roots_by_path, key);
    if (roots)
        return true;
    roots = *out = ARENA_NEW(loader->scratch, loader_roots);
    if (!key.data || !roots || !table_put(&loader->roots_by_path, loader->scratch, key, roots))
        return FAIL_MEMORY(loader->fault);
    /* The digest comes first: if a file changes in between, the next reload sees a difference. */
    if (digest_files(ca_path, crl_path, roots->digest, loader->fault))
        roots->store = tls_roots_load(ca_path, crl_path, loader->config->arena, loader->fault);
    if (!roots->store)
        return loader_blame(loader, ca);
    roots->expiry = earliest_expiry(roots->store);
    return true;
}

const loader_roots *loader_load_roots(loader *loader, const document_node *ca, const document_node *crl)
{
    loader_roots *roots = NULL;
    return load_roots(loader, ca, crl, &roots) ? roots : NULL;
}

bool loader_load_tls(loader *loader, const document_node *section, const char *certificate_key,
                     const char *private_key, tls_settings settings, SSL_CTX **out)
{
    const document_node *certificate = document_get(section, certificate_key);
    const document_node *key = document_get(section, private_key);
    if (!certificate != !key)
        return DOCUMENT_FAIL(key ? key : certificate, loader->fault, "`%s` needs `%s` beside it",
                             key ? private_key : certificate_key, key ? certificate_key : private_key);
    if (!loader_read_existing_path(loader, certificate, &settings.certificate) ||
        !loader_read_existing_path(loader, key, &settings.key))
        return false;
    settings.key_log = loader->config->tls_key_log;
    *out = tls_context_create(&settings, loader->config->arena, loader->fault);
    return *out || loader_blame(loader, certificate ? certificate : section);
}

bool loader_load_server_tls(loader *loader, const document_node *section, bool http1, SSL_CTX **out)
{
    const document_node *client_ca = document_get(section, "client_ca");
    if (!document_get(section, "cert") && !document_get(section, "key"))
        return !client_ca ||
               DOCUMENT_FAIL(client_ca, loader->fault, "`client_ca` needs `cert` and `key` beside it");
    const loader_roots *roots = client_ca ? loader_load_roots(loader, client_ca, NULL) : NULL;
    if (client_ca && !roots)
        return false;
    tls_settings settings = {.server = true, .http1 = http1, .client_roots = roots ? roots->store : NULL};
    return loader_load_tls(loader, section, "cert", "key", settings, out);
}

bool loader_watch(loader *loader, config_certificate certificate)
{
    config *config = loader->config;
    loader->certificates = arena_reserve(config->arena, loader->certificates, config->certificate_count,
                                         &loader->certificate_capacity, sizeof(certificate));
    if (!loader->certificates)
        return FAIL_MEMORY(loader->fault);
    loader->certificates[config->certificate_count++] = certificate;
    config->certificates = loader->certificates;
    return true;
}

bool loader_watch_own(loader *loader, const char *use, SSL_CTX *tls)
{
    const X509 *certificate = tls ? SSL_CTX_get0_certificate(tls) : NULL;
    return !certificate ||
           loader_watch(loader,
                        (config_certificate){.use = use, .expiry = tls_certificate_expiry(certificate)});
}
