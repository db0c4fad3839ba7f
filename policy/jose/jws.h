/* JSON Web Signatures (RFC 7515, RFC 7518). The key alone decides the algorithm, never the signed object. */
#pragma once

#include "base/buffer.h"

typedef enum {
    JWS_ES256,
    JWS_RS256,
    JWS_HS256
} jws_algorithm;

/* Immutable and usable from any thread. It is wiped and freed with the arena that it was made in. */
typedef struct jws_key jws_key;

typedef struct {
    const jws_key **items;
    size_t count, capacity;
} jws_key_list;

/* Adds every key in `text`: PEM (public keys, certificates, private keys), a JWK or a JWK set. Finding none
 * is an error. P-256 keys are for ES256, RSA keys of 2048 bits or more for RS256, and `oct` keys for HS256.
 */
MUST_USE bool jws_keys_read(slice text, arena *arena, jws_key_list *keys, fault *fault);
MUST_USE const jws_key *jws_key_from_secret(slice secret, arena *arena, fault *fault);

jws_algorithm jws_key_algorithm(const jws_key *key);
const char *jws_algorithm_name(jws_algorithm algorithm);
/* The JWK's `kid`, or empty. */
slice jws_key_id(const jws_key *key);
/* Appends the public half as PEM. */
void jws_key_append_public(buffer *out, const jws_key *key);

/* The three parts, each in base64url. */
typedef struct {
    slice protected_header, payload, signature;
} jws;

/* Splits the compact form. */
MUST_USE bool jws_split(slice compact, jws *out);

/* Signs `payload` under the header {"alg", "kid" if not empty}. */
MUST_USE bool jws_sign(const jws_key *key, slice key_id, slice payload, arena *arena, jws *out, fault *fault);
/* The compact form, with the key's own id, in the arena of `payload`, which it finishes. */
MUST_USE bool jws_sign_compact(const jws_key *key, buffer *payload, slice *out, fault *fault);

/* Returns the key among `keys` that made the signature, or NULL with REASON_UNAUTHENTICATED. The header's
 * `alg` must be that key's; a header with `jwk`, `jku`, `x5u` or `crit` is refused. */
MUST_USE const jws_key *jws_verify(const jws *signed_object, const jws_key_list *keys, arena *arena,
                                   fault *fault);
