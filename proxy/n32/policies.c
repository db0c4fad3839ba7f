#include "n32/policies.h"

#include <stdlib.h>

/* Most peers share one set of policies, and many send the same one, so the last of each is kept. */
struct n32_policy_cache {
    policy_set *set;
    arena *our_arena;
    n32_policy_text ours;

    arena *their_arena;
    slice their_json;
    n32_memory *their_memory;
    const protection_policy *theirs;
};

typedef struct n32_policy_cache policy_cache;

static policy_cache *cache_of(n32c *n32c)
{
    if (!n32c->policy_cache)
        n32c->policy_cache = calloc(1, sizeof(policy_cache));
    return n32c->policy_cache;
}

static void forget_ours(policy_cache *cache)
{
    if (cache->set)
        policy_set_release(cache->set);
    arena_destroy(cache->our_arena);
    cache->set = NULL;
    cache->our_arena = NULL;
}

void n32_policy_cache_clear(n32c *n32c)
{
    if (!n32c->policy_cache)
        return;
    forget_ours(n32c->policy_cache);
    arena_destroy(n32c->policy_cache->their_arena);
    free(n32c->policy_cache);
    n32c->policy_cache = NULL;
}

static policy_set *our_set(const n32_partner *partner)
{
    const policy_view *policies = hub_current(partner->n32c->hub)->policies;
    return policies ? policy_view_for_peer(policies, partner->instance->peer) : NULL;
}

static uint64_t digest_of(slice json)
{
    return json.size ? table_hash(json) | 1 : 0;
}

static bool express(policy_cache *cache, policy_set *set, fault *fault)
{
    forget_ours(cache);
    cache->our_arena = arena_create(N32_ARENA_LIMIT, NULL);
    if (!cache->our_arena)
        return FAIL_MEMORY(fault);
    buffer out = buffer_in(cache->our_arena);
    slice json;
    if (!protection_policy_append(&out, set, fault) || !buffer_finish(&out, &json, fault))
        return false;
    cache->ours = (n32_policy_text){json, digest_of(json)};
    cache->set = policy_set_retain(set);
    return true;
}

n32_policy_text n32_policy_for(const n32_partner *partner)
{
    policy_set *set = partner->instance->peer->prins.exchange_policy ? our_set(partner) : NULL;
    policy_cache *cache = set ? cache_of(partner->n32c) : NULL;
    if (!cache)
        return (n32_policy_text){0};
    fault failure;
    if (cache->set == set || express(cache, set, &failure))
        return cache->ours;
    LOG(LOG_ERROR, "protection policy not sent", N32_LOG_PARTNER(partner),
        LOG_STRING("cause", failure.detail));
    return (n32_policy_text){0};
}

bool n32_policy_is_owed(const n32_partner *partner)
{
    uint64_t digest = n32_policy_for(partner).digest;
    return digest != 0 && digest != partner->policy_digest;
}

static policy_set *find_twin(const n32_partner *partner, uint64_t their_digest)
{
    return their_digest && their_digest == n32_policy_for(partner).digest ? our_set(partner) : NULL;
}

void n32_policy_refresh_twin(n32_partner *partner)
{
    if (!partner->current)
        return;
    n32_context draft = n32_draft_of(partner->current);
    draft.policy_twin = find_twin(partner, draft.policy_digest);
    fault ignored;
    n32_context *amended =
        draft.policy_twin == partner->current->policy_twin ? NULL : n32_context_create(&draft, &ignored);
    if (amended)
        n32_partner_amend(partner, amended);
}

static bool read_theirs(policy_cache *cache, slice json, fault *fault)
{
    if (cache->theirs && slice_equal(cache->their_json, json))
        return true;
    cache->theirs = NULL;
    arena_destroy(cache->their_arena);
    cache->their_arena = arena_create(ARENA_UNLIMITED, NULL);
    cache->their_memory = cache->their_arena ? n32_memory_create(N32_ARENA_LIMIT, cache->their_arena) : NULL;
    const char *copy = cache->their_memory ? arena_copy(cache->their_memory->arena, json) : NULL;
    if (!copy)
        return FAIL_MEMORY(fault);
    cache->their_json = (slice){copy, json.size};
    cache->theirs = protection_policy_read(cache->their_json, cache->their_memory->arena, fault);
    return cache->theirs != NULL;
}

void n32_policy_note_mismatch(const n32_partner *partner, const char *cause, slice remark)
{
    static log_throttle throttle;
    n32_partner_count(partner, EVENT_EXCHANGE_MISMATCH);
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "protection policy mismatch", N32_LOG_PARTNER(partner), LOG_STRING("cause", cause),
            LOG_MASKED("peer_detail", remark));
}

bool n32_policy_take(n32_partner *partner, slice json, arena *arena, n32_context *draft, fault *fault)
{
    if (json.size == 0)
        return true;
    policy_cache *cache = cache_of(partner->n32c);
    if (!cache)
        return FAIL_MEMORY(fault);
    if (!read_theirs(cache, json, fault))
        return false;
    const policy_set *ours = our_set(partner);
    if (ours && !protection_policy_agrees(cache->theirs, ours, arena, fault)) {
        if (fault->reason != REASON_PARAMETER_MISMATCH)
            return false;
        n32_policy_note_mismatch(partner, fault->detail, (slice){0});
        if (partner->instance->peer->prins.refuse_mismatch)
            return false;
    }
    if (!n32_memory_share(cache->their_memory, arena))
        return FAIL_MEMORY(fault);
    draft->policy = cache->theirs;
    draft->policy_digest = digest_of(json);
    draft->policy_twin = find_twin(partner, draft->policy_digest);
    draft->policy_memory = cache->their_memory;
    return true;
}
