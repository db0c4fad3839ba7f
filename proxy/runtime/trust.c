#include "runtime/trust.h"

/* OpenSSL answers this error with alert 48, unknown_ca, which TS 33.517 4.2.5 expects. */
enum {
    NO_ANCHOR = X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY
};

bool trust_name_is_within(slice host, slice domain)
{
    return domain.size && slice_ends_with_caseless(host, domain) &&
           (host.size == domain.size || host.data[host.size - domain.size - 1] == '.');
}

static const config_peer *anchor_of_name(const config *config, slice name)
{
    const config_instance *instance = config_find_instance(config, name);
    if (instance)
        return instance->peer;
    plmn id;
    return plmn_from_host(name, &id) ? config_find_peer_by_plmn(config, id) : NULL;
}

static int read_names(const config *config, X509 *leaf, arena *arena, trust_identity *out)
{
    *out = (trust_identity){0};
    size_t count = tls_certificate_names(leaf, arena, out->names, TRUST_MOST_NAMES);
    if (count == SIZE_MAX)
        return X509_V_ERR_APPLICATION_VERIFICATION;
    out->name_count = count;
    const config_peer *first = NULL;
    for (size_t i = 0; i < count; i++) {
        const config_peer *anchor = anchor_of_name(config, out->names[i]);
        if (anchor && first && anchor != first)
            return NO_ANCHOR;
        first = anchor ? anchor : first;
    }
    return X509_V_OK;
}

int trust_check_anchors(const config *config, X509 *leaf)
{
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    trust_identity identity;
    int verdict = scratch ? read_names(config, leaf, scratch, &identity) : X509_V_ERR_OUT_OF_MEM;
    arena_destroy(scratch);
    return verdict;
}

static int identify_sepp(const snapshot *state, X509 *leaf, STACK_OF(X509) * chain, trust_identity *out)
{
    int verdict = NO_ANCHOR;
    for (size_t i = 0; i < out->name_count; i++) {
        slice name = out->names[i];
        const config_instance *instance = out->n32f_only
                                              ? n32_view_find_by_n32f_name(state->links, state->config, name)
                                              : config_find_instance(state->config, name);
        if (!instance || (out->peer && instance->peer != out->peer))
            continue;
        if (!out->peer)
            verdict = tls_verify(&(tls_identity){instance->peer->roots, name}, leaf, chain, false);
        if (verdict != X509_V_OK)
            return verdict;
        out->peer = out->sample = instance->peer;
        out->instances[out->instance_count++] = instance;
    }
    return verdict;
}

static bool is_intermediary_of(const config_peer *peer, X509 *leaf, STACK_OF(X509) * chain,
                               const trust_identity *identity)
{
    for (size_t i = 0; i < identity->name_count; i++)
        if (trust_name_is_within(identity->names[i], peer->intermediary->id))
            return tls_verify(&(tls_identity){peer->intermediary_roots, identity->names[i]}, leaf, chain,
                              false) == X509_V_OK;
    return false;
}

static bool identify_intermediary(const config *config, X509 *leaf, STACK_OF(X509) * chain, arena *arena,
                                  trust_identity *out)
{
    bool *carries = ARENA_ARRAY(arena, bool, config->peer_count);
    const config_peer *previous = NULL; /* one carrier often serves many peers: verify it once */
    for (size_t i = 0; carries && i < config->peer_count; i++) {
        const config_peer *peer = &config->peers[i];
        if (!peer->intermediary || !peer->intermediary_roots)
            continue;
        bool same = previous && previous->intermediary_roots == peer->intermediary_roots &&
                    slice_equal(previous->intermediary->id, peer->intermediary->id);
        carries[i] = same ? carries[previous->index] : is_intermediary_of(peer, leaf, chain, out);
        previous = peer;
        if (carries[i])
            out->sample = peer;
    }
    out->carries = carries;
    return out->sample != NULL;
}

int trust_identify(const snapshot *state, X509 *leaf, STACK_OF(X509) * chain, arena *arena,
                   trust_identity *out)
{
    int verdict = read_names(state->config, leaf, arena, out);
    if (verdict != X509_V_OK)
        return verdict;
    out->instances = ARENA_ARRAY(arena, const config_instance *, out->name_count);
    if (!out->instances)
        return X509_V_ERR_OUT_OF_MEM;
    verdict = identify_sepp(state, leaf, chain, out);
    if (verdict == X509_V_OK || identify_intermediary(state->config, leaf, chain, arena, out))
        return X509_V_OK;
    out->carries = NULL;
    out->n32f_only = true;
    return identify_sepp(state, leaf, chain, out) == X509_V_OK ? X509_V_OK : verdict;
}
