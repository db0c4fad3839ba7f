#include "http/transport.h"

#include <errno.h>
#include <linux/sockios.h>
#include <openssl/err.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    RECORD_OVERHEADS = 1024
};

typedef struct record_batch {
    size_t size;
    char bytes[TRANSPORT_BATCH_SIZE + RECORD_OVERHEADS];
} record_batch;

static BIO_METHOD *memory_method;

static void drop_backlog(transport *transport)
{
    free(transport->backlog);
    transport->backlog = NULL;
    transport->backlog_size = 0;
}

/* The stream now has a hole in it. Shutting down wakes the reader, which ends the connection. */
static void give_up_sending(transport *transport)
{
    transport->deaf = true;
    drop_backlog(transport);
    shutdown(transport->descriptor, SHUT_RDWR);
}

static void add_to_backlog(transport *transport, slice bytes)
{
    if (bytes.size == 0 || transport->deaf)
        return;
    char *grown = realloc(transport->backlog, transport->backlog_size + bytes.size);
    if (!grown) {
        give_up_sending(transport);
        return;
    }
    memcpy(grown + transport->backlog_size, bytes.data, bytes.size);
    transport->backlog = grown;
    transport->backlog_size += bytes.size;
}

/* Returns what is left over. */
static slice write_socket(transport *transport, slice bytes)
{
    ssize_t written = send(transport->descriptor, bytes.data, bytes.size, MSG_NOSIGNAL);
    if (written >= 0)
        return slice_from(bytes, (size_t)written);
    if (errno == EAGAIN || errno == EINTR)
        return bytes;
    give_up_sending(transport);
    return (slice){0};
}

static void send_in_order(transport *transport, slice bytes)
{
    if (bytes.size && !transport->deaf)
        add_to_backlog(transport, transport_is_blocked(transport) ? bytes : write_socket(transport, bytes));
}

static int accept_record(BIO *bio, const char *data, size_t size, size_t *taken)
{
    transport *self = BIO_get_data(bio);
    record_batch *batch = self->batch;
    *taken = size;
    if (batch && size <= sizeof(batch->bytes) - batch->size) {
        memcpy(batch->bytes + batch->size, data, size);
        batch->size += size;
        return 1;
    }
    if (batch) {
        send_in_order(self, (slice){batch->bytes, batch->size});
        batch->size = 0;
    }
    add_to_backlog(self, (slice){data, size});
    return 1;
}

static int supply_record(BIO *bio, char *out, size_t capacity, size_t *supplied)
{
    transport *self = BIO_get_data(bio);
    slice part = slice_range(self->arrived, 0, capacity);
    *supplied = part.size;
    if (part.size == 0) {
        BIO_set_retry_read(bio);
        return 0;
    }
    memcpy(out, part.data, part.size);
    self->arrived = slice_from(self->arrived, part.size);
    return 1;
}

static long control(UNUSED BIO *bio, int command, UNUSED long number, UNUSED void *pointer)
{
    return command == BIO_CTRL_FLUSH;
}

static void make_method(void)
{
    memory_method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "transport");
    if (!memory_method)
        return;
    BIO_meth_set_write_ex(memory_method, accept_record);
    BIO_meth_set_read_ex(memory_method, supply_record);
    BIO_meth_set_ctrl(memory_method, control);
}

static void note_alert(const SSL *session, int where, int value)
{
    if (!(where & SSL_CB_ALERT) || value >> 8 != SSL3_AL_FATAL)
        return;
    transport *self = BIO_get_data(SSL_get_rbio(session));
    self->alert = (uint8_t)value;
    self->alert_is_ours = where & SSL_CB_WRITE;
}

bool transport_start_tls(transport *transport, SSL_CTX *context, bool is_server, tls_judge *judge)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_method);
    transport->tls = SSL_new(context);
    BIO *bio = transport->tls && memory_method ? BIO_new(memory_method) : NULL;
    if (!bio)
        return false;
    BIO_set_data(bio, transport);
    BIO_set_init(bio, 1);
    SSL_set_bio(transport->tls, bio, bio);
    SSL_set_info_callback(transport->tls, note_alert);
    (is_server ? SSL_set_accept_state : SSL_set_connect_state)(transport->tls);
    return tls_set_judge(transport->tls, judge);
}

