#include "store/sqlite.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/file.h"

enum {
    APPLICATION_ID = 0x53455050, /* "SEPP" */
    BUSY_MILLISECONDS = 1000,    /* how long a write waits for a backup that is reading the file */
};

static const char schema[] = "BEGIN;"
                             "PRAGMA application_id = 1397051472;"
                             "PRAGMA user_version = 1;"
                             "CREATE TABLE revisions (number INTEGER PRIMARY KEY, kind TEXT NOT NULL,"
                             " id TEXT NOT NULL, deleted INTEGER NOT NULL, restores INTEGER NOT NULL,"
                             " author TEXT NOT NULL, address TEXT NOT NULL, made_at INTEGER NOT NULL,"
                             " text BLOB NOT NULL);"
                             "CREATE INDEX revisions_by_document ON revisions (kind, id, number);"
                             "CREATE TABLE state (replica INTEGER NOT NULL);"
                             "INSERT INTO state VALUES (0);"
                             "COMMIT";

#define COLUMNS "number, kind, id, deleted, restores, author, address, made_at"

struct sqlite_log {
    arena *arena;
    const char *folder, *path;
    int lock;
    sqlite3 *database;
    revision_mark head;
    bool replica;
};

static bool fail(const sqlite_log *log, fault *fault)
{
    return FAIL(fault, REASON_STORE_UNAVAILABLE, "%s: %s", log->path, sqlite3_errmsg(log->database));
}

static bool fail_on_file(const char *path, fault *fault)
{
    return FAIL(fault, REASON_STORE_UNAVAILABLE, "%s: %s", path, strerror(errno));
}

static bool run(sqlite_log *log, const char *sql, fault *fault)
{
    return sqlite3_exec(log->database, sql, NULL, NULL, NULL) == SQLITE_OK || fail(log, fault);
}

static bool prepare(sqlite_log *log, const char *sql, sqlite3_stmt **out, fault *fault)
{
    return sqlite3_prepare_v2(log->database, sql, -1, out, NULL) == SQLITE_OK || fail(log, fault);
}

static bool finish(sqlite_log *log, sqlite3_stmt *statement, fault *fault)
{
    return sqlite3_finalize(statement) == SQLITE_OK || fail(log, fault);
}

/* The first column of the first row, or 0 if there is no row. */
static bool read_number(sqlite_log *log, const char *sql, int64_t *out, fault *fault)
{
    sqlite3_stmt *statement;
    if (!prepare(log, sql, &statement, fault))
        return false;
    *out = sqlite3_step(statement) == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
    return finish(log, statement, fault);
}

