/* The tokens whose signatures one worker has found good. It says nothing of their claims. */
#pragma once

#include "base/slice.h"

enum {
    SIGNATURE_SLOTS = 512
};

/* All zeroes is an empty cache. */
typedef struct {
    struct signature_slot {
        char *token;
        size_t size;
    } slots[SIGNATURE_SLOTS];
} signature_cache;

bool signature_cache_has(const signature_cache *cache, slice token);
void signature_cache_add(signature_cache *cache, slice token);
/* Call it whenever the keys change. */
void signature_cache_clear(signature_cache *cache);
