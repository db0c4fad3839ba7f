/* A connection that we made: whom it reaches, whether it still works, and when it retires. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "http/client_internal.h"

enum {
    PROBE_MILLISECONDS = 2000, /* of silence after a request, before a PING */
    /* Within what the common servers bear since CVE-2023-44487; the strictest take 200 in 30 seconds. */
    RESET_BURST = 100,
    RESETS_PER_SECOND = 3,
    LONGEST_NAME = 254
};

static void secured(http_connection *connection)
{
    const uint8_t *protocol = NULL;
    unsigned size = 0;
    if (connection->transport.tls)
        SSL_get0_alpn_selected(connection->transport.tls, &protocol, &size);
    if (connection->transport.tls && !slice_equal(slice_of_bytes(protocol, size), SLICE("h2")))
        connection_end(connection, NGHTTP2_NO_ERROR, "it does not offer HTTP/2 (ALPN h2)");
    else
        connection_start_session(connection, false,
                                 &client_connection_of(connection)->pool->client->settings.limits,
                                 client_stream_set_callbacks);
}

static void move_to(client_connection *connection, list *list)
{
    list_remove(&connection->link);
    list_append(list, &connection->link);
}

static void drain(http_connection *base)
{
    client_connection *connection = client_connection_of(base);
    connection->pool->fruitless += base->established && connection->turned_away && !connection->has_carried;
    list_remove(&connection->idle_link);
    move_to(connection, &connection->pool->others);
    pool_serve_soon(connection->pool);
}

void client_connection_take_control_frame(client_connection *connection, const nghttp2_frame *frame)
{
    http_connection *base = &connection->base;
    if (frame->hd.type == NGHTTP2_GOAWAY) {
        connection->turned_away = true;
        connection->made_progress =
            frame->goaway.last_stream_id > 0 && frame->goaway.last_stream_id < INT32_MAX;
        if (frame->goaway.error_code != NGHTTP2_NO_ERROR)
            snprintf(base->end_cause, sizeof(base->end_cause), "it sent GOAWAY with %s",
                     nghttp2_http2_strerror(frame->goaway.error_code));
        http_connection_drain(base);
    } else if (frame->hd.type == NGHTTP2_SETTINGS) {
        if (!base->established) {
            base->established = true;
            move_to(connection, &connection->pool->usable);
            dial_succeed(connection->pool);
        }
        pool_serve_soon(connection->pool);
    }
}

/* Past the allowance the stream is left to run, and goes when the connection does. */
void client_connection_reset(client_connection *connection, const http_stream *stream)
{
    http_connection *base = &connection->base;
    allowance_refill(&connection->resets, clock_now(), RESETS_PER_SECOND);
    if (stream->sent && connection->resets.spent >= RESET_BURST) {
        http_connection_drain(base);
        return;
    }
    connection->resets.spent += stream->sent;
    nghttp2_submit_rst_stream(base->session, NGHTTP2_FLAG_NONE, stream->transfer.id, NGHTTP2_CANCEL);
}

/* A server that is only slow keeps the calls that it has for a while longer, but gets no new ones. */
static void await_ping(client_connection *connection, const http_limits *limits, uint64_t now)
{
    http_connection *base = &connection->base;
    uint64_t suspect_at = time_after(connection->pinged_at, limits->connect_timeout);
    uint64_t dead_at = time_after(suspect_at, limits->read_timeout);
    if (now >= dead_at) {
        connection_end(base, NGHTTP2_NO_ERROR, "it answers no PING");
        return;
    }
    if (now >= suspect_at)
        http_connection_drain(base);
    connection_wake_by(base, now < suspect_at ? suspect_at : dead_at);
}

static void watch_silence(client_connection *connection, const http_limits *limits, uint64_t now)
{
    http_connection *base = &connection->base;
    if (connection->pinged_at <= base->heard_at) {
        uint64_t interval = connection->pool->endpoint.ping_interval;
        uint64_t ping_at = interval ? time_after(base->heard_at, interval) : UINT64_MAX;
        bool has_asked = connection->asked_at > base->heard_at;
        uint64_t probe_at = time_after(has_asked ? connection->asked_at : base->heard_at, PROBE_MILLISECONDS);
        if ((has_asked || connection->call_count) && probe_at < ping_at)
            ping_at = probe_at;
        if (now < ping_at) {
            if (ping_at != UINT64_MAX)
                connection_wake_by(base, ping_at);
            return;
        }
        connection->pinged_at = now;
        nghttp2_submit_ping(base->session, NGHTTP2_FLAG_NONE, NULL);
        connection_flush_soon(base);
    }
    await_ping(connection, limits, now);
}

