/* A thread with a loop and a relay. These functions are for the control loop. */
#pragma once

#include "relay/relay.h"

typedef struct worker worker;

MUST_USE worker *worker_start(const relay_shared *shared, size_t number, fault *fault);

/* Hands over an accepted socket. */
void worker_give(worker *worker, door door, int descriptor);

/* Has the relay's waiting transactions look again. */
void worker_wake(worker *worker);

/* Drains the relay, then calls `drained` on `control`. */
void worker_drain(worker *worker, loop *control, void (*drained)(void *data), void *data);

/* Ends the thread and whatever it was doing. Its loop stays, so that tasks may still be posted to it. */
void worker_stop(worker *worker);
/* After worker_stop. */
void worker_destroy(worker *worker);
