/* Counters and histograms, safe on any thread without a lock. Every label's values are bounded by the
 * configuration or by a table here, whatever a peer sends. */
#pragma once

#include "observe/api_label.h"
#include "runtime/hub.h"

typedef struct metrics metrics;
typedef struct peer_metrics peer_metrics;

typedef enum {
    DIRECTION_OUTBOUND,
    DIRECTION_INBOUND
} direction;

/* "outbound" for what our NFs ask of partners, "inbound" for what partners ask of them. */
const char *direction_name(direction direction);

typedef enum {
    EVENT_HANDSHAKE_DONE,
    EVENT_HANDSHAKE_FAILED,
    EVENT_REKEYED,
    EVENT_ERROR_REPORT_SENT,
    EVENT_ERROR_REPORT_RECEIVED,
    EVENT_EXCHANGE_MISMATCH, /* of policies, in exchange-params */
    EVENT_MESSAGE_MISMATCH,  /* of policies, in a received message */
    EVENT_PATCH_APPLIED,
    EVENT_COUNT
} peer_event;

/* `budget` is reported on, and must outlive the metrics. */
MUST_USE metrics *metrics_create(const arena_budget *budget);
void metrics_destroy(metrics *metrics);

/* The counters of the peer called `name`, made at first use and kept through reloads. This one call takes a
 * lock. For NULL, and when memory runs out, they are those of no peer. */
peer_metrics *metrics_for_peer(metrics *metrics, const char *name);

/* Empty for no peer. */
const char *metrics_peer_name(const peer_metrics *peer);

void metrics_count_event(peer_metrics *peer, peer_event event);

void metrics_count_finding(peer_metrics *peer, screening_check check, bool refused);

/* `refusal` is REASON_NONE unless this SEPP made the answer. */
void metrics_count_request(peer_metrics *peer, direction direction, api_label api, unsigned status,
                           reason refusal, uint64_t microseconds);

void metrics_count_reload(metrics *metrics, bool succeeded);

/* On the control loop: appends everything in Prometheus's text format. */
void metrics_append(metrics *metrics, const snapshot *state, buffer *out);
