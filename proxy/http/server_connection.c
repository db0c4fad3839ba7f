/* An accepted connection: its preface, its timeouts and its graceful end. */
#include "http/server_internal.h"
#include "observe/log.h"

enum {
    GOAWAY_ROUND_TRIP_MILLISECONDS = 1000,
    IDLE_FRAME_BURST = 4000,
    IDLE_FRAMES_PER_SECOND = 200
};

static const slice preface = SLICE_INIT(NGHTTP2_CLIENT_MAGIC);
static const uint8_t drain_ping[8] = "draining";

static void start_session(http_connection *connection)
{
    if (!connection->session)
        connection_start_session(connection, true, &server_of(connection)->settings.limits,
                                 server_stream_set_callbacks);
}

/* Unless ALPN has settled it, our SETTINGS wait for the preface: to an HTTP/1 client they would be garbage.
 */
static void secured(http_connection *connection)
{
    const uint8_t *protocol;
    unsigned size;
    SSL_get0_alpn_selected(connection->transport.tls, &protocol, &size);
    if (SSL_get0_peer_certificate(connection->transport.tls))
        list_remove(&server_connection_of(connection)->anonymous_link);
    if (slice_equal(slice_of_bytes(protocol, size), SLICE("h2")))
        start_session(connection);
}

/* Returns what follows the preface. */
static slice read_preface(server_connection *connection, slice bytes)
{
    slice part = slice_range(bytes, 0, preface.size - connection->preface_seen);
    if (!slice_starts_with(slice_from(preface, connection->preface_seen), part)) {
        server_turn_away(connection, bytes);
        return (slice){0};
    }
    connection->preface_seen += part.size;
    if (connection->preface_seen == preface.size)
        start_session(&connection->base);
    return slice_from(bytes, part.size);
}

/* Covers rapid resets, provoked resets, and floods of PING, SETTINGS, PRIORITY and empty frames alike. */
static void end_if_flooded(server_connection *connection)
{
    static log_throttle throttle;
    if (connection->idle_frames.spent <= IDLE_FRAME_BURST + 2 * connection->server->settings.limits.streams)
        return;
    const char *cause = "too many frames that lead to no answer";
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "connection closed",
            LOG_STRING("remote", address_format(&connection->base.remote).text), LOG_STRING("cause", cause));
    connection_end(&connection->base, NGHTTP2_ENHANCE_YOUR_CALM, cause);
}

static void receive(http_connection *base, slice bytes)
{
    server_connection *connection = server_connection_of(base);
    if (connection->preface_seen < preface.size)
        bytes = read_preface(connection, bytes);
    if (bytes.size == 0 || !connection_is_alive(base))
        return;
    allowance_refill(&connection->idle_frames, base->heard_at, IDLE_FRAMES_PER_SECOND);
    connection_feed(base, bytes);
    end_if_flooded(connection);
}

static void dispatch(http_connection *base)
{
    server_connection *connection = server_connection_of(base);
    bool had_streams = !list_is_empty(&base->ready);
    for (list_link *link; (link = list_first(&base->ready));) {
        list_remove(link);
        server_stream_dispatch(CONTAINER_OF(link, server_stream, transfer.ready_link));
    }
    if (base->stream_count || !base->established || !connection_is_alive(base))
        return;
    if (had_streams)
        connection->active_at = connection->requested_at = clock_now();
    connection_wake_by(base,
                       time_after(connection->active_at, connection->server->settings.limits.idle_timeout));
}

static void send_final_goaway(server_connection *connection)
{
    nghttp2_session *session = connection->base.session;
    connection->final_goaway_at = 0;
    nghttp2_submit_goaway(session, NGHTTP2_FLAG_NONE, nghttp2_session_get_last_proc_stream_id(session),
                          NGHTTP2_NO_ERROR, NULL, 0);
    connection_flush_soon(&connection->base);
}

