/* The inside of prins_envelope. */
#pragma once

#include "prins/prins.h"

/* How we spell an N32-f body. */
#define BEFORE_PROTECTED SLICE("{\"reformattedData\":{\"protected\":\"")
#define BEFORE_AAD SLICE("\",\"aad\":\"")
#define BEFORE_IV SLICE("\",\"iv\":\"")
#define BEFORE_CIPHERTEXT SLICE("\",\"ciphertext\":\"")
#define BEFORE_TAG SLICE("\",\"tag\":\"")
#define AFTER_TAG SLICE("\"}}")

enum {
    ENVELOPE_FRONT_SIZE = 192,
    /* So many NULs follow what is decoded. They end any match, so the shortcut need not look out for the end.
     */
    ENVELOPE_PADDING = 64
};

/* Each in base64url, and empty if it is absent. */
typedef struct {
    slice protected_header, encrypted_key, aad, iv, ciphertext, tag;
} prins_jwe;

typedef struct prins_envelope_parts {
    prins_jwe jwe;
    json_document outer;            /* unless the shortcut found the JWE */
    const json_node *modifications; /* an array in `outer`, or NULL */
    json_document block;            /* what `aad` decodes to, once it has been scanned */
    slice authorized;               /* authorizedIpxId */
    /* Until then, for the shortcut: */
    char front[ENVELOPE_FRONT_SIZE + ENVELOPE_PADDING];
    size_t metadata_size;
} prins_envelope_parts;

/* The limits for a readable block or a plaintext that carries a body within `body`. */
json_limits envelope_block_limits(json_limits body);

/* The readable block, and its padding. */
MUST_USE bool envelope_decode_block(const prins_envelope_parts *parts, arena *arena, slice *out,
                                    fault *fault);
/* Fills in `block`. */
MUST_USE bool envelope_scan_block(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault);

/* The string `name` of `object`; empty if there is none. False only when memory runs out. */
MUST_USE bool envelope_read_text(const json_document *document, const json_node *object, slice name,
                                 arena *arena, slice *out, fault *fault);

/* Decodes base64url and scans it. Where that is not a JSON object, the fault is `refusal` and names `what`.
 */
MUST_USE bool envelope_read_encoded(slice encoded, const char *what, reason refusal, json_limits limits,
                                    arena *arena, json_document *out, fault *fault);
