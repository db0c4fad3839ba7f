/* The registry: one loop, on which each request is a call that may wait for the NRF and for the store. */
#pragma once

#include "http/server.h"
#include "registry/settings.h"
#include "screen/path.h"
#include "store/store.h"

#define NOTIFICATION_PATH "/nregistry-notify/v1/"

typedef struct {
    registry_settings settings;
    const config *config; /* settings.common */
    loop *loop;
    arena_budget budget;
    store *store;
    http_server *server;
    http_client *client;
    const jws_key *callback_key; /* seals subscribers' URIs into ours */
    list calls;
    size_t call_count;
    bool is_draining;
    /* Serials: the highest given out, the one that grants carry, and that of the newest stored change. */
    uint64_t highest_serial, grant_serial, list_serial;
    size_t changes_unstored;
} registry;

/* What a call does next. */
typedef enum {
    CALL_ANSWER, /* with `response` */
    CALL_REFUSE, /* with `fault` */
    CALL_WAIT
} call_outcome;

typedef struct registry_call registry_call;
typedef call_outcome call_step(registry_call *call);

typedef struct {
    bool is_foreign;    /* a SEPP has relayed the request */
    plmn_list asserted; /* a roamer's, if our SEPP vouches for it */
    slice id;           /* from an NF's certificate, or empty */
    X509 *certificate;  /* or NULL */
} registry_caller;

/* It outlives a client that gives up, so that what the NRF has accepted is stored all the same. */
struct registry_call {
    registry *registry;
    arena *arena;
    http_exchange *exchange; /* NULL once the client has gone */
    list_link link;
    timer deadline;
    call_step *next;
    message request;
    normal_path path;
    registry_caller caller;
    grant_consumer consumer; /* `id` is empty if it gets no grants */
    message forward;
    http_call outgoing;
    store_write write; /* `change.kind` is set from when it is drafted */
    void (*stored)(registry_call *call, bool stored);
    bool awaits_list;
    uint64_t serial; /* of a change, or the one after which a list is awaited */
    message response;
    fault fault;
};

/* call.c */
void registry_start(http_exchange *exchange, void *data);
void registry_go_on(registry_call *call, call_outcome outcome);
/* Ends a call at once. It must not be with the store. */
void registry_cancel(registry_call *call);
#define REFUSE(call, ...) (fault_set(&(call)->fault, __VA_ARGS__), CALL_REFUSE)
/* Each sends `forward` and goes on at `next`, which may be NULL, with `response`. */
call_outcome registry_send(registry_call *call, const uri *to, call_step *next);
call_outcome registry_ask_nrf(registry_call *call, call_step *next);
call_outcome registry_send_through_sepp(registry_call *call, const uri *target, call_step *next);
/* Passes a request for another PLMN on towards its NRF, which `named` may give. */
call_outcome registry_ask_abroad(registry_call *call, plmn network, slice named);
/* Submits `write`, and answers with `response` once it is durable. `done` may be NULL. */
call_outcome registry_store(registry_call *call, void (*done)(registry_call *call, bool stored));

/* messages.c */
/* Scans a body, which must be JSON. */
MUST_USE bool registry_read_json(registry_call *call, const message *message, json_document *out);
MUST_USE bool registry_set_header(registry_call *call, message *message, slice name, slice value);
/* Replaces a body, with one that is not compressed. */
MUST_USE bool registry_set_body(registry_call *call, message *message, buffer *body);
/* A string member, or empty. */
slice registry_text(registry_call *call, const json_document *json, const json_node *object,
                    const char *name);
/* A decoded query parameter, or empty. */
slice registry_parameter(registry_call *call, const char *name);

/* requester.c */
MUST_USE bool requester_identify(registry_call *call);
/* False if the certificate lists NF types (RFC 9310), and not this one. */
bool requester_may_be(const registry_caller *caller, slice type);

/* What a request says about its sender. The last two are JSON. */
typedef struct {
    slice id, type, fqdn, networks, slices;
} requester_claims;

/* Fills in `consumer`, or says why the caller has no identity. */
MUST_USE bool requester_find_consumer(registry_call *call, const requester_claims *claims);
/* Refuses an NF that tells another PLMN that it is someone else. */
MUST_USE bool requester_check_claims(registry_call *call, const requester_claims *claims);
/* Reads one PlmnId or a list, and yields the first that is in `among`, or else the first. False if empty. */
MUST_USE bool requester_pick_network(registry_call *call, slice text, plmn_list among, plmn *out);

/* profiles.c */
typedef struct {
    json_document json;
    const json_node *profile; /* NULL if none is stored */
    bool is_owned;            /* registered under a certificate with its id */
} stored_profile;

/* `with_drafts` includes a registration that the NRF has not answered yet. */
MUST_USE bool profiles_find(registry_call *call, slice id, bool with_drafts, stored_profile *out);
call_step profiles_serve;

/* results.c */
/* Puts policies back into the profiles in `message`, and adds grants if the call has a consumer. */
MUST_USE bool results_complete(registry_call *call, message *message, bool with_drafts);
call_step results_answer;

/* discovery.c */
call_step discovery_serve;
/* False for a profile of another PLMN. */
bool discovery_find_network(registry_call *call, const json_document *json, const json_node *profile,
                            plmn *out);
/* Those of `wanted` that the profile's NF grants to the call's consumer. */
MUST_USE bool discovery_filter(registry_call *call, const json_document *json, const json_node *profile,
                               const service_list *wanted, service_list *out);
grant_terms discovery_terms(registry_call *call, const slice *producers, size_t count, plmn network);
/* Appends the value of `accessGrants`, or nothing. */
MUST_USE bool discovery_append_grants(registry_call *call, const json_document *json,
                                      const json_node *profile, plmn network, buffer *out);

/* token.c, subscriptions.c */
call_step token_serve, subscriptions_serve, subscriptions_notify;

/* changes.c */
call_step changes_accept, changes_list;
MUST_USE bool changes_load(registry *registry, fault *fault);
/* Answers those who wait for a list, if there is news or the registry is draining. */
void changes_wake(registry *registry);
bool changes_allow(registry_call *call, slice producer, slice service);
uint64_t changes_grant_serial(registry *registry);
