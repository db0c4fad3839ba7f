/* A server's connections, and their number. */
#include <stdlib.h>
#include <unistd.h>

#include "http/server_internal.h"
#include "observe/log.h"

enum {
    EVICTION_CANDIDATES = 64,
    EVICTABLE_AFTER_MILLISECONDS = 1000
};

http_server *http_server_create(loop *loop, const http_service *service, const http_server_settings *settings,
                                fault *fault)
{
    http_server *server = calloc(1, sizeof(*server));
    if (!server) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    server->loop = loop;
    server->service = *service;
    list_init(&server->connections);
    list_init(&server->anonymous);
    http_server_configure(server, settings);
    return server;
}

void http_server_configure(http_server *server, const http_server_settings *settings)
{
    if (settings->tls)
        SSL_CTX_up_ref(settings->tls);
    SSL_CTX_free(server->settings.tls);
    server->settings = *settings;
    slice_store(slice_range(settings->name, 0, sizeof(server->name) - 1), server->name, sizeof(server->name));
    server->settings.name = slice_of(server->name);
}

static bool is_evictable(const server_connection *connection, uint64_t now)
{
    const http_connection *base = &connection->base;
    if (base->stream_count || !list_is_empty(&base->ready))
        return false;
    return !base->established || !connection_is_alive(base) ||
           now >= time_after(connection->requested_at, EVICTABLE_AFTER_MILLISECONDS);
}

/* Strangers that sit on connections must not keep out those with work to do. */
static bool make_room(http_server *server)
{
    uint64_t now = clock_now();
    for (unsigned i = 0; i < EVICTION_CANDIDATES && !list_is_empty(&server->anonymous); i++) {
        list_link *oldest = list_first(&server->anonymous);
        server_connection *candidate = CONTAINER_OF(oldest, server_connection, anonymous_link);
        list_remove(oldest);
        if (is_evictable(candidate, now)) {
            connection_destroy(&candidate->base);
            return true;
        }
        list_append(&server->anonymous, oldest);
    }
    return false;
}

static bool has_room(http_server *server)
{
    static log_throttle throttle;
    if (server->connection_count < server->settings.limits.connections || make_room(server))
        return true;
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "connection refused", LOG_STRING("cause", "the limit on connections is reached"),
            LOG_NUMBER("limit", server->settings.limits.connections));
    return false;
}

void http_server_adopt(http_server *server, int descriptor)
{
    server_connection *connection =
        !server->draining && has_room(server) ? calloc(1, sizeof(*connection)) : NULL;
    if (!connection) {
        close(descriptor);
        return;
    }
    connection->server = server;
    list_append(&server->connections, &connection->link);
    list_append(&server->anonymous, &connection->anonymous_link);
    server->connection_count++;
    server_connection_open(connection, descriptor);
}

static void report_drained(deferral *report)
{
    http_server *server = CONTAINER_OF(report, http_server, report);
    if (server->drained)
        server->drained(server->drained_data);
}

static void report_if_drained(http_server *server)
{
    if (server->draining && server->connection_count == 0)
        loop_defer(server->loop, &server->report, report_drained);
}

void server_forget_connection(server_connection *connection)
{
    http_server *server = connection->server;
    list_remove(&connection->link);
    list_remove(&connection->anonymous_link);
    server->connection_count--;
    free(connection);
    report_if_drained(server);
}

void http_server_drain(http_server *server, void (*drained)(void *data), void *data)
{
    server->draining = true;
    server->drained = drained;
    server->drained_data = data;
    LIST_FOR_EACH(link, &server->connections)
        http_connection_drain(&CONTAINER_OF(link, server_connection, link)->base);
    report_if_drained(server);
}

void http_server_destroy(http_server *server)
{
    if (!server)
        return;
    LIST_FOR_EACH(link, &server->connections)
        connection_destroy(&CONTAINER_OF(link, server_connection, link)->base);
    deferral_cancel(&server->report);
    SSL_CTX_free(server->settings.tls);
    free(server);
}
