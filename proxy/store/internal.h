/* What store.c, which serves one process, shares with replica.c, which follows PostgreSQL. */
#pragma once

#include "store/documents.h"
#include "store/postgres_thread.h"
#include "store/sqlite.h"

typedef struct {
    char *uri;
    postgres_thread *thread;
    postgres_exchange exchange; /* under way while its `arena` is set */
    bool stale;                 /* there was a notification since the last exchange began */
    bool out_of_reach;
    fault failure;
    bool cache_behind;
} store_replica;

struct store {
    loop *loop;
    void (*changed)(void *data);
    void *data;
    sqlite_log *log;
    document_index documents;
    revision_mark head; /* of `documents`; ahead of the log's while that can't be written */
    list writes;
    timer next_step;
    store_replica replica; /* unused without a `uri` */
};

/* The oldest write that waits, taken off the queue; or NULL. */
store_write *store_take_write(store *store);
void store_fail_writes(store *store, const fault *failure);

MUST_USE bool replica_open(store *store, const char *uri, fault *fault);
void replica_close(store *store);
/* Begins an exchange soon, unless one is under way. */
void replica_wake(store *store);
