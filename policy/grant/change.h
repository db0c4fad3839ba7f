/* Signed changes to what a consumer may ask of a producer, and the standing that they add up to. */
#pragma once

#include "grant/issue.h"

typedef enum {
    CHANGE_WITHDRAW,
    CHANGE_LIMIT,
    CHANGE_RESTORE
} change_action;

typedef enum {
    AUTHOR_CONSUMER,
    AUTHOR_REGISTRY,
    AUTHOR_OPERATIONS
} change_author;

/* Both end with NULL. */
extern const char *const change_action_names[];
extern const char *const change_author_names[];

#define CHANGE_HIGHEST_SEQUENCE UINT64_C(999999999999999)

typedef struct {
    change_action action;
    grant_parties parties;
    service_list services; /* may hold `*` */
    uint64_t sequence;
    uint64_t valid_from, valid_until;
    change_author author; /* follows from the key */
} grant_change;

MUST_USE bool change_add_service(grant_change *change, slice name, fault *fault);
MUST_USE bool change_check_form(const grant_change *change, fault *fault);
MUST_USE bool change_sign(const grant_change *change, const jws_key *key, arena *arena, slice *out,
                          fault *fault);

typedef struct {
    jws_key_list registry, operations;
    slice root_key; /* of the consumers' keys */
} change_keys;

/* Checks the form, the signature and the validity period. */
MUST_USE bool change_verify(slice text, const change_keys *keys, int64_t now, arena *arena, grant_change *out,
                            fault *fault);

/* A standing is the text that the issuer keeps for each set of parties; empty before their first change. */

/* Yields the standing after `change`, which voids grants below `serial`. REASON_REPLAY if its sequence number
 * is not new. */
MUST_USE bool standing_apply(slice standing, const grant_change *change, uint64_t serial, arena *arena,
                             slice *out, fault *fault);
/* Whether new grants may be issued. A standing that can't be read allows nothing. */
bool standing_allows(slice standing, slice service, arena *arena);
/* The serial of its last change, and its value in the list of withdrawals. */
MUST_USE bool standing_read(slice standing, arena *arena, uint64_t *serial, slice *voided, fault *fault);
