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

/* Each in base64url, and empty if it is absent. */
typedef struct {
    slice protected_header, encrypted_key, aad, iv, ciphertext, tag;
} prins_jwe;

typedef struct prins_envelope_parts {
    prins_jwe jwe;
    json_document outer;            /* unless the shortcut found the JWE */
    const json_node *modifications; /* an array in `outer`, or NULL */
    slice readable;                 /* what `aad` decodes to */
    json_document block;            /* that, once it has been scanned */
    slice after_metadata;           /* until then, the rest of it for the shortcut */
    slice authorized;               /* authorizedIpxId */
} prins_envelope_parts;

/* The limits for a readable block or a plaintext that carries a body within `body`. */
json_limits envelope_block_limits(json_limits body);

/* Fills in `block`. */
MUST_USE bool envelope_scan_block(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault);

/* The string `name` of `object`; empty if there is none. False only when memory runs out. */
MUST_USE bool envelope_read_text(const json_document *document, const json_node *object, slice name,
                                 arena *arena, slice *out, fault *fault);

/* Decodes base64url and scans it. Where that is not a JSON object, the fault is `refusal` and names `what`.
 */
MUST_USE bool envelope_read_encoded(slice encoded, const char *what, reason refusal, json_limits limits,
                                    arena *arena, json_document *out, fault *fault);
