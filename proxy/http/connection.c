/* A connection's life: from connecting, through the handshake, to lingering. */
#include <errno.h>
#include <stdio.h>

#include "http/session.h"
#include "observe/log.h"

enum {
    READS_PER_TURN = 8, /* more would let one connection keep the others waiting */
    LINGER_MILLISECONDS = 250,
    LONGEST_LINGER_MILLISECONDS = 10000
};

const http_limits http_default_limits = {
    .body = 16000000, /* TS 29.501 6.2 */
    .header_bytes = 65536,
    .header_count = 256,
    .streams = 256,
    .connections = 4096,
    .arena = (size_t)192 << 20,
    .idle_timeout = 300000,
    .read_timeout = 10000,
    .connect_timeout = 3000,
};

SSL *http_connection_tls(http_connection *connection)
{
    return connection->transport.tls;
}

const address *http_connection_remote(const http_connection *connection)
{
    return &connection->remote;
}

void http_connection_attach(http_connection *connection, void *attachment, void (*release)(void *attachment))
{
    void *old = connection->attachment;
    void (*release_old)(void *) = connection->release;
    connection->attachment = attachment;
    connection->release = release;
    if (release_old)
        release_old(old);
}

void *http_connection_attachment(const http_connection *connection)
{
    return connection->attachment;
}

void http_connection_drain(http_connection *connection)
{
    if (connection->draining || !connection_is_alive(connection))
        return;
    connection->draining = true;
    connection->role->drain(connection);
    connection_flush_soon(connection);
}

void connection_end(http_connection *connection, uint32_t error_code, const char *cause)
{
    if (!connection_is_alive(connection))
        return;
    connection->state = CONNECTION_ENDING;
    if (!connection->end_cause[0])
        snprintf(connection->end_cause, sizeof(connection->end_cause), "%s", cause);
    if (connection->session)
        nghttp2_session_terminate_session(connection->session, error_code);
    connection_flush_soon(connection);
}

static void release_session(http_connection *connection)
{
    connection->state = CONNECTION_LINGERING;
    connection->role->ended(connection);
    http_connection_attach(connection, NULL, NULL);
    nghttp2_session_del(connection->session);
    connection->session = NULL;
    transport_say_goodbye(&connection->transport);
    transport_send_backlog(&connection->transport);
}

void connection_destroy(http_connection *connection)
{
    if (connection->state != CONNECTION_LINGERING) {
        if (connection->session)
            connection_send_frames(connection);
        connection_end(connection, NGHTTP2_NO_ERROR, "we closed the connection");
        if (connection->session)
            connection_send_frames(connection);
        release_session(connection);
    }
    event_del(&connection->readable);
    event_del(&connection->writable);
    timer_stop(&connection->timer);
    deferral_cancel(&connection->flush);
    transport_close(&connection->transport);
    connection->role->gone(connection);
}

static void wake(void *data)
{
    http_connection *connection = data;
    uint64_t now = clock_now();
    if (connection_is_alive(connection))
        connection->role->wake(connection, now);
    else if (connection->state != CONNECTION_LINGERING)
        return;
    else if (now >= connection->linger_until || transport_is_delivered(&connection->transport))
        connection_destroy(connection);
    else
        timer_start(&connection->timer, connection->loop, LINGER_MILLISECONDS, wake, connection);
}

void connection_wake_by(http_connection *connection, uint64_t time)
{
    if (timer_is_running(&connection->timer) && connection->wake_at <= time)
        return;
    uint64_t now = clock_now();
    connection->wake_at = time;
    timer_start(&connection->timer, connection->loop,
                (time > now ? time - now : 0) / MICROSECONDS_PER_MILLISECOND + 1, wake, connection);
}

static void flush(deferral *due)
{
    http_connection *connection = CONTAINER_OF(due, http_connection, flush);
    transport *wire = &connection->transport;
    transport_send_backlog(wire);
    if (connection->session) {
        connection_send_frames(connection);
        connection->role->dispatch(connection);
    }
    if (connection->state == CONNECTION_ENDING) {
        release_session(connection);
        if (!connection->heard_at || (wire->failure && !wire->tls_failed)) {
            connection_destroy(connection);
            return;
        }
        connection->linger_until = time_after(clock_now(), LONGEST_LINGER_MILLISECONDS);
        timer_start(&connection->timer, connection->loop, LINGER_MILLISECONDS, wake, connection);
    }
    if (transport_is_blocked(wire))
        event_add(&connection->writable, NULL);
    else if (connection->state == CONNECTION_LINGERING)
        shutdown(wire->descriptor, SHUT_WR);
}

