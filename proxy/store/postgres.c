#include "store/postgres.h"

/* The time limits keep a replica that hangs in the middle of a write from holding up the others. */
static const char session_setup[] =
    "SET lock_timeout = '2500ms'; SET idle_in_transaction_session_timeout = '5s';"
    "SET default_transaction_isolation = 'read committed';"
    "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = "
    "'off';"
    "LISTEN sepp_revisions";

/* Replicas that start together take turns. The number is "SEPP". */
static const char begin_setup[] = "BEGIN; SELECT pg_advisory_xact_lock(1397051472);"
                                  "SELECT count(to_regclass('sepp_store'))";

static const char schema[] =
    "CREATE TABLE sepp_store (format integer NOT NULL);"
    "INSERT INTO sepp_store VALUES (1);"
    "CREATE TABLE sepp_revisions (number bigint PRIMARY KEY, kind text NOT NULL, id text NOT NULL,"
    " deleted boolean NOT NULL, restores bigint NOT NULL, author text NOT NULL, address text NOT NULL,"
    " made_at bigint NOT NULL, text bytea NOT NULL);"
    "CREATE INDEX sepp_revisions_by_document ON sepp_revisions (kind, id, number)";

/* Writers take turns, so revisions become visible in the order of their numbers. Readers don't wait. */
static const char begin_write[] = "BEGIN; LOCK TABLE sepp_revisions IN EXCLUSIVE MODE";

static bool set_up(PGconn *session, fault *fault)
{
    int64_t exists, format;
    if (!postgres_run(session, session_setup, NULL, NULL, fault) ||
        !postgres_run(session, begin_setup, NULL, &exists, fault) ||
        (!exists && !postgres_run(session, schema, NULL, NULL, fault)) ||
        !postgres_run(session, "COMMIT; SELECT format FROM sepp_store", NULL, &format, fault))
        return false;
    return format == STORE_FORMAT ||
           FAIL(fault, REASON_STORE_UNAVAILABLE,
                "PostgreSQL: the store has format %lld, from a newer version; this one reads format %d",
                (long long)format, STORE_FORMAT);
}

static bool check_lineage(PGconn *session, postgres_exchange *exchange)
{
    if (!exchange->known.number)
        return true;
    postgres_parameters mark = {0};
    postgres_add_number(&mark, (int64_t)exchange->known.number);
    postgres_add_number(&mark, exchange->known.made_at);
    int64_t found;
    if (!postgres_run(session, "SELECT 1 FROM sepp_revisions WHERE number = $1 AND made_at = $2", &mark,
                      &found, &exchange->fault))
        return false;
    exchange->diverged = !found;
    return true;
}

/* The document's revision; 0 if it never existed, and negative if it is deleted. */
static bool find_document(PGconn *session, const store_revision *document, int64_t *number, fault *fault)
{
    static const char sql[] = "SELECT CASE WHEN deleted THEN -number ELSE number END FROM sepp_revisions"
                              " WHERE kind = $1 AND id = $2 ORDER BY number DESC LIMIT 1";
    postgres_parameters key = {0};
    postgres_add_text(&key, document->kind);
    postgres_add_text(&key, document->id);
    return postgres_run(session, sql, &key, number, fault);
}

static bool insert(PGconn *session, store_revision *revision, fault *fault)
{
    static const char sql[] =
        "INSERT INTO sepp_revisions (number, kind, id, deleted, restores, author, address, made_at, text)"
        " VALUES ((SELECT coalesce(max(number), 0) + 1 FROM sepp_revisions), $1, $2, $3, $4, $5, $6, $7, $8)"
        " RETURNING number, pg_notify('sepp_revisions', '')";
    postgres_parameters row = {0};
    postgres_add_text(&row, revision->kind);
    postgres_add_text(&row, revision->id);
    postgres_add_number(&row, revision->deleted);
    postgres_add_number(&row, (int64_t)revision->restores);
    postgres_add_text(&row, revision->author);
    postgres_add_text(&row, revision->address);
    postgres_add_number(&row, revision->made_at);
    postgres_add_bytes(&row, revision->text);
    int64_t number;
    if (!postgres_run(session, sql, &row, &number, fault))
        return false;
    revision->number = (uint64_t)number;
    return true;
}

