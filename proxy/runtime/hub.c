#include "runtime/hub.h"

#include <pthread.h>
#include <stdlib.h>

struct hub {
    pthread_mutex_t lock; /* guards `current` against other threads; the control loop alone writes it */
    snapshot current;
    atomic_uint_fast64_t generation;
    hub_watcher *watchers;
};

hub *hub_create(void)
{
    hub *made = calloc(1, sizeof(*made));
    if (made)
        pthread_mutex_init(&made->lock, NULL);
    return made;
}

void hub_destroy(hub *hub)
{
    if (!hub)
        return;
    snapshot_release(&hub->current);
    pthread_mutex_destroy(&hub->lock);
    free(hub);
}

static snapshot retain(snapshot parts)
{
    if (parts.config)
        config_retain(parts.config);
    if (parts.policies)
        policy_view_retain(parts.policies);
    if (parts.links)
        n32_view_retain(parts.links);
    if (parts.learned)
        nrf_view_retain(parts.learned);
    withdrawals_retain(parts.withdrawals);
    return parts;
}

void snapshot_release(snapshot *snapshot)
{
    if (snapshot->learned)
        nrf_view_release(snapshot->learned);
    if (snapshot->links)
        n32_view_release(snapshot->links);
    if (snapshot->policies)
        policy_view_release(snapshot->policies);
    if (snapshot->config)
        config_release(snapshot->config);
    withdrawals_release(snapshot->withdrawals);
    *snapshot = (struct snapshot){0};
}

void hub_publish(hub *hub, snapshot parts)
{
    snapshot old = hub->current;
    snapshot next = retain((snapshot){
        .config = parts.config ? parts.config : old.config,
        .policies = parts.policies ? parts.policies : old.policies,
        .links = parts.links ? parts.links : old.links,
        .learned = parts.learned ? parts.learned : old.learned,
        .withdrawals = parts.withdrawals ? parts.withdrawals : old.withdrawals,
    });
    pthread_mutex_lock(&hub->lock);
    hub->current = next;
    hub->generation++;
    pthread_mutex_unlock(&hub->lock);
    snapshot_release(&old);
    for (hub_watcher *each = hub->watchers; each; each = each->next)
        each->changed(each);
}

const snapshot *hub_current(const hub *hub)
{
    return &hub->current;
}

void hub_watch(hub *hub, hub_watcher *watcher)
{
    watcher->next = hub->watchers;
    hub->watchers = watcher;
}

void hub_unwatch(hub *hub, hub_watcher *watcher)
{
    for (hub_watcher **link = &hub->watchers; *link; link = &(*link)->next) {
        if (*link == watcher) {
            *link = watcher->next;
            return;
        }
    }
}

uint64_t hub_generation(const hub *hub)
{
    return atomic_load_explicit(&hub->generation, memory_order_acquire);
}

snapshot hub_acquire(hub *hub, uint64_t *generation)
{
    pthread_mutex_lock(&hub->lock);
    snapshot taken = retain(hub->current);
    *generation = hub->generation;
    pthread_mutex_unlock(&hub->lock);
    return taken;
}
