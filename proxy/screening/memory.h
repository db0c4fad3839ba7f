/* What screening remembers across workers and reloads: how fast each partner is sending, how much memory
 * its requests hold, and which resources it has created. Only screening_memory_partner takes a lock. */
#pragma once

#include "screening/settings.h"

typedef struct screening_memory screening_memory;
typedef struct partner_record partner_record;

MUST_USE screening_memory *screening_memory_create(void);
void screening_memory_destroy(screening_memory *memory);

/* The record of the peer called `name`, made at first use; NULL when memory runs out. */
partner_record *screening_memory_partner(screening_memory *memory, const char *name);

/* Two, by direction. */
arena_share *partner_shares(partner_record *partner);

/* Counts a request to `api` at `now` microseconds. Returns the limit that it is over, and then does not count
 * it. */
const rate_limit *partner_take_turn(partner_record *partner, const peer_screening *settings, slice api,
                                    uint64_t now);

/* Hashes. An NF has many names and addresses, and two NFs may give out the same path. */
typedef struct {
    uint64_t path, host;
} resource_key;

/* A resource that has not been used for a day is forgotten, and when room runs short a partner's new
 * resources push out its own old ones first. `now` is in microseconds. */
void partner_claim(const partner_record *partner, resource_key resource, uint64_t now);
void partner_disclaim(const partner_record *partner, resource_key resource);
/* False if another partner has created this path on any host, unless `partner` has on this very host. */
bool partner_may_use(const partner_record *partner, resource_key resource, uint64_t now);
