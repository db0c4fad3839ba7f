#include <stdlib.h>

#include "store/internal.h"

static bool load_documents(store *store, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    if (!arena)
        return FAIL_MEMORY(fault);
    revision_list newest = {0};
    bool loaded = sqlite_log_read_newest(store->log, arena, &newest, fault) &&
                  document_index_apply(&store->documents, &newest, fault);
    arena_destroy(arena);
    store->head = sqlite_log_head(store->log);
    return loaded;
}

store *store_open(loop *loop, const store_settings *settings, fault *fault)
{
    store *store = calloc(1, sizeof(*store));
    if (!store) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    store->loop = loop;
    list_init(&store->writes);
    store->log = sqlite_log_open(settings->folder, fault);
    if (!store->log || !load_documents(store, fault) ||
        (settings->uri && !replica_open(store, settings->uri, fault))) {
        store_close(store);
        return NULL;
    }
    store->changed = settings->changed;
    store->data = settings->data;
    return store;
}

void store_close(store *store)
{
    if (!store)
        return;
    store->changed = NULL;
    replica_close(store);
    store_fail_writes(store, &(fault){REASON_STORE_UNAVAILABLE, "the store is closing"});
    timer_stop(&store->next_step);
    document_index_clear(&store->documents);
    sqlite_log_close(store->log);
    free(store);
}

store_documents store_list(const store *store)
{
    return (store_documents){store->documents.items, store->documents.count};
}

const store_revision *store_get(const store *store, const char *kind, const char *id)
{
    return document_index_find(&store->documents, kind, id);
}

bool store_history(store *store, const store_query *query, arena *arena, revision_list *out, fault *fault)
{
    return sqlite_log_read(store->log, query, arena, out, fault);
}

store_state store_describe(const store *store)
{
    return (store_state){
        .shared = store->replica.uri != NULL,
        .revision = store->head.number,
        .failure = store->replica.out_of_reach ? store->replica.failure.detail : NULL,
    };
}

store_write *store_take_write(store *store)
{
    list_link *first = list_first(&store->writes);
    if (!first)
        return NULL;
    list_remove(first);
    return CONTAINER_OF(first, store_write, link);
}

void store_fail_writes(store *store, const fault *failure)
{
    for (store_write *write; (write = store_take_write(store));)
        write->done(write, failure);
}

static bool write_locally(store *store, store_write *write, fault *fault)
{
    store_revision *change = &write->change;
    const store_revision *current = store_get(store, change->kind, change->id);
    if (!store_write_admit(write, current ? current->number : 0, fault))
        return false;
    change->number = store->head.number + 1;
    change->made_at = revision_time();
    store_revision *copy = document_index_prepare(&store->documents, change);
    if (!copy)
        return FAIL_MEMORY(fault);
    if (!sqlite_log_append(store->log, &(revision_list){change, 1}, APPEND_OWN, fault)) {
        free(copy);
        return false;
    }
    document_index_commit(&store->documents, copy);
    store->head = sqlite_log_head(store->log);
    if (store->changed)
        store->changed(store->data);
    return true;
}

/* One write a turn, so that the loop's other work goes on between them. */
static void write_next(void *data)
{
    store *store = data;
    store_write *write = store_take_write(store);
    if (!write)
        return;
    timer_start(&store->next_step, store->loop, 0, write_next, store);
    fault fault;
    write->done(write, write_locally(store, write, &fault) ? NULL : &fault);
}

void store_submit(store *store, store_write *write)
{
    list_append(&store->writes, &write->link);
    if (store->replica.uri)
        replica_wake(store);
    else
        timer_start(&store->next_step, store->loop, 0, write_next, store);
}