static bool offer_documents(PGconn *session, postgres_exchange *exchange)
{
    for (size_t i = 0; i < exchange->documents.count; i++) {
        store_revision document = *exchange->documents.items[i];
        /* A new time, so that this log can't be mistaken for the one that the document comes from. */
        document.made_at = revision_time();
        document.restores = 0;
        int64_t number;
        if (!find_document(session, &document, &number, &exchange->fault) ||
            (!number && !insert(session, &document, &exchange->fault)))
            return false;
    }
    return true;
}

static bool make_write(PGconn *session, postgres_exchange *exchange)
{
    store_write *write = exchange->write;
    int64_t current;
    if (!find_document(session, &write->change, &current, &exchange->fault))
        return false;
    exchange->refused = !store_write_admit(write, current > 0 ? (uint64_t)current : 0, &exchange->fault);
    write->change.made_at = revision_time();
    return exchange->refused || insert(session, &write->change, &exchange->fault);
}

static bool add_row(const PGresult *rows, int row, postgres_exchange *exchange)
{
    store_revision revision = {
        .number = (uint64_t)postgres_number(rows, row, 0),
        .kind = PQgetvalue(rows, row, 1),
        .id = PQgetvalue(rows, row, 2),
        .deleted = PQgetvalue(rows, row, 3)[0] == 't',
        .restores = (uint64_t)postgres_number(rows, row, 4),
        .author = PQgetvalue(rows, row, 5),
        .address = PQgetvalue(rows, row, 6),
        .made_at = postgres_number(rows, row, 7),
    };
    unsigned char *text = PQunescapeBytea((unsigned char *)PQgetvalue(rows, row, 8), &revision.text.size);
    if (!text)
        return FAIL_MEMORY(&exchange->fault);
    revision.text.data = (const char *)text;
    bool added = revision_list_add(&exchange->revisions, &revision, exchange->arena, &exchange->fault);
    PQfreemem(text);
    return added;
}

static bool fetch(PGconn *session, postgres_exchange *exchange)
{
    static const char sql[] = "SELECT number, kind, id, deleted, restores, author, address, made_at, text"
                              " FROM sepp_revisions WHERE number > $1 ORDER BY number";
    postgres_parameters after = {0};
    postgres_add_number(&after, exchange->diverged ? 0 : (int64_t)exchange->known.number);
    PGresult *rows = postgres_query(session, sql, &after, &exchange->fault);
    bool done = rows != NULL;
    for (int row = 0; done && row < PQntuples(rows); row++)
        done = add_row(rows, row, exchange);
    PQclear(rows);
    return done;
}

static bool converse(PGconn *session, postgres_exchange *exchange)
{
    if (!check_lineage(session, exchange))
        return false;
    if (!exchange->write && !exchange->diverged)
        return fetch(session, exchange);
    /* Fetching comes before the commit, so that whatever is committed can be put in force. */
    if (!postgres_run(session, begin_write, NULL, NULL, &exchange->fault) ||
        (exchange->diverged && !offer_documents(session, exchange)) ||
        (exchange->write && !make_write(session, exchange)) || !fetch(session, exchange))
        return false;
    if (postgres_run(session, "COMMIT", NULL, NULL, &exchange->fault))
        return true;
    fault_prefix(&exchange->fault, "the change may or may not have been made: ");
    return false;
}

void postgres_perform(PGconn **session, const char *uri, postgres_exchange *exchange)
{
    bool ready = *session != NULL;
    if (!ready) {
        *session = postgres_connect(uri, &exchange->fault);
        ready = *session && set_up(*session, &exchange->fault);
    }
    exchange->completed = ready && converse(*session, exchange);
    if (!exchange->completed) {
        PQfinish(*session);
        *session = NULL;
    }
}
