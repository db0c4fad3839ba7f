/* Access grants, as their consumers and producers handle them. docs/grants.md has the formats. */
#pragma once

#include <sepp/grant.h>

#include "grant/withdrawals.h"
#include "message/message.h"

#define HEADER_GRANT_PROOF SLICE("sepp-grant-proof")
#define GRANTS_MEMBER "accessGrants" /* in a profile's customInfo */

enum {
    GRANT_FORMAT = 1,
    GRANT_KEY_SIZE = SEPP_GRANT_KEY_SIZE,
    GRANT_CLOCK_TOLERANCE = 60 /* seconds */
};

/* A grant for one service. Its slices live in the arena or the message that it was read from. */
typedef struct {
    slice text;
    slice consumer;   /* only the producer's has this */
    slice change_key; /* only the consumer's has this: the HS256 key for its changes */
    bool has_session_key;
    uint8_t session_key[GRANT_KEY_SIZE];
} grant;

/* The consumer's side. REASON_NOT_FOUND if the profile, one of a discovery result's, has no such grant. */
MUST_USE bool grant_find(const json_document *result, const json_node *profile, slice service, arena *arena,
                         grant *out, fault *fault);
/* Adds Authorization, and the proof if there is a session key, to a finished request. */
MUST_USE bool grant_present(const grant *grant, message *request, int64_t now, arena *arena, fault *fault);
MUST_USE bool grant_check_answer(const grant *grant, const message *request, const message *response,
                                 arena *arena, fault *fault);

/* The producer's side. */
typedef struct {
    jws_key_list issuers; /* verify signatures and MACs */
    jws_key_list own;     /* decrypt: private keys, and what grant_add_secret derives */
} grant_keys;

/* Adds a secret that the producer shares with the issuer to both lists. */
MUST_USE bool grant_add_secret(grant_keys *keys, slice secret, arena *arena, fault *fault);

typedef struct {
    grant_keys keys;
    slice producer_id;
    plmn_list plmns;
    const withdrawals *withdrawals; /* may be NULL */
} grant_verifier;

/* All of sepp_grant_verify, save that it does not remember proofs. Fails with REASON_TOKEN_INVALID,
 * REASON_TOKEN_INSUFFICIENT or REASON_PLMN_MISMATCH. */
MUST_USE bool grant_verify(const grant_verifier *verifier, const message *request, int64_t now, arena *arena,
                           grant *out, fault *fault);
/* Adds the producer's proof to a finished response, if there is a session key. */
MUST_USE bool grant_answer(const grant *grant, const message *request, message *response, arena *arena,
                           fault *fault);

/* The steps of grant_verify, for a verifier that caches. */

bool grant_is_encrypted(slice text);
/* Decrypts if need be, and verifies the signature. Yields the signed token. */
MUST_USE bool grant_open(const grant_keys *keys, slice text, arena *arena, slice *out, fault *fault);
/* Checks an opened token's claims, the withdrawals and the proof. Fills in all of `out` but `text`. */
MUST_USE bool grant_check(const access_token *token, const token_use *use, const withdrawals *withdrawals,
                          const message *request, arena *arena, grant *out, fault *fault);
MUST_USE bool grant_check_proof(const grant *grant, const message *request, int64_t now, arena *arena,
                                fault *fault);

/* The KDF of TS 33.220 B.2, with our FC value. The first parameter is a label. */
MUST_USE bool grant_derive(slice key, const slice *parameters, size_t count, uint8_t out[GRANT_KEY_SIZE],
                           fault *fault);
/* Reads a key that a JSON string holds in base64url. */
MUST_USE bool grant_read_key(const json_document *json, const json_node *node, uint8_t out[GRANT_KEY_SIZE]);
