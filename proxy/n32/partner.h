/* The state of N32-c, all of it on the control loop: one n32_partner for each instance of each peer. */
#pragma once

#include "n32/call.h"
#include "n32/draft.h"

typedef enum {
    N32_ATTEMPT_NONE,
    N32_ATTEMPT_HANDSHAKE, /* every step */
    N32_ATTEMPT_REKEY,     /* only the cipher suites */
    N32_ATTEMPT_UPDATE,    /* only the steps after those */
} n32_attempt_kind;

typedef enum {
    N32_STEP_CAPABILITY,
    N32_STEP_SUITES,
    N32_STEP_INTERMEDIARY,
    N32_STEP_POLICY,
} n32_step;

/* A run of requests that we have started, on a TLS connection of its own. */
typedef struct {
    n32_attempt_kind kind;
    n32_step step;
    uint64_t lane;
    n32_call *call;
    n32_context *agreed; /* so far, in a handshake */
    n32_id context_id;   /* ours, for the new keys */
    uint64_t policy_digest;
    bool defended;   /* we have turned down the peer's crossing request for its sake */
    bool overtaken;  /* we have accepted the peer's crossing request, so a failure means nothing */
    bool incomplete; /* an optional exchange is to be tried again */
} n32_attempt;

/* Times are those of n32_now. */
typedef struct {
    n32c *n32c;
    const config_instance *instance;

    n32_context *current;
    n32_context *draining[N32_DRAINING_CONTEXTS]; /* the newest first */
    uint64_t draining_until[N32_DRAINING_CONTEXTS];
    timer drain_timer;
    n32_context *pending; /* agreed so far in the peer's handshake */
    timer pending_timer;
    n32_attempt attempt;
    char failure[sizeof(((fault *)NULL)->detail)];
    /* Ours. It outlasts a repeated handshake, so that requests on their way stay good. */
    n32_id handshake_id;

    /* What is to be done next, and when. */
    timer plan_timer;
    bool doubted; /* the peer may have lost the current context */
    bool worn;    /* its keys are to be renewed */
    bool dormant; /* the operator ended it, and only a request brings it back */
    bool intermediary_owed;
    uint64_t policy_digest; /* of the policy that the peer has from us */
    bool defended_in_vain;
    unsigned failures; /* in a row */
    uint64_t not_before, attempted_at, needed_until, next_doubt_at;

    uint64_t report_second;
    unsigned report_count;
} n32_partner;

enum {
    N32_HINT_SLOTS = 256
};

struct n32c {
    reference_count references; /* the owner's, and one for each task on its way here */
    loop *control;
    atomic_uint_fast64_t recent_hints[N32_HINT_SLOTS];

    hub *hub;
    metrics *metrics;
    http_client *client;
    config *config;         /* NULL before the first and after n32c_destroy */
    n32_partner **partners; /* indexed like the instances */
    n32_view *view;
    list calls;

    hub_watcher watcher;
    policy_view *reviewed_policies;
    struct n32_policy_cache *policy_cache;

    bool closing;
    size_t terminations; /* that n32c_end_all waits for */
    timer closing_timer;
    void (*ended)(void *data);
    void *ended_data;
};

void n32c_release(n32c *n32c);
/* NULL if the configuration in force has no such instance. */
n32_partner *n32c_find_partner(const n32c *n32c, const char *fqdn);

MUST_USE n32_partner *n32_partner_create(n32c *n32c, const config_instance *instance, fault *fault);
void n32_partner_destroy(n32_partner *partner);

/* It borrows from `partner`. */
n32_link n32_partner_link(const n32_partner *partner);
/* Publishes the link and plans the next step. The functions below leave that to their caller. */
void n32_partner_settle(n32_partner *partner);
MUST_USE bool n32_partner_publish(n32_partner *partner);

/* Each of these three takes over the caller's reference. */
/* A handshake or a re-keying has succeeded. */
void n32_partner_establish(n32_partner *partner, n32_context *context);
/* The current context has new parameters, and the same keys. */
void n32_partner_amend(n32_partner *partner, n32_context *context);
/* The peer's handshake has come this far; NULL forgets it. With keys, it is established after a moment. */
void n32_partner_set_pending(n32_partner *partner, n32_context *context);

/* Stops sending under the current context, which stays good for receiving for a while. */
void n32_partner_retire(n32_partner *partner);
/* Forgets a draining context. */
void n32_partner_forget(n32_partner *partner, const n32_context *context);
/* Forgets every context, and whatever exchange is under way. */
void n32_partner_reset(n32_partner *partner);

/* The context, in any state, that has `id` as ours (`local`) or as the peer's; or NULL. */
const n32_context *n32_partner_find_context(const n32_partner *partner, slice id, bool local);

/* Sets the link's `failure`, and logs it if it is news. `remark` is what the peer said, or empty. */
void n32_partner_note_failure(n32_partner *partner, const char *cause, slice remark);
void n32_partner_count(const n32_partner *partner, peer_event event);

#define N32_LOG_PARTNER(partner) \
    LOG_STRING("peer", (partner)->instance->peer->name), LOG_STRING("instance", (partner)->instance->fqdn)
