/* The configuration of screening, of topology hiding and of routing by subscriber. */
#pragma once

#include "grant/grant.h"
#include "message/uri.h"
#include "rewrite/opaque_name.h"

typedef enum {
    SCREENING_ENFORCE,
    SCREENING_MONITOR,
    SCREENING_OFF
} screening_mode;

/* In the order that they run. */
typedef enum {
    CHECK_RATE,
    CHECK_PURPOSE,
    CHECK_OPERATION,
    CHECK_SYNTAX,
    CHECK_TOKEN,
    CHECK_SENDER,
    CHECK_SUBSCRIBER,
    CHECK_RESOURCE,
    CHECK_COUNT
} screening_check;

/* Ends with NULL. */
extern const char *const screening_check_names[];

enum {
    MOST_RATE_LIMITS = 32
};

typedef struct {
    slice api; /* empty for all of the peer's requests together */
    uint64_t per_second;
    uint64_t burst;
} rate_limit;

typedef struct {
    screening_mode modes[CHECK_COUNT];
    const rate_limit *rate_limits;
    size_t rate_limit_count;
    bool require_token;
    bool hide_topology;
} peer_screening;

typedef struct {
    slice host; /* a pattern for host_matches */
    slice id;
    grant_keys keys; /* the issuers', and its own */
} token_producer;

typedef struct {
    jws_key_list keys; /* the issuers'; with none, only the consumer's PLMN is checked */
    const token_producer *producers;
    size_t producer_count;
    uri registry; /* `host` is empty if there is none */
} token_settings;

static inline bool tokens_follow_withdrawals(const token_settings *settings)
{
    return settings->registry.host.size && settings->keys.count;
}

/* Sends requests about some subscribers to another NF than the one that the partner named. */
typedef struct {
    slice api;
    const slice *routing_indicators;
    size_t routing_indicator_count;
    slice first_imsi, last_imsi; /* digits, equally many; or empty */
    uri target;
} subscriber_route;
