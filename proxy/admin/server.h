/* An HTTP/1.1 listener on evhttp, with what that lacks: TLS, a cap on connections and a deadline for each
 * request. */
#pragma once

#include <event2/http.h>
#include <openssl/ssl.h>

#include "net/listener.h"

typedef struct admin_server admin_server;

/* `tls` may be NULL. `handle` gets whole requests, and replies to each, at once or later. */
MUST_USE admin_server *admin_server_open(loop *loop, const address *at, SSL_CTX *tls,
                                         void (*handle)(struct evhttp_request *request, void *data),
                                         void *data, fault *fault);
/* Every request must have had its reply. */
void admin_server_close(admin_server *server);

/* For the connections that follow. The server takes a reference of its own. */
void admin_server_replace_tls(admin_server *server, SSL_CTX *tls);

/* The verified certificate that the request's sender showed, or NULL. */
X509 *admin_server_client_certificate(struct evhttp_request *request);
