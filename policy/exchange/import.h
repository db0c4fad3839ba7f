/* A peer's ProtectionPolicy, read and compiled. */
#pragma once

#include "exchange/mapping.h"
#include "exchange/protection_policy.h"

enum {
    MOST_INTERMEDIARIES = 16
};

typedef struct {
    const char *id;
    const policy_set *modifiable;
} intermediary_permissions;

struct protection_policy {
    api_mapping mapping;
    const policy_set *encryption;
    /* The first is for any intermediary that the policy does not name. */
    intermediary_permissions intermediaries[1 + MOST_INTERMEDIARIES];
    size_t intermediary_count;
};