static bool lock_folder(sqlite_log *log, fault *fault)
{
    const char *path = arena_format(log->arena, "%s/lock", log->folder);
    if (!path)
        return FAIL_MEMORY(fault);
    log->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (log->lock >= 0 && flock(log->lock, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return FAIL(fault, REASON_STORE_UNAVAILABLE, "%s is in use by another process; each needs its own",
                    log->folder);
    return fail_on_file(path, fault);
}

/* SQLite would let everyone read a file that it makes. */
static bool make_private_file(const char *path, fault *fault)
{
    int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (descriptor < 0)
        return fail_on_file(path, fault);
    close(descriptor);
    return true;
}

static bool open_file(sqlite_log *log, fault *fault)
{
    if (!make_private_file(log->path, fault))
        return false;
    if (sqlite3_open_v2(log->path, &log->database, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK)
        return fail(log, fault);
    /* Closing must not write to a file that turns out not to be ours. */
    sqlite3_db_config(log->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_busy_timeout(log->database, BUSY_MILLISECONDS);
    return run(log, "PRAGMA synchronous = EXTRA; PRAGMA temp_store = MEMORY", fault);
}

static bool check_format(sqlite_log *log, fault *fault)
{
    int64_t application, format, sound;
    struct stat status;
    if (!read_number(log, "PRAGMA application_id", &application, fault) ||
        !read_number(log, "PRAGMA user_version", &format, fault))
        return false;
    /* Asked only now, since the first read undoes a creation that was cut short. */
    if (stat(log->path, &status) == 0 && status.st_size == 0)
        return run(log, schema, fault);
    if (application != APPLICATION_ID)
        return FAIL(fault, REASON_STORE_UNAVAILABLE, "%s is not a store of this program", log->path);
    if (format != STORE_FORMAT)
        return FAIL(fault, REASON_STORE_UNAVAILABLE,
                    "%s has format %lld, from a newer version; this one reads format %d", log->path,
                    (long long)format, STORE_FORMAT);
    if (!read_number(log, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", &sound, fault))
        return false;
    return sound || FAIL(fault, REASON_STORE_UNAVAILABLE, "%s is damaged; restore a backup", log->path);
}

static bool read_state(sqlite_log *log, fault *fault)
{
    int64_t number, replica;
    if (!read_number(log, "SELECT max(number) FROM revisions", &number, fault) ||
        !read_number(log, "SELECT made_at FROM revisions ORDER BY number DESC", &log->head.made_at, fault) ||
        !read_number(log, "SELECT replica FROM state", &replica, fault))
        return false;
    log->head.number = (uint64_t)number;
    log->replica = replica != 0;
    return true;
}

sqlite_log *sqlite_log_open(const char *folder, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    sqlite_log *log = arena ? ARENA_NEW(arena, sqlite_log) : NULL;
    if (!log) {
        arena_destroy(arena);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *log = (sqlite_log){.arena = arena, .lock = -1};
    log->folder = arena_copy(arena, slice_of(folder));
    log->path = arena_format(arena, "%s/store.db", folder);
    if (((log->folder && log->path) || FAIL_MEMORY(fault)) && file_make_folder(folder, 0700, fault) &&
        lock_folder(log, fault) && open_file(log, fault) && check_format(log, fault) &&
        read_state(log, fault))
        return log;
    sqlite_log_close(log);
    return NULL;
}

void sqlite_log_close(sqlite_log *log)
{
    if (!log)
        return;
    sqlite3_close(log->database);
    if (log->lock >= 0)
        close(log->lock);
    arena_destroy(log->arena);
}

revision_mark sqlite_log_head(const sqlite_log *log)
{
    return log->head;
}

bool sqlite_log_is_replica(const sqlite_log *log)
{
    return log->replica;
}

static bool read_rows(sqlite_log *log, sqlite3_stmt *rows, arena *arena, revision_list *out, fault *fault)
{
    bool added = true;
    while (added && sqlite3_step(rows) == SQLITE_ROW) {
        store_revision revision = {
            .number = (uint64_t)sqlite3_column_int64(rows, 0),
            .kind = (const char *)sqlite3_column_text(rows, 1),
            .id = (const char *)sqlite3_column_text(rows, 2),
            .deleted = sqlite3_column_int(rows, 3) != 0,
            .restores = (uint64_t)sqlite3_column_int64(rows, 4),
            .author = (const char *)sqlite3_column_text(rows, 5),
            .address = (const char *)sqlite3_column_text(rows, 6),
            .made_at = sqlite3_column_int64(rows, 7),
            .text.data = sqlite3_column_blob(rows, 8),
        };
        revision.text.size = (size_t)sqlite3_column_bytes(rows, 8);
        added = revision_list_add(out, &revision, arena, fault);
    }
    return finish(log, rows, fault) && added;
}

bool sqlite_log_read_newest(sqlite_log *log, arena *arena, revision_list *out, fault *fault)
{
    static const char sql[] = "SELECT " COLUMNS ", text FROM revisions WHERE number IN"
                              " (SELECT max(number) FROM revisions GROUP BY kind, id)";
    sqlite3_stmt *rows;
    return prepare(log, sql, &rows, fault) && read_rows(log, rows, arena, out, fault);
}

bool sqlite_log_read(sqlite_log *log, const store_query *query, arena *arena, revision_list *out,
                     fault *fault)
{
    static const char sql[] = "SELECT " COLUMNS ", CASE WHEN ?5 THEN text END FROM revisions"
                              " WHERE (?1 IS NULL OR kind = ?1) AND (?2 IS NULL OR id = ?2) AND number < ?3"
                              " ORDER BY number DESC LIMIT ?4";
    sqlite3_stmt *rows;
    if (!prepare(log, sql, &rows, fault))
        return false;
    sqlite3_bind_text(rows, 1, query->kind, -1, SQLITE_STATIC);
    sqlite3_bind_text(rows, 2, query->id, -1, SQLITE_STATIC);
    sqlite3_bind_int64(rows, 3, query->before ? (int64_t)query->before : INT64_MAX);
    sqlite3_bind_int64(rows, 4, (int64_t)query->limit);
    sqlite3_bind_int(rows, 5, query->with_text);
    return read_rows(log, rows, arena, out, fault);
}

static bool insert(sqlite_log *log, const store_revision *revision, fault *fault)
{
    sqlite3_stmt *row;
    if (!prepare(log, "INSERT INTO revisions (" COLUMNS ", text) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", &row,
                 fault))
        return false;
    slice text = revision->text;
    sqlite3_bind_int64(row, 1, (int64_t)revision->number);
    sqlite3_bind_text(row, 2, revision->kind, -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 3, revision->id, -1, SQLITE_STATIC);
    sqlite3_bind_int(row, 4, revision->deleted);
    sqlite3_bind_int64(row, 5, (int64_t)revision->restores);
    sqlite3_bind_text(row, 6, revision->author, -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 7, revision->address, -1, SQLITE_STATIC);
    sqlite3_bind_int64(row, 8, revision->made_at);
    sqlite3_bind_blob64(row, 9, text.data ? text.data : "", text.size, SQLITE_STATIC);
    sqlite3_step(row);
    return finish(log, row, fault);
}

bool sqlite_log_append(sqlite_log *log, const revision_list *revisions, append_mode mode, fault *fault)
{
    bool replica = mode != APPEND_OWN;
    bool done = run(log, "BEGIN IMMEDIATE", fault);
    if (done && mode == APPEND_REPLACING)
        done = run(log, "DELETE FROM revisions", fault);
    if (done && replica != log->replica)
        done = run(log, "UPDATE state SET replica = NOT replica", fault);
    for (size_t i = 0; done && i < revisions->count; i++)
        done = insert(log, &revisions->items[i], fault);
    if (!done || !run(log, "COMMIT", fault)) {
        sqlite3_exec(log->database, "ROLLBACK", NULL, NULL, NULL);
        return false;
    }
    log->replica = replica;
    if (revisions->count || mode == APPEND_REPLACING)
        log->head = revision_list_head(revisions);
    return true;
}

const char *sqlite_log_archive(sqlite_log *log, arena *arena, fault *fault)
{
    const char *path = arena_format(arena, "%s/store-%lld.db", log->folder, (long long)log->head.made_at);
    if (!path) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    unlink(path); /* left by an attempt that was cut short: the same log, or part of it */
    sqlite3_stmt *copy;
    if (!make_private_file(path, fault) || !prepare(log, "VACUUM INTO ?", &copy, fault))
        return NULL;
    sqlite3_bind_text(copy, 1, path, -1, SQLITE_STATIC);
    sqlite3_step(copy);
    if (!finish(log, copy, fault))
        return NULL;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    bool durable = (descriptor >= 0 && fsync(descriptor) == 0) || fail_on_file(path, fault);
    if (descriptor >= 0)
        close(descriptor);
    return durable ? path : NULL;
}
