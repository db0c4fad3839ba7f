/* The store is a log of revisions. A document is the newest revision of its kind and id. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"
#include "base/list.h"

enum {
    STORE_FORMAT = 1
};

typedef struct store_revision {
    uint64_t number; /* counts the changes to the whole store, from 1 */
    const char *kind, *id;
    bool deleted;
    slice text;        /* any bytes; empty if `deleted` */
    uint64_t restores; /* the revision that a rollback went back to, or 0 */
    const char *author, *address;
    int64_t made_at; /* microseconds since the epoch */
} store_revision;

typedef struct {
    store_revision *items;
    size_t count, capacity;
} revision_list;

/* Appends a copy of `revision` and of all its text. */
MUST_USE bool revision_list_add(revision_list *list, const store_revision *revision, arena *arena,
                                fault *fault);

/* A place in a log. Two logs that hold the same mark are taken to agree up to there. */
typedef struct {
    uint64_t number;
    int64_t made_at;
} revision_mark;

/* The last revision's mark; zeroes for an empty list. */
revision_mark revision_list_head(const revision_list *list);

/* A change that is asked for. It, and all that it points to, belongs to the store until `done` is called. */
typedef struct store_write {
    store_revision change; /* the store fills in `number` and `made_at` */
    /* Optional. Judges the document's revision (0 if there is no such document) in one step with the write,
     * across replicas too. It may run on another thread. */
    bool (*holds)(const struct store_write *write, uint64_t current);
    /* `failure` is NULL once the change is durable. */
    void (*done)(struct store_write *write, const fault *failure);
    uint64_t replaced; /* set by the store: the document's revision before, or 0 */
    list_link link;
} store_write;

/* For the back ends: sets `replaced`, and refuses a write whose condition fails or that deletes nothing. */
MUST_USE bool store_write_admit(store_write *write, uint64_t current, fault *fault);
/* The time for `made_at`. */
int64_t revision_time(void);
