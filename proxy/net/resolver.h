/* Names to addresses: literals, then the configured hosts, then DNS, asynchronously. */
#pragma once

#include "net/address.h"

/* Whether `host` is `pattern`, in any letter case and with or without a final dot. `*.example.org` takes
 * every name under that domain, at any depth, and `*` every name. */
bool host_matches(slice pattern, slice host);

typedef struct {
    slice pattern;
    address address; /* a port other than 0 replaces the one asked for */
} host_entry;

/* An exact name wins over a wildcard, and a longer wildcard over a shorter. */
typedef struct {
    const host_entry *hosts;
    size_t host_count;
    const address *servers; /* none: those of the system */
    size_t server_count;
} resolver_settings;
