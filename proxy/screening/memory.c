#include "screening/memory.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/table.h"

/* A claim is one word: the top 20 bits of the path's hash, 16 of the host's, the owner's number in 16, and
 * the hour of last use in 12. The low bits of the path's hash choose a group of claims, which is two cache
 * lines. Pages that no claim has touched take no memory. */
enum {
    GROUP_SIZE = 16,
    GROUP_COUNT = 1 << 16,
    PATH_BITS = 20,
    OWNER_BITS = 16,
    HOUR_BITS = 12,
    HOURS_KEPT = 24
};

#define HOUR_MASK (((uint64_t)1 << HOUR_BITS) - 1)
#define OWNER_MASK ((((uint64_t)1 << OWNER_BITS) - 1) << HOUR_BITS)
#define RESOURCE_MASK (~(OWNER_MASK | HOUR_MASK))
#define PATH_MASK (~(UINT64_MAX >> PATH_BITS))
#define NANOSECONDS_PER_SECOND ((uint64_t)1000000000)

struct screening_memory {
    pthread_mutex_t lock; /* guards `arena` and `partners` */
    arena *arena;
    table partners;
    _Atomic uint64_t *claims;
};

struct partner_record {
    screening_memory *memory;
    uint64_t owner; /* in its place in a claim; never 0 */
    /* For each limit, when the requests so far would have been due at the steady rate, in nanoseconds. */
    _Atomic uint64_t due[MOST_RATE_LIMITS];
    arena_share shares[2];
};

screening_memory *screening_memory_create(void)
{
    arena *pool = arena_create(ARENA_UNLIMITED, NULL);
    screening_memory *made = pool ? ARENA_NEW(pool, screening_memory) : NULL;
    if (made)
        made->claims = calloc((size_t)GROUP_COUNT * GROUP_SIZE, sizeof(*made->claims));
    if (!made || !made->claims) {
        arena_destroy(pool);
        return NULL;
    }
    pthread_mutex_init(&made->lock, NULL);
    made->arena = pool;
    return made;
}

void screening_memory_destroy(screening_memory *memory)
{
    if (!memory)
        return;
    free(memory->claims);
    pthread_mutex_destroy(&memory->lock);
    arena_destroy(memory->arena);
}

static partner_record *add_partner(screening_memory *memory, const char *name)
{
    const char *key = arena_copy(memory->arena, slice_of(name));
    partner_record *made = ARENA_NEW(memory->arena, partner_record);
    if (!key || !made || !table_put(&memory->partners, memory->arena, slice_of(key), made))
        return NULL;
    made->memory = memory;
    made->owner = (memory->partners.count % (OWNER_MASK >> HOUR_BITS) + 1) << HOUR_BITS;
    return made;
}

partner_record *screening_memory_partner(screening_memory *memory, const char *name)
{
    pthread_mutex_lock(&memory->lock);
    partner_record *found = table_get(&memory->partners, slice_of(name));
    if (!found)
        found = add_partner(memory, name);
    pthread_mutex_unlock(&memory->lock);
    return found;
}

static bool limit_applies(const rate_limit *limit, slice api)
{
    return limit->api.size == 0 || slice_equal_caseless(limit->api, api);
}

/* The generic cell rate algorithm, which needs one word for a token bucket. */
static bool take_turn(_Atomic uint64_t *due, const rate_limit *limit, uint64_t now)
{
    uint64_t interval = NANOSECONDS_PER_SECOND / limit->per_second;
    uint64_t present = *due;
    uint64_t next;
    do {
        next = (present > now ? present : now) + interval;
        if (next - now > limit->burst * interval)
            return false;
    } while (!atomic_compare_exchange_weak(due, &present, next));
    return true;
}

arena_share *partner_shares(partner_record *partner)
{
    return partner->shares;
}

const rate_limit *partner_take_turn(partner_record *partner, const peer_screening *settings, slice api,
                                    uint64_t now)
{
    const rate_limit *limits = settings->rate_limits;
    for (size_t i = 0; i < settings->rate_limit_count; i++) {
        if (!limit_applies(&limits[i], api) || take_turn(&partner->due[i], &limits[i], now * 1000))
            continue;
        for (size_t taken = 0; taken < i; taken++)
            if (limit_applies(&limits[taken], api))
                partner->due[taken] -= NANOSECONDS_PER_SECOND / limits[taken].per_second;
        return &limits[i];
    }
    return NULL;
}

static uint64_t hour_of(uint64_t now)
{
    return now / 3600 / 1000000 & HOUR_MASK;
}

static uint64_t age_of(uint64_t claim, uint64_t now)
{
    /* Another worker may have read the clock after we did, and be an hour ahead. */
    uint64_t age = (hour_of(now) - claim) & HOUR_MASK;
    return age == HOUR_MASK ? 0 : age;
}

static _Atomic uint64_t *group_of(const partner_record *partner, resource_key resource)
{
    return &partner->memory->claims[resource.path % GROUP_COUNT * GROUP_SIZE];
}

static uint64_t tag_of(resource_key resource)
{
    return (resource.path & PATH_MASK) | (resource.host & RESOURCE_MASK & ~PATH_MASK);
}

static bool is_claim_on(uint64_t claim, resource_key resource)
{
    return claim && (claim & RESOURCE_MASK) == tag_of(resource);
}

/* The higher, the sooner `claim` gives way to a new one. */
static uint64_t expendability(const partner_record *partner, uint64_t claim, resource_key resource,
                              uint64_t now)
{
    if (is_claim_on(claim, resource))
        return UINT64_MAX;
    if (!claim || age_of(claim, now) > HOURS_KEPT)
        return UINT64_MAX - 1;
    return age_of(claim, now) + ((claim & OWNER_MASK) == partner->owner ? HOUR_MASK : 0);
}

void partner_claim(const partner_record *partner, resource_key resource, uint64_t now)
{
    _Atomic uint64_t *group = group_of(partner, resource);
    uint64_t claim = tag_of(resource) | partner->owner | hour_of(now);
    size_t chosen;
    uint64_t displaced;
    do {
        chosen = 0;
        displaced = group[0];
        for (size_t i = 1; i < GROUP_SIZE; i++) {
            uint64_t each = group[i];
            if (expendability(partner, each, resource, now) >
                expendability(partner, displaced, resource, now)) {
                chosen = i;
                displaced = each;
            }
        }
    } while (!atomic_compare_exchange_strong(&group[chosen], &displaced, claim));
}

void partner_disclaim(const partner_record *partner, resource_key resource)
{
    _Atomic uint64_t *group = group_of(partner, resource);
    for (size_t i = 0; i < GROUP_SIZE; i++) {
        uint64_t claim = group[i];
        if (is_claim_on(claim, resource) && (claim & OWNER_MASK) == partner->owner)
            atomic_compare_exchange_strong(&group[i], &claim, 0);
    }
}

bool partner_may_use(const partner_record *partner, resource_key resource, uint64_t now)
{
    _Atomic uint64_t *group = group_of(partner, resource);
    bool is_anothers = false;
    for (size_t i = 0; i < GROUP_SIZE; i++) {
        uint64_t claim = group[i];
        if (!claim || ((claim ^ resource.path) & PATH_MASK) || age_of(claim, now) > HOURS_KEPT)
            continue;
        if ((claim & OWNER_MASK) != partner->owner) {
            is_anothers = true;
            continue;
        }
        bool is_exact = is_claim_on(claim, resource);
        if (age_of(claim, now))
            atomic_compare_exchange_strong(&group[i], &claim, (claim & ~HOUR_MASK) | hour_of(now));
        if (is_exact)
            return true;
    }
    return !is_anothers;
}
