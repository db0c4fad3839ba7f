/* The keys of ECIES profiles A (X25519) and B (P-256). The caller frees each with EVP_PKEY_free. */
#pragma once

#include <openssl/evp.h>

#include "identity/internal.h"

enum {
    CURVE_SECRET_SIZE = 32
};

/* From hexadecimal or PEM; NULL if it is neither. A public key may be given as a private one in PEM. */
EVP_PKEY *curve_read_public(slice text);
EVP_PKEY *curve_read_private(slice text, unsigned scheme);
EVP_PKEY *curve_generate(unsigned scheme);

/* SCHEME_NULL for NULL, or for a key on another curve. */
unsigned curve_scheme(const EVP_PKEY *key);

/* As in a scheme output, where profile B's is compressed. `out` has room for scheme_key_size. */
EVP_PKEY *curve_decode_public(slice bytes);
MUST_USE bool curve_encode_public(const EVP_PKEY *key, char *out);

MUST_USE bool curve_agree(EVP_PKEY *own, EVP_PKEY *other, unsigned char out[CURVE_SECRET_SIZE]);
