/* Documents of any kind, with every revision that they have had: in SQLite, or shared through PostgreSQL with
 * the SQLite file as a cache. It belongs to one loop, and no call but open and close waits for PostgreSQL. */
#pragma once

#include "net/loop.h"
#include "store/revision.h"

typedef struct store store;

typedef struct {
    const char *folder; /* made if missing; one process at a time may use it */
    const char *uri;    /* of PostgreSQL, or NULL */
    /* Optional. Runs on the loop after the documents have changed, here or on another replica, and before
     * the `done` of the write that changed them. */
    void (*changed)(void *data);
    void *data;
} store_settings;

/* Refuses a file that is damaged, of a newer format or another program's, and leaves it as it is. If
 * PostgreSQL can't be reached, it opens only if the folder has a copy of that database's documents. */
MUST_USE store *store_open(loop *loop, const store_settings *settings, fault *fault);
/* Fails the writes that are still waiting. */
void store_close(store *store);

/* The documents, sorted by kind and id. They stay valid until the caller returns to the loop. */
typedef struct {
    const store_revision *const *items;
    size_t count;
} store_documents;

store_documents store_list(const store *store);
/* NULL if there is none. */
const store_revision *store_get(const store *store, const char *kind, const char *id);

/* Writes take effect in the order submitted. `done` runs on the loop, never from within this call. It reports
 * REASON_PRECONDITION, REASON_NOT_FOUND (nothing to delete) or REASON_STORE_UNAVAILABLE. */
void store_submit(store *store, store_write *write);

typedef struct {
    const char *kind, *id; /* NULL for any */
    uint64_t before;       /* only revisions with a lower number; 0 for all */
    size_t limit;
    bool with_text;
} store_query;

/* Appends past and present revisions, newest first. */
MUST_USE bool store_history(store *store, const store_query *query, arena *arena, revision_list *out,
                            fault *fault);

typedef struct {
    bool shared;         /* through PostgreSQL */
    uint64_t revision;   /* the newest that is known here */
    const char *failure; /* why PostgreSQL is out of reach, or NULL */
} store_state;

store_state store_describe(const store *store);
