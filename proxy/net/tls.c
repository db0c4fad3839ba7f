#include "net/tls.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <pthread.h>
#include <sys/uio.h>
#include <unistd.h>

/* AES-128 comes first: it is the suite that everyone must have, and the cheapest. */
static const char tls12_ciphers[] = "ECDHE+AES128+AESGCM:ECDHE+AESGCM:ECDHE+CHACHA20";
static const char tls13_ciphers[] =
    "TLS_AES_128_GCM_SHA256:TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256";
static const slice alpn_http2 = SLICE_INIT("\x02h2");
static const slice alpn_http1 = SLICE_INIT("\x08http/1.1");

static pthread_once_t slots_made = PTHREAD_ONCE_INIT;
static int judge_slot;   /* of a session */
static int key_log_slot; /* of a context: a descriptor on the heap */

static void close_key_log(UNUSED void *context, void *descriptor, UNUSED CRYPTO_EX_DATA *slots,
                          UNUSED int slot, UNUSED long number, UNUSED void *pointer)
{
    if (descriptor)
        close(*(int *)descriptor);
    free(descriptor);
}

static void make_slots(void)
{
    judge_slot = SSL_get_ex_new_index(0, NULL, NULL, NULL, NULL);
    key_log_slot = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, close_key_log);
}

const char *tls_take_error(void)
{
    unsigned long error = ERR_peek_error();
    ERR_clear_error();
    const char *text =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
    return text ? text : "unknown error";
}

bool tls_set_judge(SSL *session, tls_judge *judge)
{
    return SSL_set_ex_data(session, judge_slot, judge) == 1;
}

static int ask_judge(X509_STORE_CTX *check, UNUSED void *data)
{
    SSL *session = X509_STORE_CTX_get_ex_data(check, SSL_get_ex_data_X509_STORE_CTX_idx());
    tls_judge *judge = SSL_get_ex_data(session, judge_slot);
    /* The context itself trusts no root, so without a judge only roots given to the session can pass. */
    if (!judge)
        return X509_verify_cert(check);
    int verdict = judge->verify(judge, X509_STORE_CTX_get0_cert(check), X509_STORE_CTX_get0_untrusted(check));
    X509_STORE_CTX_set_error(check, verdict);
    return verdict == X509_V_OK;
}

static bool select_among(slice ours, const unsigned char **out, unsigned char *out_size,
                         const unsigned char *offered, unsigned offered_size)
{
    return SSL_select_next_proto((unsigned char **)out, out_size, (const unsigned char *)ours.data,
                                 (unsigned)ours.size, offered, offered_size) == OPENSSL_NPN_NEGOTIATED;
}

/* An HTTP/2 server lets an HTTP/1.1 client in as well, in order to tell it what is wrong. */
static int select_protocol(UNUSED SSL *session, const unsigned char **out, unsigned char *out_size,
                           const unsigned char *offered, unsigned offered_size, void *preferred)
{
    return select_among(*(const slice *)preferred, out, out_size, offered, offered_size) ||
                   select_among(alpn_http1, out, out_size, offered, offered_size)
               ? SSL_TLSEXT_ERR_OK
               : SSL_TLSEXT_ERR_ALERT_FATAL;
}

static void log_key(const SSL *session, const char *line)
{
    const int *descriptor = SSL_CTX_get_ex_data(SSL_get_SSL_CTX(session), key_log_slot);
    struct iovec parts[] = {{(void *)line, strlen(line)}, {"\n", 1}};
    UNUSED ssize_t written = writev(*descriptor, parts, COUNT_OF(parts));
}

static bool open_key_log(SSL_CTX *context, const char *path, fault *fault)
{
    int *descriptor = malloc(sizeof(*descriptor));
    if (!descriptor || !SSL_CTX_set_ex_data(context, key_log_slot, descriptor)) {
        free(descriptor);
        return FAIL_MEMORY(fault);
    }
    *descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (*descriptor < 0)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "can't open the key log %s: %s", path, strerror(errno));
    SSL_CTX_set_keylog_callback(context, log_key);
    return true;
}

static int give_no_passphrase(UNUSED char *out, UNUSED int size, UNUSED int writing, UNUSED void *data)
{
    return -1;
}

