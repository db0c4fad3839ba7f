/* What a handshake with a peer depends on, as a digest. Whatever is left out here, such as our own
 * certificate, weights, screening and when to re-key, can be reloaded without ending a context. */
#include "config/loader.h"

static void append_number(buffer *out, uint64_t number)
{
    buffer_append_number(out, number);
    buffer_append_byte(out, ',');
}

static void append_text(buffer *out, slice text)
{
    append_number(out, text.size);
    buffer_append(out, text);
}

static void append_plmns(buffer *out, plmn_list plmns)
{
    append_number(out, plmns.count);
    for (size_t i = 0; i < plmns.count; i++)
        buffer_format(out, PLMN_FORMAT ",", PLMN_ARGS(plmns.items[i]));
}

static void append_uri(buffer *out, const uri *uri)
{
    append_text(out, uri->scheme);
    append_text(out, uri->authority);
    append_text(out, uri->path);
}

static void append_roots(buffer *out, const loader_roots *roots)
{
    append_text(out, roots ? (slice){(const char *)roots->digest, sizeof(roots->digest)} : SLICE(""));
}

static void append_identities(buffer *out, const config *config, const config_peer *peer)
{
    append_text(out, slice_of(config->fqdn));
    append_plmns(out, config->plmns);
    append_text(out, slice_of(config->n32.n32f_fqdn));
    append_number(out, config->n32.n32f_port);
    append_plmns(out, peer->plmns);
    append_number(out, peer->instance_count);
    for (size_t i = 0; i < peer->instance_count; i++) {
        append_text(out, slice_of(peer->instances[i].fqdn));
        append_uri(out, &peer->instances[i].n32c);
        append_uri(out, &peer->instances[i].n32f);
    }
}

static void append_offer(buffer *out, const config_peer *peer)
{
    append_number(out, peer->security_count);
    for (size_t i = 0; i < peer->security_count; i++)
        append_number(out, peer->security[i]);
    append_number(out, peer->prins.cipher_count);
    for (size_t i = 0; i < peer->prins.cipher_count; i++)
        append_number(out, peer->prins.ciphers[i]);
    const uint64_t settings[] = {peer->target_api_root,      peer->purposes,
                                 peer->prins.kdf_id,         peer->prins.index_base,
                                 peer->prins.inner_portions, peer->prins.exchange_policy,
                                 peer->prins.refuse_mismatch};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        append_number(out, settings[i]);
    if (!peer->intermediary)
        return;
    append_text(out, peer->intermediary->id);
    for (size_t i = 0; i < peer->intermediary->keys.count; i++)
        jws_key_append_public(out, peer->intermediary->keys.items[i]);
}

bool peer_take_fingerprint(loader *loader, const loader_roots *roots, const loader_roots *intermediary_roots,
                           config_peer *peer)
{
    buffer text = buffer_in(loader->scratch);
    append_identities(&text, loader->config, peer);
    append_roots(&text, roots);
    append_roots(&text, intermediary_roots);
    append_offer(&text, peer);
    return (!text.failed && SHA256((const uint8_t *)text.data, text.size, peer->fingerprint)) ||
           FAIL_MEMORY(loader->fault);
}
