/* The message path of one worker: its servers, its client and the transactions between them. Every function
 * here is for the worker's own thread. */
#pragma once

#include "n32/n32c.h"
#include "nrf/nrf.h"
#include "screening/memory.h"
#include "telescope/telescope.h"

typedef struct relay relay;

/* What all workers use together. It outlives them. */
typedef struct {
    hub *hub;
    n32c *n32c;
    nrf *nrf;
    metrics *metrics;
    arena_budget *budget;
    telescope *telescope;
    screening_memory *screening;
} relay_shared;

/* The listeners that traffic comes in by. DOOR_N32 takes N32-f too, unless DOOR_N32F is open. */
typedef enum {
    DOOR_SBI,
    DOOR_N32,
    DOOR_N32F,
    DOOR_COUNT
} door;

/* The hub has a complete snapshot by now. */
MUST_USE relay *relay_create(loop *loop, const relay_shared *shared, fault *fault);
void relay_destroy(relay *relay);

/* Takes over an accepted socket. */
void relay_adopt(relay *relay, door door, int descriptor);

/* Lets the transactions that wait for something look again. */
void relay_wake(relay *relay);

/* Sends GOAWAY on every connection, and calls `drained` when the last has closed. */
void relay_drain(relay *relay, void (*drained)(void *data), void *data);