static bool load_credentials(SSL_CTX *context, const tls_settings *settings, fault *fault)
{
    if (!settings->certificate && !settings->key && !settings->server)
        return true;
    if (!settings->certificate || !settings->key)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "TLS needs both a certificate and its key");
    SSL_CTX_set_default_passwd_cb(context, give_no_passphrase);
    /* The key goes first, so that any mismatch shows in the last step. */
    if (SSL_CTX_use_PrivateKey_file(context, settings->key, SSL_FILETYPE_PEM) != 1)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "can't read an unencrypted PEM key from %s: %s",
                    settings->key, tls_take_error());
    if (SSL_CTX_use_certificate_chain_file(context, settings->certificate) != 1)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "can't use the certificate %s: %s", settings->certificate,
                    tls_take_error());
    if (SSL_CTX_check_private_key(context) != 1)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "the key %s does not match the certificate %s",
                    settings->key, settings->certificate);
    return true;
}

/* TS 33.210 6.2 forbids ffdhe2048. OpenSSL can take a group out of its default list only from 3.5 on. */
static bool set_groups(SSL_CTX *context)
{
    return SSL_CTX_set1_groups_list(context, "DEFAULT:-ffdhe2048") ||
           SSL_CTX_set1_groups_list(context, "X25519:P-256:X448:P-384:P-521:ffdhe3072:ffdhe4096");
}

static bool set_profile(SSL_CTX *context)
{
    SSL_CTX_set_options(context, SSL_OP_NO_COMPRESSION | SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET |
                                     SSL_OP_CIPHER_SERVER_PREFERENCE | SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_NO_AUTO_CHAIN);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_security_level(context, 2);
    return SSL_CTX_set_num_tickets(context, 0) && SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) &&
           SSL_CTX_set_cipher_list(context, tls12_ciphers) &&
           SSL_CTX_set_ciphersuites(context, tls13_ciphers) && set_groups(context);
}

static bool set_role(SSL_CTX *context, const tls_settings *settings)
{
    const slice *protocol = settings->http1 ? &alpn_http1 : &alpn_http2;
    if (!settings->server || settings->judged_by_service)
        SSL_CTX_set_cert_verify_callback(context, ask_judge, NULL);
    if (!settings->server || settings->judged_by_service || settings->client_roots)
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    if (!settings->server)
        return SSL_CTX_set_alpn_protos(context, (const unsigned char *)protocol->data,
                                       (unsigned)protocol->size) == 0;
    SSL_CTX_set_alpn_select_cb(context, select_protocol, (void *)protocol);
    return !settings->client_roots || SSL_CTX_set1_verify_cert_store(context, settings->client_roots);
}

static void release_context(void *context)
{
    SSL_CTX_free(context);
}

SSL_CTX *tls_context_create(const tls_settings *settings, arena *arena, fault *fault)
{
    pthread_once(&slots_made, make_slots);
    ERR_clear_error();
    SSL_CTX *context = SSL_CTX_new(settings->server ? TLS_server_method() : TLS_client_method());
    if (!context || !arena_defer(arena, release_context, context) || !set_profile(context) ||
        !set_role(context, settings)) {
        fault_set(fault, REASON_SYSTEM_FAILURE, "can't set up TLS: %s", tls_take_error());
        return NULL;
    }
    bool ready = load_credentials(context, settings, fault) &&
                 (!settings->key_log || open_key_log(context, settings->key_log, fault));
    ERR_clear_error();
    return ready ? context : NULL;
}

bool tls_export_key(SSL *session, const char *label, uint8_t *out, size_t size, fault *fault)
{
    if (!session)
        return FAIL(fault, REASON_NEGOTIATION_REFUSED, "keys can't be exported from a cleartext connection");
    /* RFC 7627 5.4: without it, a man in the middle can give two sessions the same keys. */
    if (SSL_version(session) < TLS1_3_VERSION && SSL_get_extms_support(session) != 1)
        return FAIL(fault, REASON_NEGOTIATION_REFUSED, "TLS 1.2 needs the extended master secret");
    if (SSL_export_keying_material(session, out, size, label, strlen(label), (const uint8_t *)"", 0, 1) != 1)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "can't export keys from TLS: %s", tls_take_error());
    return true;
}
