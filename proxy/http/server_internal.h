/* What the server's files share. */
#pragma once

#include "http/allowance.h"
#include "http/server.h"
#include "http/transfer.h"
#include "json/gauge.h"

struct http_server {
    loop *loop;
    http_service service;
    http_server_settings settings;
    char name[320];

    list connections;
    size_t connection_count;
    list anonymous;          /* connections that have shown no certificate, and may have to make room */
    size_t unbudgeted_count; /* streams that exist only to be told that the budget is gone */

    bool draining;
    void (*drained)(void *data);
    void *drained_data;
    deferral report;
};

typedef struct {
    http_connection base;
    http_server *server;
    list_link link;
    list_link anonymous_link;
    size_t preface_seen;
    uint64_t active_at;       /* the last stream or PING; at first, when it was accepted */
    uint64_t requested_at;    /* the last stream, likewise */
    uint64_t final_goaway_at; /* while the first GOAWAY waits for its round trip */
    allowance idle_frames;    /* frames that have led to no answer */
} server_connection;

typedef enum {
    STREAM_ARRIVING,
    STREAM_COMPLETE,
    STREAM_WITH_HANDLER,
    STREAM_ANSWERED,
    STREAM_RESET
} server_stream_state;

typedef struct {
    transfer transfer;
    http_exchange exchange;
    server_stream_state state;
    uint64_t deadline; /* for arriving, or for the answer's being taken */
    bool is_head;
    json_gauge gauge; /* in use if it has a depth limit */
    bool expects_continue;
    bool unbudgeted;
    arena *spare; /* holds a refusal for which the stream's own arena had no room */
} server_stream;

static inline server_connection *server_connection_of(http_connection *connection)
{
    return CONTAINER_OF(connection, server_connection, base);
}

static inline http_server *server_of(http_connection *connection)
{
    return server_connection_of(connection)->server;
}

/* server.c */
void server_forget_connection(server_connection *connection);

/* server_connection.c */
void server_connection_open(server_connection *connection, int descriptor);
void server_connection_take_ping(server_connection *connection, const nghttp2_ping *ping);
void server_connection_follow_goaway(server_connection *connection);

/* server_stream.c */
void server_stream_set_callbacks(nghttp2_session_callbacks *callbacks);
/* Hands a complete request to the handler, or frees a closed stream. */
void server_stream_dispatch(server_stream *stream);
void server_stream_expire(server_stream *stream);

/* server_response.c */
/* A refusal of the server's own, of which the service is told. */
void server_stream_refuse(server_stream *stream, const fault *fault);
void server_stream_reset(server_stream *stream, uint32_t error_code);
void server_stream_set_deadline(server_stream *stream, uint64_t now);
/* Tells a client that did not send the HTTP/2 preface what it should have done. */
void server_turn_away(server_connection *connection, slice first_bytes);
