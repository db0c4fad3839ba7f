/* A blocking client of the admin API, for commands. */
#pragma once

#include <openssl/ssl.h>

#include "message/uri.h"

typedef struct {
    uri url;
    slice token; /* may be empty */
    /* With https the server must show exactly `pinned`, or else a certificate for the URL's host that chains
     * to the file `roots` (NULL for the system's). */
    X509 *pinned;
    const char *roots;
    const char *certificate, *key; /* ours; optional */
} admin_endpoint;

/* Yields the body of a 200 reply. Any other reply is a fault that quotes its `detail`. */
MUST_USE bool admin_client_get(const admin_endpoint *endpoint, const char *path, arena *arena, slice *body,
                               fault *fault);
