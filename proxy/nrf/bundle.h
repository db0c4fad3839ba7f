/* The policies that the producers of one service have published, compiled. Immutable and counted. */
#pragma once

#include "config/config.h"

enum {
    NRF_BUNDLE_POLICIES = 16
};

/* The set for those peers to which the same of a bundle's policies apply. */
typedef struct {
    uint32_t members; /* a bit for each policy */
    policy_set *set;
} nrf_audience;

typedef struct {
    reference_count references;
    arena *arena;
    bool is_ours;                          /* the producers are in our own network */
    slice texts[NRF_BUNDLE_POLICIES];      /* as published. An empty one stands for what was over a limit */
    policy *policies[NRF_BUNDLE_POLICIES]; /* NULL where the text is broken */
    size_t count;
    const char *defect; /* the first such fault, or NULL. If set, `everyone` encrypts all that it can */
    policy_set *everyone;
    nrf_audience *audiences; /* none unless a policy names `peers` */
    size_t audience_count;
    size_t users; /* the control loop's own count */
} nrf_bundle;

/* There is at least one text. NULL when memory runs out. */
MUST_USE nrf_bundle *nrf_bundle_create(const slice *texts, size_t count, bool is_ours, const config *config);
nrf_bundle *nrf_bundle_retain(nrf_bundle *bundle);
void nrf_bundle_release(nrf_bundle *bundle);

/* What applies to an exchange with `peer`; NULL if nothing does. */
const policy_set *nrf_bundle_for_peer(const nrf_bundle *bundle, const config *config,
                                      const config_peer *peer);

/* Whether it has a set for each of these peers. */
bool nrf_bundle_suits(const nrf_bundle *bundle, const config *config);

/* A set that encrypts all that can be encrypted. NULL when memory runs out. */
MUST_USE policy_set *nrf_compile_stand_in(void);
