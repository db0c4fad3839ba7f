/* Keeps the documents, and the SQLite file that caches them, in step with PostgreSQL. */
#include <openssl/crypto.h>
#include <stdlib.h>
#include <unistd.h>

#include "observe/log.h"
#include "store/internal.h"

enum {
    /* Notifications bring changes at once. Asking as well finds a dead connection, and gets through a pooler
     * that drops them. */
    POLL_MILLISECONDS = 500,
    FIRST_CONTACT_MILLISECONDS = 5000,
};

static void report_overruled(const document_index *before, const document_index *after)
{
    for (size_t i = 0; i < before->count; i++) {
        const store_revision *ours = before->items[i];
        const store_revision *theirs = document_index_find(after, ours->kind, ours->id);
        if (!theirs || !slice_equal(ours->text, theirs->text))
            LOG(LOG_WARNING, "the database overrules a local document", LOG_STRING("kind", ours->kind),
                LOG_STRING("id", ours->id), LOG_STRING("database", theirs ? "differs" : "deleted"));
    }
}

static bool update_documents(store *store, const postgres_exchange *exchange, fault *fault)
{
    if (!exchange->diverged)
        return document_index_apply(&store->documents, &exchange->revisions, fault);
    document_index shared = {0};
    if (!document_index_apply(&shared, &exchange->revisions, fault)) {
        document_index_clear(&shared);
        return false;
    }
    report_overruled(&store->documents, &shared);
    document_index_clear(&store->documents);
    store->documents = shared;
    return true;
}

static bool update_cache(store *store, const postgres_exchange *exchange, fault *fault)
{
    if (!exchange->diverged)
        return (!exchange->revisions.count && sqlite_log_is_replica(store->log)) ||
               sqlite_log_append(store->log, &exchange->revisions, APPEND_REPLICATED, fault);
    const char *archive = sqlite_log_archive(store->log, exchange->arena, fault);
    if (!archive || !sqlite_log_append(store->log, &exchange->revisions, APPEND_REPLACING, fault))
        return false;
    LOG(LOG_WARNING, "local documents merged into the database", LOG_STRING("former_store", archive));
    return true;
}

/* A cache that can't be written keeps nothing from coming into force: the next exchange starts at the cache's
 * head, and so tries again. */
static bool absorb(store *store, const postgres_exchange *exchange, fault *fault)
{
    revision_mark head = revision_list_head(&exchange->revisions);
    bool is_news = (exchange->revisions.count || exchange->diverged) &&
                   (head.number != store->head.number || head.made_at != store->head.made_at);
    if (is_news) {
        if (!update_documents(store, exchange, fault))
            return false;
        store->head = head;
    }
    struct fault trouble;
    bool cached = update_cache(store, exchange, &trouble);
    if (!cached && !store->replica.cache_behind)
        LOG(LOG_ERROR, "cannot cache the database", LOG_STRING("cause", trouble.detail));
    store->replica.cache_behind = !cached;
    if (is_news && store->changed)
        store->changed(store->data);
    return true;
}

static void note_reach(store_replica *replica, const postgres_exchange *exchange)
{
    if (exchange->completed && replica->out_of_reach)
        LOG(LOG_INFO, "the database is back");
    if (!exchange->completed && !replica->out_of_reach)
        LOG(LOG_WARNING, "the database is out of reach", LOG_STRING("cause", exchange->fault.detail));
    replica->out_of_reach = !exchange->completed;
    replica->failure = exchange->fault;
}

static bool prepare_exchange(store *store)
{
    store->replica.exchange = (postgres_exchange){
        .arena = arena_create(ARENA_UNLIMITED, NULL),
        .known = sqlite_log_head(store->log),
        .documents = store_list(store),
    };
    return store->replica.exchange.arena != NULL;
}

static void conclude_exchange(store *store)
{
    postgres_exchange *exchange = &store->replica.exchange;
    if (exchange->completed)
        exchange->completed = absorb(store, exchange, &exchange->fault);
    note_reach(&store->replica, exchange);
    if (exchange->write) {
        exchange->write->done(exchange->write,
                              exchange->completed && !exchange->refused ? NULL : &exchange->fault);
        /* Or each would wait out a time limit of its own. */
        if (!exchange->completed)
            store_fail_writes(store, &exchange->fault);
    }
    arena_destroy(exchange->arena);
    exchange->arena = NULL;
}

static void begin_exchange(void *data)
{
    store *store = data;
    if (!prepare_exchange(store)) {
        store_fail_writes(store, &(fault){REASON_OUT_OF_MEMORY, "out of memory"});
        timer_start(&store->next_step, store->loop, POLL_MILLISECONDS, begin_exchange, store);
        return;
    }
    store->replica.stale = false;
    store->replica.exchange.write = store_take_write(store);
    postgres_thread_perform(store->replica.thread, &store->replica.exchange);
}

void replica_wake(store *store)
{
    if (!store->replica.exchange.arena)
        timer_start(&store->next_step, store->loop, 0, begin_exchange, store);
}

static void on_performed(void *data)
{
    store *store = data;
    conclude_exchange(store);
    bool more = store->replica.stale || !list_is_empty(&store->writes);
    timer_start(&store->next_step, store->loop, more ? 0 : POLL_MILLISECONDS, begin_exchange, store);
}

static void on_notified(void *data)
{
    store *store = data;
    store->replica.stale = true;
    replica_wake(store);
}

/* With no copy of the shared documents, serving would leave readable what they protect. A database that is
 * started together with us gets a moment to come up. */
static bool make_first_contact(store *store, PGconn **session, fault *fault)
{
    store_replica *replica = &store->replica;
    uint64_t deadline = clock_now() + FIRST_CONTACT_MILLISECONDS * MICROSECONDS_PER_MILLISECOND;
    for (;;) {
        if (!prepare_exchange(store))
            return FAIL_MEMORY(fault);
        postgres_perform(session, replica->uri, &replica->exchange);
        conclude_exchange(store);
        if (!replica->out_of_reach || sqlite_log_is_replica(store->log))
            return true;
        if (clock_now() > deadline)
            return FAIL(fault, REASON_STORE_UNAVAILABLE,
                        "there is no local copy of the database to start from: %s", replica->failure.detail);
        usleep(POLL_MILLISECONDS * MICROSECONDS_PER_MILLISECOND);
    }
}

bool replica_open(store *store, const char *uri, fault *fault)
{
    store_replica *replica = &store->replica;
    if (!postgres_check_uri(uri, fault))
        return false;
    replica->uri = strdup(uri);
    if (!replica->uri)
        return FAIL_MEMORY(fault);
    PGconn *session = NULL;
    if (!make_first_contact(store, &session, fault)) {
        PQfinish(session);
        return false;
    }
    postgres_listener listener = {on_performed, on_notified, store};
    replica->thread = postgres_thread_start(store->loop, replica->uri, session, &listener, fault);
    if (replica->thread)
        replica_wake(store);
    return replica->thread != NULL;
}

void replica_close(store *store)
{
    store_replica *replica = &store->replica;
    postgres_thread_stop(replica->thread);
    if (replica->exchange.arena)
        conclude_exchange(store);
    if (replica->uri)
        OPENSSL_cleanse(replica->uri, strlen(replica->uri));
    free(replica->uri);
}
