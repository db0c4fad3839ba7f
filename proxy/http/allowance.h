/* A token bucket. All zeroes is a full one. */
#pragma once

#include "base/compiler.h"

typedef struct {
    uint64_t spent;
    uint64_t refilled_at;
} allowance;

static inline void allowance_refund(allowance *allowance, uint64_t amount)
{
    allowance->spent -= amount < allowance->spent ? amount : allowance->spent;
}

/* Gives back `per_second` for each whole second that has passed by `now`, in microseconds. */
static inline void allowance_refill(allowance *allowance, uint64_t now, uint64_t per_second)
{
    uint64_t second = now / 1000000;
    allowance_refund(allowance, (second - allowance->refilled_at) * per_second);
    allowance->refilled_at = second;
}