void connection_flush_soon(http_connection *connection)
{
    loop_defer(connection->loop, &connection->flush, flush);
}

/* Under TLS 1.3 a client learns that it was refused only after its own part of the handshake. */
static void report_failed_handshake(http_connection *connection)
{
    static log_throttle throttle;
    const transport *wire = &connection->transport;
    char alert[32] = "";
    if (wire->alert)
        snprintf(alert, sizeof(alert), " (alert %u %s)", wire->alert,
                 wire->alert_is_ours ? "sent" : "received");
    snprintf(connection->end_cause, sizeof(connection->end_cause), "the TLS handshake failed: %s%s",
             wire->failure, alert);
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "TLS handshake failed", LOG_STRING("role", connection->role->name),
            LOG_STRING("remote", address_format(&connection->remote).text),
            LOG_STRING("cause", wire->failure),
            wire->alert ? LOG_NUMBER(wire->alert_is_ours ? "alert_sent" : "alert_received", wire->alert)
                        : LOG_STRING("alert", ""));
}

static void end_if_failed(http_connection *connection)
{
    const transport *wire = &connection->transport;
    if (!wire->failure || !connection_is_alive(connection))
        return;
    /* A health check connects and leaves without a word. */
    bool broken_off =
        connection->state == CONNECTION_HANDSHAKING && (connection->heard_at || !SSL_is_server(wire->tls));
    if (broken_off || (wire->tls_failed && !connection->established))
        report_failed_handshake(connection);
    connection_end(connection, NGHTTP2_NO_ERROR, wire->failure);
}

static void shake_hands(http_connection *connection)
{
    connection->state = CONNECTION_HANDSHAKING;
    if ((!connection->transport.tls || transport_handshake(&connection->transport)) &&
        connection_is_alive(connection)) {
        connection->state = CONNECTION_OPEN;
        connection->role->secured(connection);
    }
}

/* True if the socket may hold more, and the connection is still there to read it. */
static bool read_once(http_connection *connection)
{
    transport *wire = &connection->transport;
    char arrived[TRANSPORT_BATCH_SIZE];
    char decrypted[TLS_RECORD_SIZE];
    bool has_input = transport_receive(wire, arrived);
    if (connection->state == CONNECTION_LINGERING) {
        if (!has_input && wire->failure)
            connection_destroy(connection);
        return false;
    }
    bool is_full = wire->arrived.size == sizeof(arrived);
    if (has_input)
        connection->heard_at = clock_now();
    if (has_input && connection->state == CONNECTION_HANDSHAKING)
        shake_hands(connection);
    for (slice bytes; connection->state == CONNECTION_OPEN && (bytes = transport_take(wire, decrypted)).size;)
        connection->role->receive(connection, bytes);
    wire->arrived = (slice){0};
    end_if_failed(connection);
    connection->role->dispatch(connection);
    connection_flush_soon(connection);
    return is_full && connection->state == CONNECTION_OPEN;
}

static void read_input(UNUSED int descriptor, UNUSED short what, void *connection)
{
    for (size_t i = 0; i < READS_PER_TURN && read_once(connection); i++)
        continue;
}

static void start_reading(http_connection *connection)
{
    if (event_add(&connection->readable, NULL) != 0)
        connection_end(connection, NGHTTP2_INTERNAL_ERROR, "the socket can't be watched");
}

static void resume_output(int descriptor, UNUSED short what, void *data)
{
    http_connection *connection = data;
    connection_flush_soon(connection);
    if (connection->state != CONNECTION_CONNECTING)
        return;
    int error = 0;
    socklen_t size = sizeof(error);
    if (getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size) != 0 || error) {
        connection_end(connection, NGHTTP2_NO_ERROR, strerror(error ? error : errno));
        return;
    }
    shake_hands(connection);
    end_if_failed(connection);
    start_reading(connection);
}

void connection_open(http_connection *connection, const connection_role *role, loop *loop, int descriptor,
                     connection_state state)
{
    connection->role = role;
    connection->loop = loop;
    connection->state = state;
    connection->transport.descriptor = descriptor;
    list_init(&connection->streams);
    list_init(&connection->ready);
    event_assign(&connection->readable, loop_base(loop), descriptor, EV_READ | EV_PERSIST, read_input,
                 connection);
    event_assign(&connection->writable, loop_base(loop), descriptor, EV_WRITE, resume_output, connection);
    if (state == CONNECTION_CONNECTING)
        event_add(&connection->writable, NULL);
    else
        start_reading(connection);
}
