#include "screening/signatures.h"

#include <openssl/crypto.h>

#include "base/table.h"

enum {
    LARGEST_TOKEN = 8192,
    HASHED_BYTES = 32
};

/* A token ends in its signature, which is as good as a hash of the rest. */
static size_t slot_of(slice token)
{
    return table_hash(slice_from(token, token.size > HASHED_BYTES ? token.size - HASHED_BYTES : 0)) %
           SIGNATURE_SLOTS;
}

static void clear(struct signature_slot *slot)
{
    OPENSSL_clear_free(slot->token, slot->size);
    *slot = (struct signature_slot){0};
}

bool signature_cache_has(const signature_cache *cache, slice token)
{
    const struct signature_slot *slot = &cache->slots[slot_of(token)];
    return slot->token && slot->size == token.size && CRYPTO_memcmp(slot->token, token.data, token.size) == 0;
}

void signature_cache_add(signature_cache *cache, slice token)
{
    struct signature_slot *slot = &cache->slots[slot_of(token)];
    clear(slot);
    slot->token = token.size <= LARGEST_TOKEN ? OPENSSL_memdup(token.data, token.size) : NULL;
    slot->size = slot->token ? token.size : 0;
}

void signature_cache_clear(signature_cache *cache)
{
    for (size_t i = 0; i < SIGNATURE_SLOTS; i++)
        clear(&cache->slots[i]);
}
