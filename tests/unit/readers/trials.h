/* Seeded random input, and a way to fail each allocation in turn. */
#pragma once

#include "base/buffer.h"
#include "unit.h"

static inline size_t random_below(uint64_t *seed, size_t bound)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)((*seed >> 32) * bound >> 32);
}

/* Sized exactly, so that AddressSanitizer sees a read past the end. An empty `alphabet` means any byte. */
static inline slice random_text(uint64_t *seed, size_t size, slice alphabet, arena *arena)
{
    char *text = arena_allocate(arena, size ? size : 1);
    assert_non_null(text);
    for (size_t i = 0; text && i < size; i++)
        text[i] = (char)(alphabet.size ? (size_t)alphabet.data[random_below(seed, alphabet.size)]
                                       : random_below(seed, 256));
    return (slice){text, size};
}

/* A copy of `text`, perhaps cut short, with one byte replaced. */
static inline slice random_damage(uint64_t *seed, slice text, slice alphabet, arena *arena)
{
    size_t size = random_below(seed, 4) ? text.size : 1 + random_below(seed, text.size);
    slice damaged = random_text(seed, size, alphabet, arena);
    size_t spared = random_below(seed, size);
    for (size_t i = 0; i < size; i++)
        if (i != spared)
            ((char *)damaged.data)[i] = text.data[i];
    return damaged;
}

static inline slice finished(buffer *out)
{
    slice text = {0};
    fault fault;
    assert_true(buffer_finish(out, &text, &fault));
    return text;
}

/* Each run in which an allocation fails must report just that, and the first with none must succeed. */
static inline void fail_each_allocation(bool (*attempt)(arena *arena, fault *fault))
{
    for (size_t ordinal = 1;; ordinal++) {
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        fault fault = {0};
        arena_fail_allocation(arena, ordinal);
        bool succeeded = attempt(arena, &fault);
        bool starved = arena_has_failed(arena);
        arena_destroy(arena);
        if (succeeded == starved || (starved && fault.reason != REASON_OUT_OF_MEMORY))
            fail_msg("allocation %zu: %s", ordinal, succeeded ? "its failure went unnoticed" : fault.detail);
        if (succeeded) {
            assert_true(ordinal > 1);
            return;
        }
    }
}
