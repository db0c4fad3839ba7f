/* What a relay keeps between transactions. None of it is shared with other workers. */
#pragma once

#include "base/list.h"
#include "relay/carried_policy.h"
#include "relay/relay.h"
#include "screening/signatures.h"

/* One published snapshot, counted without atomics for the transactions that started under it. */
typedef struct {
    size_t references;
    snapshot snapshot;
    arena *arena;
    table contexts; /* our PRINS context ids, to context_entry; filled at first use */
    bool contexts_are_indexed;
} relay_state;

typedef struct {
    const config_instance *instance;
    const n32_context *context;
} context_entry;

/* A peer, by name, across reloads. */
typedef struct {
    peer_metrics *metrics;
    partner_record *record;
    size_t in_flight[2]; /* by direction */
} partner;

/* One SEPP of a peer, by FQDN, across reloads. Times are clock_now()'s. */
typedef struct {
    uint64_t avoid_until; /* after it could not be reached */
    int64_t credit;       /* for weighted round robin */
    uint64_t worn_serial; /* the context that N32-c has been asked to replace */
    struct {
        uint64_t notice; /* a hash of the last 3gpp-Sbi-Oci */
        int64_t issued_at;
        uint64_t until;
        unsigned percent;
        unsigned debt;
    } overload;
} partner_sepp;

typedef struct {
    relay *relay;
    door door;
    http_server *server;
} relay_entrance;

struct relay {
    arena *arena;
    loop *loop;
    relay_shared shared;
    relay_entrance entrances[DOOR_COUNT];
    http_client *client;
    policy_matcher *matcher;
    prins_cipher *cipher;
    carried_policy_cache carried_policies;
    signature_cache signatures;
    relay_state *state;
    uint64_t generation;    /* the hub's, when `state` was taken */
    uint64_t config_serial; /* rises with each new configuration */
    table partners, partner_sepps;
    partner nobody;
    arena_share carriers; /* of requests that intermediaries bring, until their peer is known */
    size_t in_flight;
    list waiting; /* transactions, for a publication */
    list ready;   /* transactions, for a cohort */
    deferral cohorts;
    size_t servers_draining;
    void (*drained)(void *data);
    void *drained_data;
};

/* The newest state. It is the relay's reference, so take one to keep it past the next call. */
relay_state *relay_current_state(relay *relay);

/* NULL when memory runs out. */
MUST_USE relay_state *relay_state_take(hub *hub, uint64_t *generation);
relay_state *relay_state_retain(relay_state *state);
void relay_state_release(relay_state *state);

/* The current or draining PRINS context to which we gave `id`; NULL if there is none. */
const context_entry *relay_state_find_context(relay_state *state, slice id);

/* Both make the entry at first use, and return NULL when memory runs out. */
partner *relay_partner(relay *relay, const config_peer *peer);
partner_sepp *relay_partner_sepp(relay *relay, const config_instance *instance);
