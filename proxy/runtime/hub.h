/* Where the control loop publishes what workers need: configuration, policies and N32 contexts. A worker
 * checks one atomic number per request, so whatever has been published is in force for every request that
 * follows. */
#pragma once

#include "catalog/view.h"
#include "n32/context.h"
#include "nrf/view.h"

/* The views are indexed like the configuration's peers and instances. */
typedef struct snapshot {
    config *config;
    policy_view *policies;
    n32_view *links;
    nrf_view *learned;
    withdrawals *withdrawals; /* NULL until a registry has sent a list */
} snapshot;

typedef struct hub hub;

MUST_USE hub *hub_create(void);
void hub_destroy(hub *hub);

/* On the control loop. Replaces the parts that are not NULL, in one step, and takes references of its own. */
void hub_publish(hub *hub, snapshot parts);
/* On the control loop: what is published, valid until the next publication. */
const snapshot *hub_current(const hub *hub);

/* On the control loop: `changed` runs there after each publication, and must not publish. */
typedef struct hub_watcher {
    void (*changed)(struct hub_watcher *watcher);
    struct hub_watcher *next;
} hub_watcher;

void hub_watch(hub *hub, hub_watcher *watcher);
void hub_unwatch(hub *hub, hub_watcher *watcher);

/* On any thread. The generation rises with each publication. */
uint64_t hub_generation(const hub *hub);
snapshot hub_acquire(hub *hub, uint64_t *generation);
void snapshot_release(snapshot *snapshot);
