/* What N32-c has agreed with each partner SEPP, as workers see it. All of it is immutable and counted. */
#pragma once

#include "config/config.h"

/* An arena that several contexts share. */
typedef struct n32_memory n32_memory;

/* It refers to no configuration, so it can outlast one. */
typedef struct {
    reference_count references;
    arena *arena;
    /* The same for as long as the keys are, and otherwise unique in the process. Never 0. */
    uint64_t serial;
    /* The same for as long as N32-f connections may be kept: it outlasts re-keying, not a new negotiation. */
    uint64_t lane;
    security_mode security;
    bool initiator;
    int64_t established_at;      /* seconds since the epoch */
    plmn_list plmns;             /* the configured ones, narrowed by its plmnIdList */
    plmn_list certificate_plmns; /* named in its N32-c certificate */
    purpose_set purposes;
    uri n32f;               /* where N32-f goes: as configured, else as negotiated, else n32c */
    slice n32f_fqdn;        /* its senderN32fFqdn, or empty */
    uint64_t ping_interval; /* milliseconds, or 0 */

    /* TLS mode. Each id is empty or 16 hexadecimal digits: we expect the local one and send the remote one.
     */
    bool target_api_root; /* both sides support the header */
    slice local_handshake_id, remote_handshake_id;

    /* PRINS */
    slice local_id, remote_id;
    prins_keys *keys;
    prins_suite suite;
    bool inner_portions;
    const prins_intermediary *intermediaries; /* the peer's */
    size_t intermediary_count;
    const protection_policy *policy; /* the peer's, or NULL */
    policy_set *policy_twin; /* a set of ours that `policy` only restates, and so adds nothing to; or NULL */

    /* Only N32-c looks at the rest. */
    uri n32c;          /* as configured, or where a redirect led */
    uint64_t keyed_at; /* in milliseconds on the monotonic clock */
    uint64_t policy_digest;
    n32_memory *intermediary_memory, *policy_memory;
} n32_context;

n32_context *n32_context_retain(n32_context *context);
void n32_context_release(n32_context *context);

enum {
    N32_DRAINING_CONTEXTS = 8
};

/* Our standing with one partner SEPP. */
typedef struct {
    n32_context *current; /* to send and receive under; NULL if there is none, and requests wait */
    n32_context *draining[N32_DRAINING_CONTEXTS]; /* replaced, and still good for receiving; or NULL */
    /* We are in the middle of an exchange, so a message under a context that we don't know yet should wait.
     */
    bool negotiating;
    /* Why the last handshake failed or N32-f is out of reach, until either works; else NULL. A current
     * context is still worth a try when no other instance is better off. */
    const char *failure;
} n32_link;

typedef struct n32_view n32_view;

n32_view *n32_view_retain(n32_view *view);
void n32_view_release(n32_view *view);

/* Never NULL. */
const n32_link *n32_view_link(const n32_view *view, const config_instance *instance);
/* The instance whose current context has this senderN32fFqdn, in constant time; or NULL. */
const config_instance *n32_view_find_by_n32f_name(const n32_view *view, const config *config, slice fqdn);
