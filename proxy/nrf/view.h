/* What has been learned from NRFs, as workers see it. Immutable and counted. */
#pragma once

#include "nrf/bundle.h"
#include "nrf/key.h"

enum {
    NRF_TOKEN_SIZE = 32
};

/* What is known of one service. Times are clock_now()'s. */
typedef struct {
    nrf_key key;
    char token[NRF_TOKEN_SIZE + 1]; /* the last segment of the URI that its notifications come to */
    nrf_bundle *bundle;             /* NULL if it has no policy */
    bool is_known;                  /* an NRF has told, at some time, what policy it has, if any */
    bool is_failing;                /* the last query failed, so messages do not wait for the next */
    bool is_being_asked;
    uint64_t ask_after;
} nrf_knowledge;

typedef struct nrf_view {
    reference_count references;
    arena *arena;
    uint64_t serial; /* rises with each view, from 1 */
    table by_key, by_token;
    policy_set *stand_in; /* encrypts all that can be encrypted */
} nrf_view;

nrf_view *nrf_view_retain(nrf_view *view);
void nrf_view_release(nrf_view *view);

/* Both return NULL if there is none. */
const nrf_knowledge *nrf_view_find(const nrf_view *view, const nrf_key *key);
const nrf_knowledge *nrf_view_find_token(const nrf_view *view, slice token);
