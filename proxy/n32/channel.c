#include "n32/channel.h"

enum {
    MOST_DERIVATIONS = 64
};

typedef struct derivation {
    struct derivation *next;
    n32_id local_id, remote_id;
    prins_suite suite;
    prins_kdf_id kdf_id;
    prins_keys *keys;
    uint64_t serial, keyed_at;
    int64_t established_at;
} derivation;

struct n32c_channel {
    reference_count references;
    arena *arena;
    derivation *derivations;
    size_t count;
};

n32c_channel *n32_channel_create(void)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    n32c_channel *channel = arena ? ARENA_NEW(arena, n32c_channel) : NULL;
    if (channel)
        *channel = (n32c_channel){.references = 1, .arena = arena};
    else
        arena_destroy(arena);
    return channel;
}

n32c_channel *n32_channel_retain(n32c_channel *channel)
{
    reference_take(&channel->references);
    return channel;
}

void n32c_channel_release(n32c_channel *channel)
{
    if (channel && reference_drop(&channel->references))
        arena_destroy(channel->arena);
}

static bool demand_new_connection(fault *fault, const char *why)
{
    return FAIL(fault, REASON_PARAMETER_MISMATCH, "%s: new keys need a new TLS connection", why);
}

static bool reuse(const derivation *old, const config_peer *peer, const n32_parameters *theirs,
                  n32_context *draft, fault *fault)
{
    bool still_ours = false;
    for (size_t i = 0; i < peer->prins.cipher_count; i++)
        still_ours |= peer->prins.ciphers[i] == old->suite;
    if (!still_ours || !theirs->suites[old->suite] || old->kdf_id != peer->prins.kdf_id)
        return demand_new_connection(fault, "this n32fContextId already has keys of another kind");
    draft->local_id = slice_of(old->local_id.text);
    draft->remote_id = slice_of(old->remote_id.text);
    draft->suite = old->suite;
    draft->keys = old->keys;
    draft->serial = old->serial;
    draft->keyed_at = old->keyed_at;
    draft->established_at = old->established_at;
    return true;
}

static bool derive(n32c_channel *channel, const uint8_t *master, const config_peer *peer, slice remote_id,
                   n32_context *draft, fault *fault)
{
    if (channel->count++ >= MOST_DERIVATIONS)
        return demand_new_connection(fault, "this connection has yielded too many keys");
    derivation *made = ARENA_NEW(channel->arena, derivation);
    if (!made)
        return FAIL_MEMORY(fault);
    slice_store(remote_id, made->remote_id.text, sizeof(made->remote_id.text));
    if (!draft->keys && draft->local_id.size && !slice_equal_caseless(draft->local_id, remote_id))
        slice_store(draft->local_id, made->local_id.text, sizeof(made->local_id.text));
    else if (!n32_id_generate(&made->local_id, fault))
        return false;
    for (const derivation *old = channel->derivations; old; old = old->next)
        if (strcmp(old->local_id.text, made->local_id.text) == 0 && !n32_id_generate(&made->local_id, fault))
            return false;
    draft->local_id = slice_of(made->local_id.text);
    draft->remote_id = slice_of(made->remote_id.text);
    if (!n32_draft_derive_keys(draft, master, peer->prins.kdf_id, channel->arena, fault))
        return false;
    made->suite = draft->suite;
    made->kdf_id = peer->prins.kdf_id;
    made->keys = draft->keys;
    made->serial = draft->serial;
    made->keyed_at = draft->keyed_at;
    made->established_at = draft->established_at;
    made->next = channel->derivations;
    channel->derivations = made;
    return true;
}

bool n32_channel_provide_keys(n32c_channel *channel, const uint8_t *master, const config_peer *peer,
                              const n32_parameters *theirs, n32_context *draft, fault *fault)
{
    draft->initiator = false;
    if (!n32_parameters_select_suite(theirs, peer, &draft->suite, fault))
        return false;
    /* Half of the keys depend on the peer's id alone, so a new id of ours would not make them new. */
    for (const derivation *old = channel->derivations; old; old = old->next) {
        if (slice_equal(theirs->context_id, slice_of(old->remote_id.text)))
            return reuse(old, peer, theirs, draft, fault);
        if (slice_equal_caseless(theirs->context_id, slice_of(old->local_id.text)))
            return FAIL(fault, REASON_PARAMETER_MISMATCH,
                        "n32fContextId is one of ours, not the sender's own");
    }
    return derive(channel, master, peer, theirs->context_id, draft, fault);
}
