/* The log of revisions that replicas share. All that a replica asks of it is one kind of exchange: "I have
 * the log up to here; take this write, and give me the rest". */
#pragma once

#include "store/postgres_session.h"
#include "store/store.h"

typedef struct {
    arena *arena;
    revision_mark known;
    /* If the shared log does not hold `known`, it is given those of these that it has never had. */
    store_documents documents;
    store_write *write; /* optional */

    bool completed; /* else `fault` says why not, and the results below mean nothing */
    bool refused;   /* the write was not admitted, and `fault` says why */
    bool diverged;  /* `revisions` is the whole shared log, not what follows `known` */
    revision_list revisions;
    fault fault;
} postgres_exchange;

/* Blocks. Connects if `*session` is NULL, and leaves it NULL after a failure. */
void postgres_perform(PGconn **session, const char *uri, postgres_exchange *exchange);
