/* A NAS security context (TS 33.501 6.4), as the device and the AMF each keep one. */
#pragma once

#include "aka/nia2.h"

typedef struct {
    bits256 k_amf;
    bits128 integrity_key;
    uint32_t next_count[2]; /* by direction: the next to send, or the lowest still acceptable */
} nas_context;

typedef struct {
    slice payload;
    uint32_t count, mac;
} nas_message;

/* Derives K_AMF and K_NASint (A.7, A.8) from K_SEAF or a bound key. `imsi` is the digits alone. */
MUST_USE bool nas_start(const bits256 *root, slice imsi, nas_context *out, fault *fault);

MUST_USE bool nas_take_count(nas_context *sender, link_direction direction, uint32_t *count, fault *fault);
/* Only for a count whose MAC has been verified. A stale one is REASON_REPLAY. */
MUST_USE bool nas_accept_count(nas_context *receiver, link_direction direction, uint32_t count, fault *fault);

MUST_USE bool nas_protect(nas_context *sender, link_direction direction, slice payload, nas_message *out,
                          fault *fault);
/* REASON_INTEGRITY or REASON_REPLAY, and then the context is as it was. */
MUST_USE bool nas_verify(nas_context *receiver, link_direction direction, const nas_message *message,
                         fault *fault);
