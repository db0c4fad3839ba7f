/* What the files of this folder share. All of it belongs to the control loop. Times are clock_now()'s. */
#pragma once

#include "nrf/nrf.h"

#define NRF_SECOND ((uint64_t)1000000)
#define NRF_MANAGEMENT_PATH "/nnrf-nfm/v1/"

typedef enum {
    NRF_REGISTER,
    NRF_HEARTBEAT,
    NRF_DEREGISTER,
    NRF_DISCOVER,
    NRF_SUBSCRIBE,
    NRF_RENEW,
    NRF_UNSUBSCRIBE,
    NRF_OPERATION_COUNT
} nrf_operation;

typedef struct nrf_call nrf_call;

/* One service, or one NF type, of one network. */
typedef struct {
    list_link link; /* in its network, the longest unasked first */
    struct nrf_network *network;
    nrf_knowledge knowledge;
    char nf_type[NRF_NAME_SIZE];
    /* For each text of the bundle: until when a passing result vouches for it, whatever a query says. */
    uint64_t heard_until[NRF_BUNDLE_POLICIES];
    nrf_call *query;
    uint64_t asked_at;
    bool is_outdated; /* a notification has come since the last query went out */
    timer refresh;
    unsigned failures;
    fault failure;
    struct {
        nrf_call *call;
        char *id; /* NULL unless subscribed */
        timer timer;
        unsigned failures;
        bool has_lapsed; /* notifications may have been missed */
    } subscription;
} nrf_entry;

typedef struct nrf_network {
    list_link link;
    nrf *nrf;
    uint32_t number;
    list entries;
    size_t entry_count;
    size_t weight; /* of its distinct bundles */
} nrf_network;

struct nrf {
    loop *control;
    hub *hub;
    hub_watcher watcher;
    config *config;
    http_client *client;
    list calls, networks;
    policy_set *stand_in;
    uint64_t next_serial;
    deferral publication;
    timer publication_retry;
    struct {
        nrf_call *call;
        timer timer;
        bool is_sent; /* the NRF may know of us */
        bool is_registered;
        uint64_t heartbeat; /* milliseconds */
        unsigned failures;
        fault failure;
    } registration;
    bool is_leaving;
    void (*left)(void *data);
    void *left_data;
    atomic_size_t hearsay_bytes;               /* on their way from the workers */
    uint64_t requests[NRF_OPERATION_COUNT][2]; /* by success */
    uint64_t notifications;
};

/* The body may remove `entry`. `break` does not end the loop. */
#define NRF_FOR_EACH_ENTRY(entry, nrf)                                                     \
    LIST_FOR_EACH(network_link, &(nrf)->networks)                                          \
        LIST_FOR_EACH(entry_link, &CONTAINER_OF(network_link, nrf_network, link)->entries) \
            for (nrf_entry * (entry) = CONTAINER_OF(entry_link, nrf_entry, link); (entry); (entry) = NULL)

/* call.c: one request to the NRF of the present configuration */

typedef struct {
    const fault *failure; /* NULL for a 2xx, which for a discovery holds a SearchResult */
    const message *response;
    json_document json; /* `nodes` is NULL if the body is no JSON */
    arena *arena;
} nrf_answer;

struct nrf_call {
    buffer target; /* the caller appends the path and query, after the apiRoot */
    buffer body;

    list_link link;
    nrf *nrf;
    arena *arena;
    config *config;
    nrf_operation operation;
    void (*answered)(const nrf_answer *answer, void *data);
    void *data;
    message request;
    http_call http;
    timer timer;
};

/* The request goes out in a later turn of the loop. `answered` may be NULL; the call is gone when it returns.
 * NULL when memory runs out. */
MUST_USE nrf_call *nrf_call_start(nrf *nrf, nrf_operation operation,
                                  void (*answered)(const nrf_answer *answer, void *data), void *data);
/* Cancels `*call` if there is one, and clears it. */
void nrf_call_cancel(nrf_call **call);
const char *nrf_operation_name(nrf_operation operation);
/* Milliseconds until the next try, after so many failures in a row. */
uint64_t nrf_backoff(unsigned failures);

/* profile.c */

void nrf_append_profile(buffer *out, const config *config);
void nrf_append_plmn(buffer *out, plmn id);
void nrf_append_plmns(buffer *out, plmn_list plmns);

/* registration.c */

/* Registers, or registers again, if the configuration says so. */
void nrf_registration_start(nrf *nrf);
void nrf_registration_end(nrf *nrf);

/* cache.c */

/* Makes the entry if there is none and room can be made. NULL for a network that no peer serves. */
nrf_entry *nrf_cache_obtain(nrf *nrf, const nrf_key *key);
nrf_entry *nrf_cache_find(const nrf *nrf, const nrf_key *key);
void nrf_cache_remove(nrf_entry *entry);
/* False for our own network, and for one that no peer serves. */
bool nrf_find_partner_plmn(const config *config, uint32_t network, plmn *out);
const char *nrf_network_peer_name(const nrf_network *network);

/* holding.c */

/* A service's policies to be. All zeroes is empty. */
typedef struct {
    slice texts[NRF_BUNDLE_POLICIES];
    uint64_t heard_until[NRF_BUNDLE_POLICIES];
    size_t count;
} nrf_draft;

void nrf_draft_add(nrf_draft *draft, slice text, uint64_t heard_until);
/* Those of the entry's texts whose `heard_until` is `since` or later. */
nrf_draft nrf_draft_of(const nrf_entry *entry, uint64_t since);
/* False, with nothing changed, when memory runs out. */
MUST_USE bool nrf_cache_adopt(nrf_entry *entry, const nrf_draft *draft);
/* Takes over the reference to `bundle`, which may be NULL. */
void nrf_cache_replace(nrf_entry *entry, nrf_bundle *bundle);
/* After a reload. */
void nrf_cache_recompile(nrf *nrf);

/* result.c: a SearchResult */

typedef struct {
    const json_document *json;
    arena *arena;
    const json_node *profile;
    const json_node *policies; /* NULL if the profile has none */
    nrf_key name;              /* of a service or an NF type; its network is not set */
    slice nf_type;             /* may be empty */
} nrf_offer;

bool nrf_result_is_one(const json_document *json);
/* For how long it holds. */
uint64_t nrf_result_validity(const json_document *json);
/* Visits the NF type and each service of each profile. A profile that lists no services has the ones in
 * `services`, which are separated by commas. */
void nrf_result_visit(const json_document *json, slice services, arena *arena,
                      void (*visit)(const nrf_offer *offer, void *data), void *data);
void nrf_offer_add_policies(const nrf_offer *offer, uint64_t heard_until, nrf_draft *draft);

/* discovery.c */

void nrf_discovery_ask(nrf *nrf, const nrf_key *key);
/* Asks again in the background. */
void nrf_discovery_refresh(nrf_entry *entry);

/* hearsay.c */

void nrf_learn_from_result(nrf *nrf, uint32_t network, slice services, slice body, arena *arena);

/* subscription.c */

/* Subscribes if the configuration says so, and that is not done or under way. */
void nrf_subscription_start(nrf_entry *entry);
void nrf_subscription_end(nrf_entry *entry);

/* view.c */

MUST_USE bool nrf_publish(nrf *nrf);
void nrf_publish_soon(nrf *nrf);

/* nrf.c */

/* To be called when a call has ended. */
void nrf_check_left(nrf *nrf);
