/* Performs exchanges with PostgreSQL away from the loop, one at a time, and listens for other replicas'
 * writes in between. */
#pragma once

#include "store/postgres.h"

typedef struct postgres_thread postgres_thread;

/* Both run on the loop. */
typedef struct {
    void (*performed)(void *data);
    void (*notified)(void *data); /* the log has grown, or the connection is lost */
    void *data;
} postgres_listener;

/* Takes over `session`, which may be NULL, whatever the result. `uri` must outlive the thread. */
MUST_USE postgres_thread *postgres_thread_start(loop *loop, const char *uri, PGconn *session,
                                                const postgres_listener *listener, fault *fault);
/* Lets an exchange that was begun come to its end, without calling `performed`. */
void postgres_thread_stop(postgres_thread *thread);

/* The exchange belongs to the thread until `performed` is called. */
void postgres_thread_perform(postgres_thread *thread, postgres_exchange *exchange);
