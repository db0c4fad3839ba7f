/* A peer's `prins` and `intermediary`. */
#include <openssl/crypto.h>

#include "cli/file.h"
#include "config/loader.h"

/* Half of the 32-bit counter in the nonce, which leaves time to agree on new keys. */
#define MOST_MESSAGES_PER_KEY ((uint64_t)1 << 31)
#define ONE_DAY ((uint64_t)24 * 3600 * 1000)

static bool read_ciphers(loader *loader, const document_node *node, config_peer *peer)
{
    static const char *const names[] = {[PRINS_A128GCM] = "A128GCM", [PRINS_A256GCM] = "A256GCM", NULL};
    int suites[] = {PRINS_A256GCM, PRINS_A128GCM};
    peer->prins.cipher_count = COUNT_OF(suites);
    if (!loader_read_choices(loader, node, names, suites, &peer->prins.cipher_count))
        return false;
    for (size_t i = 0; i < peer->prins.cipher_count; i++)
        peer->prins.ciphers[i] = (prins_suite)suites[i];
    return true;
}

static bool read_switches(loader *loader, const document_node *node, config_peer *peer)
{
    static const char *const derivations[] = {[PRINS_KDF_RECIPIENT] = "recipient",
                                              [PRINS_KDF_RESPONDER] = "responder",
                                              [PRINS_KDF_BOTH] = "both",
                                              NULL};
    fault *fault = loader->fault;
    int derivation = PRINS_KDF_RECIPIENT;
    int refuse = 0;
    size_t index_base = 0;
    if (!document_read_choice(document_get(node, "key_derivation"), derivations, &derivation, fault) ||
        !document_read_choice(document_get(node, "policy_mismatch"), KEYS("log", "refuse"), &refuse, fault) ||
        !loader_read_count(loader, document_get(node, "index_base"), 0, 1, &index_base))
        return false;
    peer->prins.kdf_id = (prins_kdf_id)derivation;
    peer->prins.refuse_mismatch = refuse;
    peer->prins.index_base = (unsigned)index_base;
    peer->prins.inner_portions = peer->prins.exchange_policy = peer->prins.report_plmn_mismatch = true;
    return document_read_flag(document_get(node, "inner_portions"), &peer->prins.inner_portions, fault) &&
           document_read_flag(document_get(node, "exchange_policy"), &peer->prins.exchange_policy, fault) &&
           document_read_flag(document_get(node, "report_plmn_mismatch"), &peer->prins.report_plmn_mismatch,
                              fault);
}

bool peer_read_prins(loader *loader, const document_node *node, config_peer *peer)
{
    static const char *const keys[] = {
        "ciphers",         "key_derivation",       "index_base",  "inner_portions",       "exchange_policy",
        "policy_mismatch", "report_plmn_mismatch", "rekey_after", "rekey_after_messages", NULL};
    peer->prins.rekey_after = ONE_DAY;
    peer->prins.rekey_after_messages = MOST_MESSAGES_PER_KEY / 2;
    return document_check_keys(node, keys, loader->fault) &&
           read_ciphers(loader, document_get(node, "ciphers"), peer) && read_switches(loader, node, peer) &&
           loader_read_period(loader, document_get(node, "rekey_after"), &peer->prins.rekey_after) &&
           document_read_number(document_get(node, "rekey_after_messages"), 1, MOST_MESSAGES_PER_KEY,
                                &peer->prins.rekey_after_messages, loader->fault);
}

/* The file may hold private keys. Only their public halves outlive the loading. */
static bool load_public_keys(loader *loader, const char *path, jws_key_list *out)
{
    slice text;
    jws_key_list keys = {0};
    if (!file_read(path, loader->scratch, &text, loader->fault))
        return false;
    bool good = jws_keys_read(text, loader->scratch, &keys, loader->fault);
    OPENSSL_cleanse((char *)text.data, text.size);
    buffer public_halves = buffer_in(loader->scratch);
    for (size_t i = 0; good && i < keys.count; i++) {
        if (jws_key_algorithm(keys.items[i]) == JWS_ES256)
            jws_key_append_public(&public_halves, keys.items[i]);
        else
            good = FAIL(loader->fault, REASON_INVALID_DOCUMENT,
                        "an intermediary signs with ES256, so it needs a P-256 key");
    }
    if (!good)
        fault_prefix(loader->fault, "%s: ", path);
    return good && buffer_finish(&public_halves, &text, loader->fault) &&
           jws_keys_read(text, loader->config->arena, out, loader->fault);
}

static bool read_keys(loader *loader, const document_node *node, jws_key_list *out)
{
    const char *path = NULL;
    if (!loader_read_existing_path(loader, node, &path))
        return false;
    const jws_key_list *loaded = table_get(&loader->keys_by_path, slice_of(path));
    if (loaded) {
        *out = *loaded;
        return true;
    }
    if (!load_public_keys(loader, path, out))
        return loader_blame(loader, node);
    return table_put(&loader->keys_by_path, loader->scratch, slice_of(path), out) ||
           FAIL_MEMORY(loader->fault);
}

bool peer_read_intermediary(loader *loader, const document_node *node, config_peer *peer,
                            const loader_roots **roots)
{
    if (!node)
        return true;
    const char *id = NULL;
    prins_intermediary *intermediary = loader_allocate(loader, 1, sizeof(*intermediary));
    if (!intermediary || !document_check_keys(node, KEYS("id", "key", "ca"), loader->fault) ||
        !loader_require(loader, node, KEYS("id", "key")) ||
        !loader_read_fqdn(loader, document_get(node, "id"), &id) ||
        !read_keys(loader, document_get(node, "key"), &intermediary->keys))
        return false;
    intermediary->id = slice_of(id);
    peer->intermediary = intermediary;
    const document_node *ca = document_get(node, "ca");
    if (!ca)
        return true;
    *roots = loader_load_roots(loader, ca, NULL);
    if (!*roots)
        return false;
    peer->intermediary_roots = (*roots)->store;
    return loader_watch(loader, (config_certificate){"intermediary_ca", peer->name, (*roots)->expiry});
}
