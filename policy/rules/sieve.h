/* Narrows many regexes down to the few that may match a text, by the hints that they gave. */
#pragma once

#include "rules/needles.h"
#include "rules/pattern.h"

typedef struct sieve_entry {
    const void *owner;
    pattern_hints hints;
    size_t index;
    struct sieve_entry *next, *next_unhinted;
} sieve_entry;

/* All zeroes is an empty sieve. */
typedef struct {
    sieve_entry *entries, *unhinted;
    size_t count;
    size_t fewest_digits; /* that an entry in `unhinted` needs */
    needle_set needles;
} sieve;

MUST_USE bool sieve_add(sieve *sieve, const void *owner, pattern_hints hints, arena *arena);
/* For an owner that needs `text` itself. */
MUST_USE bool sieve_add_text(sieve *sieve, const void *owner, slice text, arena *arena);
/* Call once, after the last addition. */
MUST_USE bool sieve_finish(sieve *sieve, arena *arena);

/* The owners that passed, each once. One thread's, and reused from message to message. Starts as zeroes. */
typedef struct {
    const void **owners;
    size_t count, capacity;
    uint64_t *seen_in_round; /* by entry */
    uint64_t round;
} sieve_yield;

/* Empties `yield`, and makes room in it for sieves of up to `capacity` entries. */
MUST_USE bool sieve_yield_reserve(sieve_yield *yield, size_t capacity);
void sieve_yield_free(sieve_yield *yield);

static inline void sieve_yield_clear(sieve_yield *yield)
{
    yield->count = 0;
    yield->round++;
}

/* False if no owner can match `text`. Quicker than a shaking that yields nothing. */
bool sieve_may_pass(const sieve *sieve, slice text);

/* Adds the owners that may match `text`. Between two clearings, a yield serves one sieve. */
void sieve_shake(const sieve *sieve, slice text, sieve_yield *yield);

/* Looks ahead in a text of many small pieces, which is far cheaper than shaking each. Starts as zeroes. */
typedef struct {
    size_t needle_at, digits_at; /* where the next of each starts */
} sieve_lookout;

void sieve_look_ahead(const sieve *sieve, slice text, size_t from, sieve_lookout *lookout);

/* No owner can match in what lies between the last question and this offset. */
static inline size_t sieve_quiet_extent(const sieve_lookout *lookout)
{
    return lookout->needle_at < lookout->digits_at ? lookout->needle_at : lookout->digits_at;
}

/* False if no owner can match the bytes [from, to) of `text`. Ask in the order of the text. */
static inline bool sieve_may_match(const sieve *sieve, slice text, size_t from, size_t to,
                                   sieve_lookout *lookout)
{
    if (lookout->needle_at >= to && lookout->digits_at > to)
        return false;
    sieve_look_ahead(sieve, text, from, lookout);
    return lookout->needle_at < to || lookout->digits_at <= to;
}
