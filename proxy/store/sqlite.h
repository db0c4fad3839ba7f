/* The log of revisions in a folder's `store.db`. Every fault is REASON_STORE_UNAVAILABLE, or out of memory.
 */
#pragma once

#include "store/store.h"

typedef struct sqlite_log sqlite_log;

/* Locks the folder against other processes. */
MUST_USE sqlite_log *sqlite_log_open(const char *folder, fault *fault);
void sqlite_log_close(sqlite_log *log);

/* The newest revision's mark; zeroes in an empty log. */
revision_mark sqlite_log_head(const sqlite_log *log);
/* Whether the last thing written came from PostgreSQL. */
bool sqlite_log_is_replica(const sqlite_log *log);

/* Appends the newest revision of each document, deletions too. */
MUST_USE bool sqlite_log_read_newest(sqlite_log *log, arena *arena, revision_list *out, fault *fault);
MUST_USE bool sqlite_log_read(sqlite_log *log, const store_query *query, arena *arena, revision_list *out,
                              fault *fault);

typedef enum {
    APPEND_OWN,
    APPEND_REPLICATED,
    APPEND_REPLACING, /* replicated, in place of all that the log holds */
} append_mode;

/* Durably, and all or nothing. */
MUST_USE bool sqlite_log_append(sqlite_log *log, const revision_list *revisions, append_mode mode,
                                fault *fault);

/* Copies the log to a file beside it, named for its head, and returns that file's path. */
MUST_USE const char *sqlite_log_archive(sqlite_log *log, arena *arena, fault *fault);
