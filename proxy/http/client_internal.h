/* What the client's files share. A call waits in its endpoint's pool until a connection has room for it. */
#pragma once

#include "http/allowance.h"
#include "http/client.h"
#include "http/literals.h"
#include "http/transfer.h"

enum {
    POOL_BUCKETS = 1024
};

struct http_client {
    loop *loop;
    http_client_settings settings; /* but for the resolver's, which it keeps itself */
    resolver *resolver;
    list buckets[POOL_BUCKETS];
    size_t connection_count;
    list idle; /* connections that may be closed to make room, longest unused first */
};

typedef struct client_connection client_connection;

/* The making of one connection: resolving, then each address in turn. */
typedef struct {
    bool under_way;
    lookup *lookup;
    address_list addresses;
    size_t tried;
    client_connection *attempt;
    uint64_t deadline;
    timer timer;
    fault failure;
} dial;

typedef struct {
    http_client *client;
    list_link link;
    arena *arena;
    http_endpoint endpoint;
    slice authority; /* for requests that name none */

    list retries, waiting; /* streams; the retries go first */
    size_t queued;
    list usable, others; /* connections that take calls; those that do not yet, or no longer */
    dial dial;
    timer pause;        /* no dialling while this runs */
    unsigned fruitless; /* connections in a row that ended before carrying a call */
    deferral service;
} pool;

struct client_connection {
    http_connection base;
    pool *pool;
    list_link link;
    list_link idle_link;
    size_t call_count; /* streams that someone still waits for */
    bool has_carried, has_new_calls;
    bool turned_away;   /* by GOAWAY */
    bool made_progress; /* its GOAWAY accepted some streams */
    uint64_t idle_since;
    uint64_t asked_at; /* the first request since the server last spoke */
    uint64_t pinged_at;
    allowance resets;
};

/* It lives while its call waits for it or nghttp2 knows of it. */
typedef struct http_stream {
    transfer transfer;
    http_call *call; /* NULL once done or cancelled */
    pool *pool;
    stock *stock;                  /* which it came from */
    client_connection *connection; /* NULL while queued */
    literal_list literals;
    unsigned refusals;
    bool is_head;
    bool sent;
    bool heard;    /* some header has come */
    bool has_head; /* the final one */
    bool complete;
    bool reset_by_server;
    uint32_t close_code;
} http_stream;

static inline client_connection *client_connection_of(http_connection *connection)
{
    return CONTAINER_OF(connection, client_connection, base);
}

/* client_pool.c */
MUST_USE pool *pool_create(http_client *client, const http_endpoint *endpoint);
void pool_destroy(pool *pool);
void pool_enqueue(pool *pool, http_stream *stream, bool is_retry);
void pool_dequeue(http_stream *stream);
/* At the end of the turn it places its calls, dials, or frees itself. */
void pool_serve_soon(pool *pool);
void pool_drain(pool *pool);
/* No connection could be made. */
void pool_take_failure(pool *pool, const fault *failure);

/* client_dial.c */
void dial_start(pool *pool);
void dial_stop(pool *pool);
void dial_succeed(pool *pool);
/* The attempt has ended. */
void dial_move_on(pool *pool, const char *cause);

/* client_connection.c */
/* Owns `descriptor`, which is connecting to `remote`. NULL when memory runs out. */
MUST_USE client_connection *client_connection_open(pool *pool, int descriptor, const address *remote);
void client_connection_take_control_frame(client_connection *connection, const nghttp2_frame *frame);
/* Tells the server to stop a stream, if it can bear another reset. */
void client_connection_reset(client_connection *connection, const http_stream *stream);

/* client_stream.c */
void client_stream_set_callbacks(nghttp2_session_callbacks *callbacks);
void client_stream_close(http_stream *stream, uint32_t error_code);

/* client_call.c */
void call_submit(http_stream *stream, client_connection *connection);
/* Ends or retries the call of a stream that has news. */
void call_dispatch(http_stream *stream);
/* Ends a call that is in no queue. */
void call_finish(http_stream *stream, const fault *failure);
