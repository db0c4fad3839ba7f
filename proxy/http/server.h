/* Serves HTTP/2 on one loop. Requests are handed over whole. */
#pragma once

#include "http/connection.h"
#include "json/json.h"

typedef struct http_server http_server;

/* A request, and the duty to answer it once. */
typedef struct {
    /* Holds the request and this struct, and is the handler's to use; it goes with the stream. */
    arena *arena;
    message request;
    http_connection *connection;
    uint64_t received_at; /* clock_now() at its first header */
    /* A handler that answers later sets these. `aborted` runs if the client or the connection goes first; the
     * exchange is gone when it returns. It is never called from within another http_ function. */
    void (*aborted)(void *owner);
    void *owner;
} http_exchange;

typedef struct {
    void (*handle)(http_exchange *exchange, void *data);
    /* Optional: called when the headers are in, before any body is buffered. False refuses the request. */
    bool (*admit)(http_exchange *exchange, void *data, fault *fault);
    /* Optional: told of each request that the server itself has refused. */
    void (*refused)(const http_exchange *exchange, const fault *fault, void *data);
    /* With tls_settings.judged_by_service: X509_V_OK, or the verification error to fail the handshake with.
     */
    int (*verify_client)(X509 *leaf, STACK_OF(X509) * chain, void *data);
    void *data;
} http_service;

typedef struct {
    slice name;   /* the `server` header of errors made here */
    SSL_CTX *tls; /* NULL for cleartext with prior knowledge */
    http_limits limits;
    arena_budget *budget; /* may be NULL */
} http_server_settings;

/* Both copy the settings. New settings hold for new connections and new requests. */
MUST_USE http_server *http_server_create(loop *loop, const http_service *service,
                                         const http_server_settings *settings, fault *fault);
void http_server_configure(http_server *server, const http_server_settings *settings);

/* Takes over an accepted socket. At the limit, an idle connection without a certificate makes room for it.
 * Not from within one of this server's callbacks. */
void http_server_adopt(http_server *server, int descriptor);

/* Drains every connection, and calls `drained` when none is left. */
void http_server_drain(http_server *server, void (*drained)(void *data), void *data);
/* Aborts whatever is left. Of this server's callbacks, only `drained` may call it. */
void http_server_destroy(http_server *server);

/* For `admit`: this request's own limits, which hold while its body arrives. `json` may be NULL, and applies
 * only to a body that is declared as JSON and has no coding. */
void http_exchange_limit(http_exchange *exchange, size_t body, const json_limits *json);

/* Both end the handler's part. The body must live in the exchange's arena or for ever; headers are copied.
 * The arena stays valid until the caller returns to the loop. content-length is added. */
void http_respond(http_exchange *exchange, const message *response);
/* Answers with problem+json, even when the arena is exhausted; a 429 or 503 gets `retry-after`. */
void http_refuse(http_exchange *exchange, const fault *fault);
