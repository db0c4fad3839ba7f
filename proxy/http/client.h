/* Sends HTTP/2 requests from one loop, over pooled connections. */
#pragma once

#include "http/connection.h"
#include "net/resolver.h"

typedef struct http_client http_client;

/* Where a request goes. Calls share a connection when all of this is equal. The client keeps its own copies
 * and references. */
typedef struct {
    slice host;
    uint16_t port;
    SSL_CTX *tls;             /* NULL for cleartext with prior knowledge */
    tls_identity accepted[3]; /* the server must be one of those that have roots */
    uint64_t lane;            /* keeps connections apart that are otherwise alike */
    uint64_t ping_interval;   /* milliseconds of silence before a PING; such a connection never idles out */
    /* Optional: judges each address that `host` resolves to, before connecting. `data` is the client's. */
    bool (*permits)(slice host, const address *address, void *data, fault *fault);
} http_endpoint;

/* One request and its response. It has no deadline of its own: cancel it. */
typedef struct http_call {
    /* The caller sets these, and keeps them, the call and the request's bytes alive until `done` or
     * cancelling. */
    const message *request;
    arena *arena;          /* receives the response */
    size_t response_limit; /* 0: the client's limit on bodies */
    /* Runs once, never from within another http_ function. `failure` is NULL if `response` is there. The
     * client does not touch the call or its arena afterwards. */
    void (*done)(struct http_call *call, const fault *failure);

    message response;            /* only an answer to HEAD keeps content-length among its headers */
    http_connection *connection; /* that carried it, or NULL; valid only during `done` */
    bool maybe_processed;        /* false after a failure means that no server has acted on the request */

    struct http_stream *stream; /* the client's own */
} http_call;

typedef struct {
    http_limits limits;
    resolver_settings resolver;
    /* Optional: asked during the handshake, once the server has proved to be one of `accepted`. X509_V_OK, or
     * the verification error to fail the handshake with. */
    int (*verify_server)(X509 *leaf, void *data);
    void *data;
} http_client_settings;

/* Both copy the settings. After configuring, the present connections drain and new calls get new ones. */
MUST_USE http_client *http_client_create(loop *loop, const http_client_settings *settings, fault *fault);
MUST_USE bool http_client_configure(http_client *client, const http_client_settings *settings, fault *fault);
/* Every call must have ended or been cancelled. Not from within one of this client's callbacks. */
void http_client_destroy(http_client *client);

/* False, with no `done`, only when memory runs out. A stream that the server refuses unprocessed is tried
 * again, a few times; nothing else is. Failures are REASON_UNREACHABLE (naming the address dialled),
 * REASON_BAD_RESPONSE, REASON_OVERLOADED, REASON_OUT_OF_MEMORY, REASON_HEADERS_TOO_LARGE (for the limit that
 * the server announced), or what `permits` said. */
MUST_USE bool http_call_start(http_client *client, const http_endpoint *endpoint, http_call *call,
                              fault *fault);
/* Does nothing to a call that is not under way. */
void http_call_cancel(http_call *call);

/* Drains the connections in `lane`. */
void http_client_close_lane(http_client *client, uint64_t lane);
