/* The tokens whose signatures one worker has found good. It says nothing of their claims. */
#pragma once

#include "base/slice.h"

enum {
    SIGNATURE_SLOTS = 512
};

/* All zeroes is an empty cache. */
typedef struct {
    struct signature_slot {
        char *bytes; /* the token, and after it what it decrypts to */
        size_t token_size, size;
        const void *producer;
    } slots[SIGNATURE_SLOTS];
} signature_cache;

/* The signed form of a token that was good under the keys of `producer`, which may be NULL; else empty. It is
 * valid until the cache changes. */
slice signature_cache_find(const signature_cache *cache, const void *producer, slice token);
/* `opened` is the token itself unless it is encrypted. */
void signature_cache_add(signature_cache *cache, const void *producer, slice token, slice opened);
/* Call it whenever the keys change. */
void signature_cache_clear(signature_cache *cache);
