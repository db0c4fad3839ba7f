/* What server and client connections have in common.
 *
 * One rule makes it safe for users' callbacks to call anything: the public functions only take note, and
 * defer. nghttp2 is driven, and streams and connections are freed, only from the loop's own events. */
#pragma once

#include <nghttp2/nghttp2.h>

#include "http/connection.h"
#include "http/transport.h"

typedef struct {
    const char *name;
    /* The socket is connected, and the TLS handshake, if any, is done. */
    void (*secured)(http_connection *connection);
    void (*receive)(http_connection *connection, slice bytes);
    /* Runs the users' callbacks for the streams in `ready`. */
    void (*dispatch)(http_connection *connection);
    /* The time given to connection_wake_by has come. */
    void (*wake)(http_connection *connection, uint64_t now);
    void (*drain)(http_connection *connection);
    /* No frame will pass any more: lets go of every stream. */
    void (*ended)(http_connection *connection);
    /* The socket is closed: frees the connection. */
    void (*gone)(http_connection *connection);
} connection_role;

typedef enum {
    CONNECTION_CONNECTING,
    CONNECTION_HANDSHAKING,
    CONNECTION_OPEN,
    CONNECTION_ENDING,   /* until the end of this turn */
    CONNECTION_LINGERING /* closing at once could reset away our last words */
} connection_state;

struct http_connection {
    const connection_role *role;
    loop *loop;
    connection_state state;
    bool established; /* the other side's SETTINGS have come */
    bool draining;
    char end_cause[160];

    transport transport;
    tls_judge judge;
    address remote;
    struct event readable, writable;
    deferral flush;
    struct frame_batch *output;          /* during a flush */
    const struct literal_list *literals; /* of the HEADERS frame that nghttp2 is about to hand over */

    timer timer;
    uint64_t wake_at;
    uint64_t heard_at; /* when bytes last came; 0 if never */
    uint64_t linger_until;

    nghttp2_session *session;
    list streams; /* that nghttp2 knows of */
    size_t stream_count;
    list ready;                  /* streams with news for their users */
    struct transfer *last_found; /* one of `streams`, or NULL */

    void *attachment;
    void (*release)(void *attachment);
};

/* Owns `descriptor` from here on. A client's is still connecting. */
void connection_open(http_connection *connection, const connection_role *role, loop *loop, int descriptor,
                     connection_state state);
/* Makes the nghttp2 session, whose user data is the connection, and queues our SETTINGS. Ends the connection
 * if it can't. */
void connection_start_session(http_connection *connection, bool is_server, const http_limits *limits,
                              void (*set_callbacks)(nghttp2_session_callbacks *callbacks));
void connection_feed(http_connection *connection, slice bytes);

/* Hands the socket as many frames as it takes. */
void connection_send_frames(http_connection *connection);

/* Whatever has been submitted goes out at the end of the turn. */
void connection_flush_soon(http_connection *connection);
/* Only from nghttp2's sending callbacks. */
void connection_write(http_connection *connection, slice bytes);
/* Touches the timer only if `time` is sooner than what it is set for. */
void connection_wake_by(http_connection *connection, uint64_t time);

/* Ends it at the end of the turn, with GOAWAY if it has got that far. The first cause stays. Not from an
 * nghttp2 callback. */
void connection_end(http_connection *connection, uint32_t error_code, const char *cause);
/* Ends and frees it now. Not from any callback of the connection. */
void connection_destroy(http_connection *connection);

static inline bool connection_is_alive(const http_connection *connection)
{
    return connection->state < CONNECTION_ENDING;
}

static inline uint64_t time_after(uint64_t time, uint64_t milliseconds)
{
    return time + milliseconds * MICROSECONDS_PER_MILLISECOND;
}
