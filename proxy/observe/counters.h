/* The counters themselves, shared by the code that counts and the code that reports. */
#pragma once

#include <pthread.h>

#include "observe/metrics.h"

typedef atomic_uint_fast64_t counter;

enum {
    STATUS_CLASSES = 6,
    LATENCY_BUCKETS = 15
};

/* Upper bounds in microseconds. The last bucket takes the rest. */
extern const uint64_t latency_bounds[LATENCY_BUCKETS - 1];

/* The requests of one peer, direction and API. */
typedef struct {
    counter by_status_class[STATUS_CLASSES]; /* class 0: the client left before the answer */
    counter by_latency[LATENCY_BUCKETS];
    counter microseconds;
    counter refusals[REASON_COUNT];
} request_counters;

struct peer_metrics {
    const char *name;
    _Atomic(peer_metrics *) next;
    counter events[EVENT_COUNT];
    counter findings[CHECK_COUNT][2];                         /* passed, refused */
    _Atomic(request_counters *) requests[2][API_LABEL_LIMIT]; /* made at first use */
};

struct metrics {
    pthread_mutex_t lock; /* guards `arena`, `by_name` and `last` */
    arena *arena;
    table by_name;
    peer_metrics nobody; /* heads the list of all */
    peer_metrics *last;
    const arena_budget *budget;
    counter reloads[2]; /* failed, succeeded */
    atomic_bool last_reload_failed;
};