void transport_close(transport *transport)
{
    SSL_free(transport->tls);
    drop_backlog(transport);
    close(transport->descriptor);
}

bool transport_receive(transport *transport, char *space)
{
    ssize_t size = recv(transport->descriptor, space, TRANSPORT_BATCH_SIZE, 0);
    if (size > 0)
        transport->arrived = (slice){space, (size_t)size};
    else if (size == 0)
        transport->failure = "the other side closed the connection";
    else if (errno != EAGAIN && errno != EINTR)
        transport->failure = strerror(errno);
    return size > 0;
}

static void note_tls_stop(transport *transport)
{
    const char *error = tls_take_error();
    long verdict = SSL_get_verify_result(transport->tls);
    transport->tls_failed = transport->alert || !(SSL_get_shutdown(transport->tls) & SSL_RECEIVED_SHUTDOWN);
    if (!transport->tls_failed)
        transport->failure = "the other side closed the connection";
    else
        transport->failure = verdict == X509_V_OK ? error : X509_verify_cert_error_string(verdict);
}

bool transport_handshake(transport *transport)
{
    ERR_clear_error();
    int result = SSL_do_handshake(transport->tls);
    if (result != 1) {
        if (SSL_get_error(transport->tls, result) != SSL_ERROR_WANT_READ)
            note_tls_stop(transport);
        return false;
    }
    /* TS 33.210 6.2.3 */
    if (SSL_version(transport->tls) < TLS1_3_VERSION && SSL_get_extms_support(transport->tls) != 1) {
        transport->failure = "TLS 1.2 without the extended master secret";
        transport->tls_failed = true;
    }
    return !transport->tls_failed;
}

slice transport_take(transport *transport, char *space)
{
    slice taken = transport->arrived;
    if (!transport->tls || taken.size == 0) {
        transport->arrived = (slice){0};
        return taken;
    }
    /* Without read-ahead, and with room for a whole record, OpenSSL keeps back nothing that is complete. */
    if (SSL_read_ex(transport->tls, space, TLS_RECORD_SIZE, &taken.size) == 1)
        return (slice){space, taken.size};
    /* SSL_get_error would need the error queue cleared before each read. */
    if (transport->alert || !SSL_want_read(transport->tls))
        note_tls_stop(transport);
    return (slice){0};
}

void transport_send(transport *transport, slice bytes)
{
    if (!transport->tls || bytes.size == 0) {
        send_in_order(transport, bytes);
        return;
    }
    record_batch batch;
    batch.size = 0;
    size_t written;
    transport->batch = &batch;
    if (transport->tls_failed || SSL_write_ex(transport->tls, bytes.data, bytes.size, &written) != 1) {
        ERR_clear_error();
        if (!transport->tls_failed)
            give_up_sending(transport);
    }
    transport->batch = NULL;
    send_in_order(transport, (slice){batch.bytes, batch.size});
}

void transport_send_backlog(transport *transport)
{
    if (!transport_is_blocked(transport))
        return;
    slice left = write_socket(transport, (slice){transport->backlog, transport->backlog_size});
    if (left.size == 0) {
        drop_backlog(transport);
        return;
    }
    memmove(transport->backlog, left.data, left.size);
    transport->backlog_size = left.size;
}

void transport_say_goodbye(transport *transport)
{
    if (transport->tls && !transport->tls_failed && SSL_is_init_finished(transport->tls) &&
        SSL_shutdown(transport->tls) < 0)
        ERR_clear_error();
}

bool transport_is_delivered(const transport *transport)
{
    int unacknowledged = 0;
    return !transport_is_blocked(transport) &&
           (ioctl(transport->descriptor, SIOCOUTQ, &unacknowledged) != 0 || unacknowledged == 0);
}
