#include "observe/counters.h"

#include <stdlib.h>

const uint64_t latency_bounds[LATENCY_BUCKETS - 1] = {
    500, 1000, 2500, 5000, 10000, 25000, 50000, 100000, 250000, 500000, 1000000, 2500000, 5000000, 10000000};

static void add(counter *counter, uint64_t amount)
{
    atomic_fetch_add_explicit(counter, amount, memory_order_relaxed);
}

const char *direction_name(direction direction)
{
    return direction == DIRECTION_OUTBOUND ? "outbound" : "inbound";
}

metrics *metrics_create(const arena_budget *budget)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    metrics *made = memory ? ARENA_NEW(memory, metrics) : NULL;
    if (!made) {
        arena_destroy(memory);
        return NULL;
    }
    pthread_mutex_init(&made->lock, NULL);
    made->arena = memory;
    made->nobody.name = "";
    made->last = &made->nobody;
    made->budget = budget;
    return made;
}

void metrics_destroy(metrics *metrics)
{
    if (!metrics)
        return;
    for (peer_metrics *peer = &metrics->nobody; peer; peer = peer->next) {
        for (api_label api = 0; api < API_LABEL_LIMIT; api++) {
            free(peer->requests[DIRECTION_OUTBOUND][api]);
            free(peer->requests[DIRECTION_INBOUND][api]);
        }
    }
    pthread_mutex_destroy(&metrics->lock);
    arena_destroy(metrics->arena);
}

static peer_metrics *add_peer(metrics *metrics, const char *name)
{
    peer_metrics *peer = ARENA_NEW(metrics->arena, peer_metrics);
    if (!peer)
        return &metrics->nobody;
    peer->name = arena_copy(metrics->arena, slice_of(name));
    if (!peer->name || !table_put(&metrics->by_name, metrics->arena, slice_of(peer->name), peer))
        return &metrics->nobody;
    metrics->last->next = peer;
    metrics->last = peer;
    return peer;
}

peer_metrics *metrics_for_peer(metrics *metrics, const char *name)
{
    if (!name)
        return &metrics->nobody;
    pthread_mutex_lock(&metrics->lock);
    peer_metrics *peer = table_get(&metrics->by_name, slice_of(name));
    if (!peer)
        peer = add_peer(metrics, name);
    pthread_mutex_unlock(&metrics->lock);
    return peer;
}

const char *metrics_peer_name(const peer_metrics *peer)
{
    return peer->name;
}

void metrics_count_event(peer_metrics *peer, peer_event event)
{
    add(&peer->events[event], 1);
}

void metrics_count_finding(peer_metrics *peer, screening_check check, bool refused)
{
    add(&peer->findings[check][refused], 1);
}

static request_counters *counters_at(_Atomic(request_counters *) *slot)
{
    request_counters *present = *slot;
    if (present)
        return present;
    request_counters *made = calloc(1, sizeof(*made));
    if (atomic_compare_exchange_strong(slot, &present, made))
        return made;
    free(made);
    return present;
}

void metrics_count_request(peer_metrics *peer, direction direction, api_label api, unsigned status,
                           reason refusal, uint64_t microseconds)
{
    request_counters *counters = counters_at(&peer->requests[direction][api]);
    if (!counters)
        return;
    size_t bucket = 0;
    while (bucket < COUNT_OF(latency_bounds) && microseconds > latency_bounds[bucket])
        bucket++;
    add(&counters->by_status_class[status / 100 < STATUS_CLASSES ? status / 100 : STATUS_CLASSES - 1], 1);
    add(&counters->by_latency[bucket], 1);
    add(&counters->microseconds, microseconds);
    if (refusal != REASON_NONE)
        add(&counters->refusals[refusal], 1);
}

void metrics_count_reload(metrics *metrics, bool succeeded)
{
    add(&metrics->reloads[succeeded], 1);
    metrics->last_reload_failed = !succeeded;
}
