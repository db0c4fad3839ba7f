/* Names to addresses: literals, then the configured hosts, then DNS, asynchronously. */
#pragma once

#include "net/address.h"
#include "net/loop.h"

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

enum {
    MOST_ADDRESSES = 8
};

typedef struct {
    address items[MOST_ADDRESSES];
    size_t count;
} address_list;

/* All that needs no DNS: a literal, the configured hosts, then /etc/hosts. False if none knows `host`. */
MUST_USE bool hosts_find(const resolver_settings *settings, slice host, uint16_t port, address_list *out);

typedef struct resolver resolver;
typedef struct lookup lookup;

/* Copies the settings. Opens no socket before a name needs DNS. NULL when memory runs out. */
MUST_USE resolver *resolver_create(loop *loop, const resolver_settings *settings);
/* Lookups under way still get their answers, as long as the loop runs; cancel them before it is destroyed. */
void resolver_release(resolver *resolver);

/* Either `found` holds at least one address, IPv4 first, or `failure` says why not. The lookup is gone. */
typedef void lookup_done(const address_list *found, const char *failure, void *data);

/* `done` is never called from within this call. Nothing is cached. NULL when memory runs out. */
MUST_USE lookup *lookup_start(resolver *resolver, slice host, uint16_t port, lookup_done *done, void *data);
void lookup_cancel(lookup *lookup);
