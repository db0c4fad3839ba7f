/* The connections to one endpoint, and the calls that wait for them. */
#include "http/client_internal.h"

enum {
    MOST_CONNECTIONS = 32,
    MOST_STREAMS = 1024, /* on one connection, whatever the server allows */
    MOST_QUEUED = 4096,
    MOST_FRUITLESS = 3,
    PAUSE_MILLISECONDS = 1000
};

static void release_context(void *context)
{
    SSL_CTX_free(context);
}

static void release_roots(void *roots)
{
    X509_STORE_free(roots);
}

static bool keep_endpoint(http_endpoint *endpoint, arena *arena)
{
    endpoint->host.data = arena_copy(arena, endpoint->host);
    if (endpoint->tls &&
        !(SSL_CTX_up_ref(endpoint->tls) && arena_defer(arena, release_context, endpoint->tls)))
        return false;
    for (size_t i = 0; i < COUNT_OF(endpoint->accepted); i++) {
        tls_identity *each = &endpoint->accepted[i];
        if (!each->roots)
            continue;
        each->name.data = arena_copy(arena, each->name);
        if (!X509_STORE_up_ref(each->roots) || !arena_defer(arena, release_roots, each->roots))
            return false;
    }
    return !arena_has_failed(arena);
}

pool *pool_create(http_client *client, const http_endpoint *endpoint)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    pool *made = memory ? ARENA_NEW(memory, pool) : NULL;
    if (made) {
        bool is_v6 = slice_find_byte(endpoint->host, ':') != SLICE_NOT_FOUND;
        *made = (pool){.client = client, .arena = memory, .endpoint = *endpoint};
        made->authority = slice_of(arena_format(memory, is_v6 ? "[" SLICE_FORMAT "]:%u" : SLICE_FORMAT ":%u",
                                                SLICE_ARGS(endpoint->host), endpoint->port));
    }
    if (!made || !keep_endpoint(&made->endpoint, memory)) {
        arena_destroy(memory);
        return NULL;
    }
    list_init(&made->retries);
    list_init(&made->waiting);
    list_init(&made->usable);
    list_init(&made->others);
    return made;
}

static client_connection *connection_at(list_link *link)
{
    return CONTAINER_OF(link, client_connection, link);
}

void pool_destroy(pool *pool)
{
    dial_stop(pool);
    for (list_link *link; (link = list_first(&pool->usable)) || (link = list_first(&pool->others));)
        connection_destroy(&connection_at(link)->base);
    timer_stop(&pool->pause);
    deferral_cancel(&pool->service);
    list_remove(&pool->link);
    arena_destroy(pool->arena);
}

void pool_enqueue(pool *pool, http_stream *stream, bool is_retry)
{
    list_append(is_retry ? &pool->retries : &pool->waiting, &stream->transfer.link);
    pool->queued++;
    pool_serve_soon(pool);
}

void pool_dequeue(http_stream *stream)
{
    list_remove(&stream->transfer.link);
    stream->pool->queued--;
}

static http_stream *take_stream(list_link *link)
{
    http_stream *stream = CONTAINER_OF(link, http_stream, transfer.link);
    pool_dequeue(stream);
    return stream;
}

static http_stream *take_next(pool *pool)
{
    return take_stream(list_first(list_is_empty(&pool->retries) ? &pool->waiting : &pool->retries));
}

void pool_drain(pool *pool)
{
    dial_stop(pool);
    timer_stop(&pool->pause);
    LIST_FOR_EACH(link, &pool->usable)
        http_connection_drain(&connection_at(link)->base);
    pool_serve_soon(pool);
}

static void resume(void *data)
{
    pool_serve_soon(data);
}

void pool_take_failure(pool *pool, const fault *failure)
{
    fault kept = *failure;
    pool->fruitless = 0;
    pool_serve_soon(pool);
    if (!list_is_empty(&pool->usable)) {
        timer_start(&pool->pause, pool->client->loop, PAUSE_MILLISECONDS, resume, pool);
        return;
    }
    /* A call that is started from `done` deserves a dial of its own. */
    list doomed;
    list_init(&doomed);
    for (list_link *link; (link = list_first(&pool->retries)) || (link = list_first(&pool->waiting));) {
        list_remove(link);
        list_append(&doomed, link);
    }
    while (!list_is_empty(&doomed))
        call_finish(take_stream(list_first(&doomed)), &kept);
}

static size_t stream_limit(const http_connection *connection)
{
    size_t limit =
        nghttp2_session_get_remote_settings(connection->session, NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS);
    return limit < MOST_STREAMS ? limit : MOST_STREAMS;
}

/* NULL if all are full. `may_grow` says whether another connection could help. */
static client_connection *find_room(pool *pool, bool *may_grow)
{
    size_t count = 0;
    *may_grow = true;
    LIST_FOR_EACH(link, &pool->usable) {
        http_connection *each = &connection_at(link)->base;
        /* After GOAWAY, or the last stream id. */
        if (!connection_is_alive(each) || !nghttp2_session_check_request_allowed(each->session)) {
            http_connection_drain(each);
            continue;
        }
        if (each->stream_count < stream_limit(each))
            return connection_at(link);
        *may_grow &= stream_limit(each) > 0 && ++count < MOST_CONNECTIONS;
    }
    return NULL;
}

static void grow(pool *pool)
{
    http_client *client = pool->client;
    fault failure;
    if (pool->fruitless >= MOST_FRUITLESS) {
        fault_set(&failure, REASON_UNREACHABLE,
                  SLICE_FORMAT " closes each connection before taking a request",
                  SLICE_ARGS(pool->authority));
        pool_take_failure(pool, &failure);
        return;
    }
    if (client->connection_count >= client->settings.limits.connections) {
        list_link *oldest = list_first(&client->idle);
        if (!oldest) {
            fault_set(&failure, REASON_OVERLOADED,
                      "can't connect to " SLICE_FORMAT ": all %zu connections are in use",
                      SLICE_ARGS(pool->authority), client->connection_count);
            pool_take_failure(pool, &failure);
            return;
        }
        list_remove(oldest);
        http_connection_drain(&CONTAINER_OF(oldest, client_connection, idle_link)->base);
    }
    dial_start(pool);
}

static void shed_excess(pool *pool)
{
    fault failure;
    fault_set(&failure, REASON_OVERLOADED, "too many requests are waiting for " SLICE_FORMAT,
              SLICE_ARGS(pool->authority));
    for (size_t excess = pool->queued - MOST_QUEUED; excess && !list_is_empty(&pool->waiting); excess--)
        call_finish(take_stream(pool->waiting.ends.previous), &failure);
}

static void serve(deferral *service)
{
    pool *self = CONTAINER_OF(service, pool, service);
    bool may_grow = false;
    client_connection *roomy;
    for (size_t due = self->queued; due && self->queued && (roomy = find_room(self, &may_grow)); due--) {
        call_submit(take_next(self), roomy);
        may_grow = false;
    }
    bool is_paused = timer_is_running(&self->pause) && !list_is_empty(&self->usable);
    if (self->queued && may_grow && !self->dial.under_way && !is_paused)
        grow(self);
    if (self->queued > MOST_QUEUED)
        shed_excess(self);
    if (!self->queued && !self->dial.under_way && list_is_empty(&self->usable) &&
        list_is_empty(&self->others))
        pool_destroy(self);
}

void pool_serve_soon(pool *pool)
{
    loop_defer(pool->client->loop, &pool->service, serve);
}
