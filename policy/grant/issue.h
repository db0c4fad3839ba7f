/* The issuer's side of grants: who may get what, and making it. */
#pragma once

#include "grant/grant.h"

enum {
    GRANT_MOST_SERVICES = 64,
    CONSUMER_MOST_NAMES = 32
};

typedef struct {
    slice items[GRANT_MOST_SERVICES];
    size_t count;
} service_list;

/* Skips a name that is there already. False if the list is full or the name is no scope of TS 29.510. */
bool service_list_add(service_list *list, slice name);

typedef struct {
    slice id, type;
    plmn network;
    bool is_roamer;
    slice names[CONSUMER_MOST_NAMES]; /* its FQDNs */
    size_t name_count;
    json_document slices; /* an array of S-NSSAIs; `count` may be 0 */
} grant_consumer;

/* The services that an NF profile names. */
void access_list_services(const json_document *json, const json_node *profile, arena *arena,
                          service_list *out);
/* Whether the status in `member` is absent or REGISTERED. */
bool access_is_in_service(const json_document *json, const json_node *object, slice member);
/* Whether the profile offers `scope`, a service or one of its operations, and allows it to the consumer
 * (TS 29.510 6.1.6.2.2, 6.1.6.2.3). What can't be read allows nothing. */
bool access_allows(const json_document *json, const json_node *profile, slice scope,
                   const grant_consumer *consumer, arena *arena);

typedef enum {
    SCOPE_SHARED,
    SCOPE_PER_SERVICE,
    SCOPE_KEY_PER_SERVICE
} grant_scope;

/* How one producer's grants are made. */
typedef struct {
    const jws_key *signer;
    const jws_key *recipient; /* NULL for plain grants */
    grant_scope scope;
    bool derives_keys;
} grant_form;

typedef struct {
    slice issuer;
    slice root_key;
    const grant_consumer *consumer;
    const slice *producers; /* one, save in a plain token */
    size_t producer_count;
    plmn producer_network;
    int64_t issued_at, expires_at;
    uint64_t serial;
} grant_terms;

/* Appends the value of `accessGrants`. */
MUST_USE bool grant_issue(buffer *out, const grant_terms *terms, const grant_form *form,
                          const service_list *services, fault *fault);
/* A plain grant alone. */
MUST_USE bool grant_issue_token(const grant_terms *terms, const jws_key *signer, const service_list *services,
                                arena *arena, slice *out, fault *fault);

/* Appends the `changeKey` of these parties. */
MUST_USE bool grant_append_change_key(buffer *out, slice root_key, grant_parties parties, fault *fault);
