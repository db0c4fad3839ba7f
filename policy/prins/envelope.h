/* The inside of prins_envelope. */
#pragma once

#include "prins/prins.h"

typedef struct prins_envelope_parts {
    json_document outer;
    const json_node *jwe;           /* in `outer` */
    const json_node *modifications; /* an array in `outer`, or NULL */
    slice aad;                      /* in base64url */
    slice readable;                 /* what that decodes to */
    json_document block;            /* all of it, or all but its payload */
    slice entries;                  /* in that case, what stands between the payload's brackets */
    slice authorized;               /* authorizedIpxId */
} prins_envelope_parts;

/* The limits for a readable block or a plaintext that carries a body within `body`. */
json_limits envelope_block_limits(json_limits body);

/* Makes `block` all of the readable block. */
MUST_USE bool envelope_scan_whole(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault);

/* The string `name` of `object`; empty if there is none. False only when memory runs out. */
MUST_USE bool envelope_read_text(const json_document *document, const json_node *object, slice name,
                                 arena *arena, slice *out, fault *fault);

/* Decodes base64url and scans it. Where that is not a JSON object, the fault is `refusal` and names `what`.
 */
MUST_USE bool envelope_read_encoded(slice encoded, const char *what, reason refusal, json_limits limits,
                                    arena *arena, json_document *out, fault *fault);
