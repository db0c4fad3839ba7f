/* The inside of a key, for the files that read and use keys. */
#pragma once

#include <openssl/evp.h>

#include "jose/jws.h"

enum {
    P256_SIZE = 32
};

struct jws_key {
    jws_algorithm algorithm;
    slice id;
    EVP_PKEY *pair; /* NULL for HS256 */
    slice secret;
};

/* Takes `pair` over, even when it fails. A NULL `pair` is a key that could not be read. */
MUST_USE jws_key *jws_key_from_pair(EVP_PKEY *pair, arena *arena, fault *fault);
MUST_USE jws_key *jws_key_copy_secret(slice secret, arena *arena, fault *fault);
MUST_USE bool jws_keys_add(jws_key_list *keys, const jws_key *key, arena *arena, fault *fault);

/* Adds a JWK, or those keys of a JWK set that are for one of our algorithms. */
MUST_USE bool jwk_read(slice text, arena *arena, jws_key_list *keys, fault *fault);
