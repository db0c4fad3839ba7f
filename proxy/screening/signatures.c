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
    OPENSSL_clear_free(slot->bytes, slot->size);
    *slot = (struct signature_slot){0};
}

slice signature_cache_find(const signature_cache *cache, const void *producer, slice token)
{
    const struct signature_slot *slot = &cache->slots[slot_of(token)];
    if (!slot->bytes || slot->producer != producer || slot->token_size != token.size ||
        CRYPTO_memcmp(slot->bytes, token.data, token.size) != 0)
        return (slice){0};
    return slot->size > token.size ? (slice){slot->bytes + token.size, slot->size - token.size} : token;
}

void signature_cache_add(signature_cache *cache, const void *producer, slice token, slice opened)
{
    struct signature_slot *slot = &cache->slots[slot_of(token)];
    size_t size = token.size + (opened.data == token.data ? 0 : opened.size);
    clear(slot);
    char *bytes = token.size <= LARGEST_TOKEN ? OPENSSL_malloc(size) : NULL;
    if (!bytes)
        return;
    memcpy(bytes, token.data, token.size);
    memcpy(bytes + token.size, opened.data, size - token.size);
    *slot = (struct signature_slot){bytes, token.size, size, producer};
}

void signature_cache_clear(signature_cache *cache)
{
    for (size_t i = 0; i < SIGNATURE_SLOTS; i++)
        clear(&cache->slots[i]);
}
