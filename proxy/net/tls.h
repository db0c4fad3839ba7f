/* TLS as TS 33.210 6.2 profiles it: 1.2 with ECDHE, AEAD and extended master secret, or 1.3; no resumption.
 */
#pragma once

#include <openssl/ssl.h>

#include "base/arena.h"
#include "base/fault.h"

/* Trusted roots from a PEM file, with the revocation lists in `crl_path` if that is not NULL. A NULL `path`
 * gives the system's roots. The store is released with `arena`; connections hold references of their own. */
MUST_USE X509_STORE *tls_roots_load(const char *path, const char *crl_path, arena *arena, fault *fault);

typedef struct {
    bool server;
    bool http1;              /* offer http/1.1 instead of h2 */
    const char *certificate; /* a PEM chain, ECDSA or RSA; a client may have none */
    const char *key;
    X509_STORE *client_roots; /* a server demands certificates that chain to these */
    bool judged_by_service;   /* a server demands certificates, and http_service.verify_client judges them */
    const char *key_log;      /* appends session secrets here, in the NSS format; normally NULL */
} tls_settings;

/* Released with `arena`; connections hold references of their own. */
MUST_USE SSL_CTX *tls_context_create(const tls_settings *settings, arena *arena, fault *fault);

/* Decides on the other side's certificate during a handshake: X509_V_OK, or the error that picks the alert.
 */
typedef struct tls_judge {
    int (*verify)(struct tls_judge *judge, X509 *leaf, STACK_OF(X509) * chain);
} tls_judge;

/* `judge` must outlive the handshake. It is asked in a client, and in a server that is `judged_by_service`.
 */
MUST_USE bool tls_set_judge(SSL *session, tls_judge *judge);

/* The reason for the oldest of this thread's OpenSSL errors, all of which it clears. */
const char *tls_take_error(void);

/* Someone whom we expect: a certificate that chains to `roots` and has `name` (a DNS name or an address). */
typedef struct {
    X509_STORE *roots;
    slice name;
    bool wildcards; /* whether `*.example.org` in the certificate may stand for the name */
} tls_identity;

/* X509_V_OK, or why `leaf` with its `chain` of intermediates is not that identity in the given role. An empty
 * name matches nothing. */
int tls_verify(const tls_identity *identity, X509 *leaf, STACK_OF(X509) * chain, bool is_server);

/* Copies up to `capacity` DNS names of `certificate` into `arena`, and returns how many; SIZE_MAX if there
 * are more or memory runs out. */
size_t tls_certificate_names(X509 *certificate, arena *arena, slice *names, size_t capacity);

/* Seconds since the epoch. */
int64_t tls_certificate_expiry(const X509 *certificate);

/* RFC 5705 and RFC 8446 7.5, with a context that is present and empty. */
MUST_USE bool tls_export_key(SSL *session, const char *label, uint8_t *out, size_t size, fault *fault);
