/* Bytes over a non-blocking socket, in clear or through TLS. OpenSSL never touches the socket: it reads from
 * and writes to memory, so that any number of records costs one system call. */
#pragma once

#include "net/tls.h"

enum {
    TLS_RECORD_SIZE = 16384,
    TRANSPORT_BATCH_SIZE = 8 * TLS_RECORD_SIZE /* the most that one system call moves */
};

typedef struct {
    int descriptor;
    SSL *tls;
    slice arrived;              /* read from the socket and not yet taken; it lies in the reader's space */
    struct record_batch *batch; /* collects records during transport_send */
    char *backlog;              /* what the socket has not taken yet */
    size_t backlog_size;
    bool deaf;           /* a write has failed, so output is dropped; reading will tell why */
    const char *failure; /* why no more will arrive, or NULL */
    bool tls_failed;
    uint8_t alert; /* the fatal TLS alert, or 0 */
    bool alert_is_ours;
} transport;

MUST_USE bool transport_start_tls(transport *transport, SSL_CTX *context, bool is_server, tls_judge *judge);
void transport_close(transport *transport);

/* Reads once, into `space` of TRANSPORT_BATCH_SIZE bytes. False if nothing came. */
bool transport_receive(transport *transport, char *space);
/* Takes the TLS handshake as far as what has arrived allows. True when it is complete. */
bool transport_handshake(transport *transport);
/* The next piece of what has arrived, decrypted into `space` of TLS_RECORD_SIZE bytes; empty at the end. */
slice transport_take(transport *transport, char *space);

/* Takes all of `bytes`, at most TRANSPORT_BATCH_SIZE; what the socket refuses joins the backlog. */
void transport_send(transport *transport, slice bytes);
void transport_send_backlog(transport *transport);
/* Puts TLS's close_notify in the backlog. */
void transport_say_goodbye(transport *transport);
/* Whether the other side has acknowledged every byte, or never will. */
bool transport_is_delivered(const transport *transport);

static inline bool transport_is_blocked(const transport *transport)
{
    return transport->backlog_size > 0;
}
