/* AES-GCM as JWE uses it (RFC 7516 5.1), on contexts that each thread keys once. */
#pragma once

#include "prins/prins.h"
#include "prins/schedule.h"

typedef struct {
    slice protected_header, aad; /* in base64url, as on the wire */
    uint8_t iv[PRINS_IV_SIZE];
    uint8_t tag[PRINS_TAG_SIZE];
    char *text; /* encrypted or decrypted in place */
    size_t text_size;
} cipher_job;

/* The JOSE header that we send, in base64url. */
slice cipher_protected_header(prins_suite suite);

/* Fills in the tag. */
MUST_USE bool cipher_seal(const prins_channel *channel, prins_flow flow, cipher_job *job, fault *fault);
/* After a failure the text is not to be used. */
MUST_USE bool cipher_open(const prins_channel *channel, prins_flow flow, cipher_job *job, fault *fault);
