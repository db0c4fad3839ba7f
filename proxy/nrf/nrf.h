/* Our dealings with the NRF (TS 29.510): this SEPP's registration, and the policies that producers publish in
 * their profiles. It runs on the control loop, follows the hub's configuration, and publishes an nrf_view. */
#pragma once

#include "runtime/hub.h"

#define NRF_NOTIFICATION_PATH "/nnrf-sepp-callback/v1/"
#define NRF_POLICY_MEMBER "protectionPolicy"

typedef struct nrf nrf;

/* The hub has a configuration by now. */
MUST_USE nrf *nrf_create(loop *control, hub *hub, fault *fault);
/* When no posted task is left. */
void nrf_destroy(nrf *nrf);

/* Deregisters and unsubscribes. Queries go on. */
void nrf_leave(nrf *nrf);
/* Calls `done` once the NRF has answered those requests, or their time is up; perhaps at once. */
void nrf_when_left(nrf *nrf, void (*done)(void *data), void *data);

void nrf_append_metrics(const nrf *nrf, buffer *out);
/* The body of GET /v1/nrf. */
void nrf_append_state(const nrf *nrf, buffer *out);

/* The rest is for workers. */

/* Has the NRF asked, unless that is under way or has just been done. False when memory runs out. */
MUST_USE bool nrf_ask(nrf *nrf, const nrf_key *key);
/* Has the NRF asked again, since it says that something has changed. */
MUST_USE bool nrf_notify(nrf *nrf, const nrf_key *key);

/* A discovery result that passes through. */
typedef struct nrf_hearsay nrf_hearsay;

/* Copies the result's `body` and the `service-names` that were asked for. NULL if too many are waiting. */
MUST_USE nrf_hearsay *nrf_hear(nrf *nrf, uint32_t network, slice services, slice body);
bool nrf_hearsay_is_in(const nrf_hearsay *hearsay, const nrf_view *view);
void nrf_hearsay_release(nrf_hearsay *hearsay);
