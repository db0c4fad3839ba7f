/* One HTTP/2 connection, ours or theirs, as its users see it. It belongs to one loop. */
#pragma once

#include "message/message.h"
#include "net/address.h"
#include "net/loop.h"
#include "net/tls.h"

typedef struct http_connection http_connection;

/* Enforced while input arrives. Times are in milliseconds. */
typedef struct {
    size_t body;
    size_t header_bytes, header_count;
    size_t streams;        /* at once, per connection */
    size_t connections;    /* per server, and per client */
    size_t arena;          /* all that one request may allocate */
    uint64_t idle_timeout; /* a connection with no streams and no PINGs */
    uint64_t read_timeout; /* the TLS handshake and preface; a request's arrival; a response's being taken */
    uint64_t connect_timeout; /* resolving, connecting and the TLS handshake */
} http_limits;

extern const http_limits http_default_limits;

/* NULL in cleartext. */
SSL *http_connection_tls(http_connection *connection);
const address *http_connection_remote(const http_connection *connection);

/* Whatever the user wants to remember about the connection. `release` runs when the connection goes, or when
 * something else is attached. */
void http_connection_attach(http_connection *connection, void *attachment, void (*release)(void *attachment));
void *http_connection_attachment(const http_connection *connection);

/* Sends GOAWAY, and closes once the streams under way have ended. */
void http_connection_drain(http_connection *connection);
