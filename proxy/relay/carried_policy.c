#include "relay/carried_policy.h"

#include <stdlib.h>

#include "text/encoding.h"

#define HEADER_NAME "sepp-protection-policy"

enum {
    MOST_POLICIES = 16
};

static bool decode(slice *text, const char *source, arena *arena, fault *fault)
{
    *text = slice_trim(*text);
    if (slice_starts_with(*text, SLICE("{")) || slice_starts_with(*text, SLICE("[")))
        return true;
    buffer decoded = buffer_in(arena);
    if (!base64_decode(&decoded, *text, BASE64_URL))
        return FAIL(fault, REASON_INVALID_DOCUMENT, "%s is neither JSON nor base64url", source);
    return buffer_finish(&decoded, text, fault);
}

policy *carried_policy_parse(slice text, const char *source, const char *default_id, arena *arena,
                             fault *fault)
{
    policy_origin origin = {.source = source, .default_id = default_id, .learned = true};
    return decode(&text, source, arena, fault) ? policy_parse(text, &origin, fault) : NULL;
}

/* A consumer may copy `customInfo.protectionPolicy` as it is, and that may be a list. */
static bool split(slice text, arena *arena, slice *texts, size_t *count, fault *fault)
{
    if (!slice_starts_with(slice_trim(text), SLICE("["))) {
        texts[(*count)++] = text;
        return true;
    }
    json_document list;
    if (!json_scan(text, JSON_DEFAULT_LIMITS, arena, &list, fault))
        return fault->reason != REASON_OUT_OF_MEMORY &&
               FAIL(fault, REASON_INVALID_DOCUMENT, HEADER_NAME " is not a JSON list");
    JSON_FOR_EACH(each, list.nodes) {
        if (*count == MOST_POLICIES)
            return FAIL(fault, REASON_INVALID_DOCUMENT, HEADER_NAME " has over %d policies", MOST_POLICIES);
        if (!json_read_string(&list, each, arena, &texts[*count]))
            texts[*count] = json_spelling(&list, each);
        (*count)++;
    }
    return true;
}

static policy_set *compile(slice value, arena *arena, fault *fault)
{
    slice texts[MOST_POLICIES];
    policy *policies[MOST_POLICIES];
    size_t count = 0;
    if (!decode(&value, HEADER_NAME, arena, fault) || !split(value, arena, texts, &count, fault))
        return NULL;
    size_t parsed = 0;
    for (; parsed < count; parsed++) {
        policies[parsed] = carried_policy_parse(texts[parsed], HEADER_NAME, "message", arena, fault);
        if (!policies[parsed])
            break;
    }
    policy_set *set = parsed == count ? policy_set_compile(policies, count, fault) : NULL;
    while (parsed)
        policy_release(policies[--parsed]);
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
