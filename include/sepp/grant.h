/* libsepp: access grants, which a registry issues at discovery and a producer verifies alone.
 *
 * The conventions are those of sepp.h. `now` is in seconds since the epoch. */
#ifndef SEPP_GRANT_H
#define SEPP_GRANT_H

#include <sepp/sepp.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A grant for one service, in the hands of its consumer or its producer. */
typedef struct sepp_grant sepp_grant;

enum {
    SEPP_GRANT_KEY_SIZE = 32
};

SEPP_EXPORT void sepp_grant_destroy(sepp_grant *grant);
/* NULL for a plain grant. Both live as long as the grant. */
SEPP_EXPORT const uint8_t *sepp_grant_session_key(const sepp_grant *grant);
/* The consumer's NF instance id; empty in a grant from sepp_grant_find. */
SEPP_EXPORT const char *sepp_grant_consumer(const sepp_grant *grant);

/* The producer's side: its keys, the withdrawals, and the proofs that it has seen lately. */
typedef struct sepp_verifier sepp_verifier;

typedef enum {
    SEPP_KEY_ISSUER, /* the registry's public keys: PEM, a JWK or a JWK set */
    SEPP_KEY_OWN,    /* the producer's private key, in the same forms */
    SEPP_KEY_SHARED  /* the secret that it shares with the registry: 32 characters or more */
} sepp_key_role;

/* `network` is written "001-01" or "00101". */
SEPP_EXPORT SEPP_MUST_USE sepp_verifier *sepp_verifier_create(const char *instance_id, const char *network,
                                                              sepp_error *error);
SEPP_EXPORT void sepp_verifier_destroy(sepp_verifier *verifier);
SEPP_EXPORT SEPP_MUST_USE bool sepp_verifier_add_key(sepp_verifier *verifier, sepp_key_role role,
                                                     const char *text, sepp_error *error);

/* Puts the registry's signed list of withdrawals in force. Keep the text, and set it again after a restart.
 * An older list than the one in force fails with the reason "replay". */
SEPP_EXPORT SEPP_MUST_USE bool sepp_verifier_set_withdrawals(sepp_verifier *verifier, const char *list,
                                                             sepp_error *error);

/* Verifies the grant in `request`, for the service that its path names, and the proof of its session key. */
SEPP_EXPORT SEPP_MUST_USE sepp_grant *sepp_grant_verify(sepp_verifier *verifier, const sepp_message *request,
                                                        int64_t now, sepp_error *error);
/* Adds the producer's proof to a finished response. Does nothing for a plain grant. */
SEPP_EXPORT SEPP_MUST_USE bool sepp_grant_answer(const sepp_grant *grant, const sepp_message *request,
                                                 sepp_message *response, sepp_error *error);

/* The consumer's side. Takes the grant for `service` from the answer to a discovery request. */
SEPP_EXPORT SEPP_MUST_USE sepp_grant *sepp_grant_find(const sepp_message *result, const char *producer_id,
                                                      const char *service, sepp_error *error);
/* Adds the grant and the proof of its session key to a finished request. */
SEPP_EXPORT SEPP_MUST_USE bool sepp_grant_present(const sepp_grant *grant, sepp_message *request, int64_t now,
                                                  sepp_error *error);
/* Checks the producer's proof. A plain grant has none to check. */
SEPP_EXPORT SEPP_MUST_USE bool sepp_grant_check_answer(const sepp_grant *grant, const sepp_message *request,
                                                       const sepp_message *response, sepp_error *error);

#ifdef __cplusplus
}
#endif

#endif