void server_connection_take_ping(server_connection *connection, const nghttp2_ping *ping)
{
    if (!connection->base.draining)
        connection->active_at = connection->base.heard_at;
    else if (connection->final_goaway_at && (ping->hd.flags & NGHTTP2_FLAG_ACK) &&
             memcmp(ping->opaque_data, drain_ping, sizeof(drain_ping)) == 0)
        send_final_goaway(connection);
}

/* RFC 9113 6.8: a first GOAWAY stops new requests, and the second, a round trip later, names the last. */
static void drain(http_connection *base)
{
    server_connection *connection = server_connection_of(base);
    if (!base->established) {
        connection_end(base, NGHTTP2_NO_ERROR, "the server is draining");
        return;
    }
    nghttp2_submit_shutdown_notice(base->session);
    connection->final_goaway_at = time_after(clock_now(), GOAWAY_ROUND_TRIP_MILLISECONDS);
    connection_wake_by(base, connection->final_goaway_at);
}

/* nghttp2 lets a PING overtake other frames, so this one is submitted only once the notice has left. */
void server_connection_follow_goaway(server_connection *connection)
{
    if (connection->final_goaway_at)
        nghttp2_submit_ping(connection->base.session, NGHTTP2_FLAG_NONE, drain_ping);
}

/* True if `deadline` has passed; otherwise sees to it that we wake then. */
static bool is_due(http_connection *connection, uint64_t deadline, uint64_t now)
{
    if (now < deadline)
        connection_wake_by(connection, deadline);
    return now >= deadline;
}

static void wake(http_connection *base, uint64_t now)
{
    server_connection *connection = server_connection_of(base);
    const http_limits *limits = &connection->server->settings.limits;
    if (!base->established) {
        if (is_due(base, time_after(connection->active_at, limits->read_timeout), now))
            connection_end(base, NGHTTP2_NO_ERROR, "the client did not start in time");
        return;
    }
    bool was_draining = base->draining && !connection->final_goaway_at;
    if (connection->final_goaway_at && is_due(base, connection->final_goaway_at, now))
        send_final_goaway(connection);
    LIST_FOR_EACH(link, &base->streams) {
        server_stream *stream = CONTAINER_OF(link, server_stream, transfer.link);
        if (stream->state != STREAM_WITH_HANDLER && is_due(base, stream->deadline, now))
            server_stream_expire(stream);
    }
    if (base->stream_count || !is_due(base, time_after(connection->active_at, limits->idle_timeout), now))
        return;
    if (was_draining)
        connection_end(base, NGHTTP2_NO_ERROR, "the connection was idle");
    http_connection_drain(base);
}

static void ended(http_connection *connection)
{
    LIST_FOR_EACH(link, &connection->streams) {
        transfer *each = CONTAINER_OF(link, transfer, link);
        transfer_detach(each, connection);
        transfer_mark_ready(each, connection);
    }
    dispatch(connection);
}

static void gone(http_connection *connection)
{
    server_forget_connection(server_connection_of(connection));
}

static int verify_client(tls_judge *judge, X509 *leaf, STACK_OF(X509) * chain)
{
    const http_service *service = &server_of(CONTAINER_OF(judge, http_connection, judge))->service;
    return service->verify_client ? service->verify_client(leaf, chain, service->data)
                                  : X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
}

void server_connection_open(server_connection *connection, int descriptor)
{
    static const connection_role role = {"server", secured, receive, dispatch, wake, drain, ended, gone};
    http_connection *base = &connection->base;
    const http_server_settings *settings = &connection->server->settings;
    socklen_t size = sizeof(base->remote);
    if (getpeername(descriptor, &base->remote.any, &size) == 0)
        address_unmap(&base->remote);
    base->judge.verify = verify_client;
    connection->active_at = connection->requested_at = clock_now();
    connection_open(base, &role, connection->server->loop, descriptor,
                    settings->tls ? CONNECTION_HANDSHAKING : CONNECTION_OPEN);
    if (settings->tls && !transport_start_tls(&base->transport, settings->tls, true, &base->judge))
        connection_end(base, NGHTTP2_INTERNAL_ERROR, "out of memory");
    connection_wake_by(base, time_after(connection->active_at, settings->limits.read_timeout));
}
