#include "relay/state.h"

relay_state *relay_state_take(hub *hub, uint64_t *generation)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    relay_state *state = memory ? ARENA_NEW(memory, relay_state) : NULL;
    if (!state) {
        arena_destroy(memory);
        return NULL;
    }
    *state = (relay_state){.references = 1, .snapshot = hub_acquire(hub, generation), .arena = memory};
    return state;
}

relay_state *relay_state_retain(relay_state *state)
{
    state->references++;
    return state;
}

void relay_state_release(relay_state *state)
{
    if (!state || --state->references)
        return;
    snapshot_release(&state->snapshot);
    arena_destroy(state->arena);
}

static bool index_context(relay_state *state, const config_instance *instance, const n32_context *context)
{
    if (!context || context->security != SECURITY_PRINS)
        return true;
    context_entry *entry = ARENA_NEW(state->arena, context_entry);
    if (!entry)
        return false;
    *entry = (context_entry){instance, context};
    return table_put(&state->contexts, state->arena, context->local_id, entry);
}

static bool index_contexts(relay_state *state)
{
    const config *config = state->snapshot.config;
    for (size_t i = 0; i < config->instance_count; i++) {
        const n32_link *link = n32_view_link(state->snapshot.links, &config->instances[i]);
        for (size_t k = 0; k < N32_DRAINING_CONTEXTS; k++)
            if (!index_context(state, &config->instances[i], link->draining[k]))
                return false;
        if (!index_context(state, &config->instances[i], link->current))
            return false;
    }
    return true;
}

const context_entry *relay_state_find_context(relay_state *state, slice id)
{
    if (!state->contexts_are_indexed)
        state->contexts_are_indexed = index_contexts(state);
    const context_entry *found = table_get(&state->contexts, id);
    if (found || id.size != PRINS_ID_SIZE)
        return found;
    /* We issue upper case, but a peer may keep the id as a number and spell it anew. */
    char upper[PRINS_ID_SIZE];
    for (size_t i = 0; i < sizeof(upper); i++)
        upper[i] = (char)(id.data[i] >= 'a' && id.data[i] <= 'f' ? id.data[i] - 'a' + 'A' : id.data[i]);
    return table_get(&state->contexts, (slice){upper, sizeof(upper)});
}

static void *add_entry(relay *relay, table *table, const char *name, size_t size)
{
    const char *key = arena_copy(relay->arena, slice_of(name));
    void *entry = arena_allocate_zeroed(relay->arena, 1, size);
    return key && entry && table_put(table, relay->arena, slice_of(key), entry) ? entry : NULL;
}

partner *relay_partner(relay *relay, const config_peer *peer)
{
    partner *found = table_get(&relay->partners, slice_of(peer->name));
    if (found)
        return found;
    partner_record *record = screening_memory_partner(relay->shared.screening, peer->name);
    partner *made = record ? add_entry(relay, &relay->partners, peer->name, sizeof(*made)) : NULL;
    if (made)
        *made = (partner){.metrics = metrics_for_peer(relay->shared.metrics, peer->name), .record = record};
    return made;
}

partner_sepp *relay_partner_sepp(relay *relay, const config_instance *instance)
{
    partner_sepp *found = table_get(&relay->partner_sepps, slice_of(instance->fqdn));
    return found ? found : add_entry(relay, &relay->partner_sepps, instance->fqdn, sizeof(*found));
}