static void watch_idleness(client_connection *connection, http_client *client, uint64_t now)
{
    if (!list_is_linked(&connection->idle_link)) {
        list_append(&client->idle, &connection->idle_link);
        connection->idle_since = now;
    }
    uint64_t close_at = time_after(connection->idle_since, client->settings.limits.idle_timeout);
    if (now >= close_at)
        http_connection_drain(&connection->base);
    else
        connection_wake_by(&connection->base, close_at);
}

static void review(http_connection *base, uint64_t now)
{
    client_connection *connection = client_connection_of(base);
    if (!connection_is_alive(base) || !base->established)
        return;
    if (base->draining && connection->call_count == 0) {
        connection_end(base, NGHTTP2_NO_ERROR, "the connection has drained");
        return;
    }
    http_client *client = connection->pool->client;
    if (connection->call_count == 0 && !connection->pool->endpoint.ping_interval)
        watch_idleness(connection, client, now);
    watch_silence(connection, &client->settings.limits, now);
}

static void dispatch(http_connection *base)
{
    client_connection *connection = client_connection_of(base);
    for (list_link *link; (link = list_first(&base->ready));) {
        list_remove(link);
        call_dispatch(CONTAINER_OF(link, http_stream, transfer.ready_link));
    }
    uint64_t now = clock_now();
    if (connection->has_new_calls && connection->asked_at <= base->heard_at)
        connection->asked_at = now;
    connection->has_new_calls = false;
    review(base, now);
}

static void ended(http_connection *base)
{
    client_connection *connection = client_connection_of(base);
    pool *owner = connection->pool;
    owner->fruitless += base->established && !base->draining && !connection->has_carried;
    owner->client->connection_count--;
    list_remove(&connection->idle_link);
    move_to(connection, &owner->others);
    pool_serve_soon(owner);
    LIST_FOR_EACH(link, &base->streams)
        client_stream_close(CONTAINER_OF(link, http_stream, transfer.link), NGHTTP2_NO_ERROR);
    dispatch(base);
    if (owner->dial.attempt == connection)
        dial_move_on(owner, base->end_cause);
}

static void gone(http_connection *base)
{
    client_connection *connection = client_connection_of(base);
    list_remove(&connection->link);
    pool_serve_soon(connection->pool);
    free(connection);
}

static bool is_unknown_issuer(int verdict)
{
    return verdict == X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY ||
           verdict == X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN ||
           verdict == X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT;
}

static int verify_server(tls_judge *judge, X509 *leaf, STACK_OF(X509) * chain)
{
    const pool *owner = client_connection_of(CONTAINER_OF(judge, http_connection, judge))->pool;
    const http_client_settings *settings = &owner->client->settings;
    int most_telling = X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
    for (size_t i = 0; i < COUNT_OF(owner->endpoint.accepted); i++) {
        const tls_identity *each = &owner->endpoint.accepted[i];
        int verdict = each->roots ? tls_verify(each, leaf, chain, true) : most_telling;
        if (verdict == X509_V_OK)
            return settings->verify_server ? settings->verify_server(leaf, settings->data) : X509_V_OK;
        if (is_unknown_issuer(most_telling))
            most_telling = verdict;
    }
    return most_telling;
}

/* RFC 6066 3: a name without its final dot, and never an address. */
static bool indicate_name(SSL *session, const http_endpoint *endpoint)
{
    const tls_identity *first = endpoint->accepted;
    while (!first->roots && first + 1 < endpoint->accepted + COUNT_OF(endpoint->accepted))
        first++;
    slice name = first->roots ? first->name : endpoint->host;
    name.size -= slice_ends_with(name, SLICE("."));
    char text[LONGEST_NAME];
    address literal;
    return name.size == 0 || address_parse(name, &literal) || !slice_store(name, text, sizeof(text)) ||
           SSL_set_tlsext_host_name(session, text);
}

client_connection *client_connection_open(pool *pool, int descriptor, const address *remote)
{
    static const connection_role role = {"client", secured, connection_feed, dispatch,
                                         review,   drain,   ended,           gone};
    client_connection *connection = calloc(1, sizeof(*connection));
    if (!connection) {
        close(descriptor);
        return NULL;
    }
    http_connection *base = &connection->base;
    connection->pool = pool;
    list_append(&pool->others, &connection->link);
    pool->client->connection_count++;
    base->remote = *remote;
    base->judge.verify = verify_server;
    connection_open(base, &role, pool->client->loop, descriptor, CONNECTION_CONNECTING);
    if (pool->endpoint.tls &&
        !(transport_start_tls(&base->transport, pool->endpoint.tls, false, &base->judge) &&
          indicate_name(base->transport.tls, &pool->endpoint)))
        connection_end(base, NGHTTP2_INTERNAL_ERROR, "out of memory");
    return connection;
}
