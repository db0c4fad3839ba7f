#include "relay/carried_policy.h"

#include <stdlib.h>

#include "text/encoding.h"

#define HEADER_NAME "sepp-protection-policy"

static policy_set *compile(slice value, arena *arena, fault *fault)
{
    slice text = slice_trim(value);
    if (!slice_starts_with(text, SLICE("{"))) {
        buffer decoded = buffer_in(arena);
        if (!base64_decode(&decoded, text, BASE64_URL)) {
            fault_set(fault, REASON_INVALID_DOCUMENT, HEADER_NAME " is neither JSON nor base64url");
            return NULL;
        }
        if (!buffer_finish(&decoded, &text, fault))
            return NULL;
    }
    policy *parsed = policy_parse(
        text, &(policy_origin){.source = HEADER_NAME, .default_id = "message", .learned = true}, fault);
    if (!parsed)
        return NULL;
    policy_set *set = policy_set_compile(&parsed, 1, fault);
    policy_release(parsed);
    return set;
}

static void clear(struct carried_policy_slot *slot)
{
    if (slot->set)
        policy_set_release(slot->set);
    free(slot->text);
    *slot = (struct carried_policy_slot){0};
}

static policy_set *find_or_compile(carried_policy_cache *cache, slice value, arena *arena, fault *fault)
{
    for (size_t i = 0; i < CARRIED_POLICY_SLOTS; i++)
        if (cache->slots[i].set && slice_equal(value, (slice){cache->slots[i].text, cache->slots[i].size}))
            return policy_set_retain(cache->slots[i].set);
    policy_set *set = compile(value, arena, fault);
    char *text = set ? malloc(value.size + 1) : NULL;
    if (text) {
        struct carried_policy_slot *slot = &cache->slots[cache->next++ % CARRIED_POLICY_SLOTS];
        clear(slot);
        slice_store(value, text, value.size + 1);
        *slot = (struct carried_policy_slot){text, value.size, policy_set_retain(set)};
    }
    return set;
}

bool carried_policy_read(carried_policy_cache *cache, const message *message, arena *arena, policy_set **out,
                         fault *fault)
{
    const header *found = NULL;
    for (size_t i = 0; i < message->header_count; i++) {
        if (!slice_equal(message->headers[i].name, SLICE(HEADER_NAME)))
            continue;
        if (found)
            return FAIL(fault, REASON_INVALID_DOCUMENT, HEADER_NAME " is given twice");
        found = &message->headers[i];
    }
    *out = found ? find_or_compile(cache, found->value, arena, fault) : NULL;
    return !found || *out;
}

void carried_policy_strip(message *message)
{
    message_remove_header(message, SLICE(HEADER_NAME));
}

void carried_policy_forget(carried_policy_cache *cache)
{
    for (size_t i = 0; i < CARRIED_POLICY_SLOTS; i++)
        clear(&cache->slots[i]);
}
