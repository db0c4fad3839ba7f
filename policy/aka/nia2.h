/* 128-NIA2 (TS 33.501 D.3.1.3), which is 128-EIA2 (TS 33.401 B.2.3): AES-CMAC, cut to 32 bits. */
#pragma once

#include "aka/kdf.h"

typedef enum {
    UPLINK,
    DOWNLINK
} link_direction;

typedef struct {
    uint32_t count;
    uint8_t bearer; /* five bits */
    link_direction direction;
} nia2_position;

/* Covers the first `bits` bits of `message`. */
MUST_USE bool nia2_compute(const bits128 *key, nia2_position position, slice message, size_t bits,
                           uint32_t *mac, fault *fault);
