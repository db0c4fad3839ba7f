#include "admin/client.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

#include "net/tls.h"
#include "json/json.h"

enum {
    PATIENCE_SECONDS = 10,
    READ_SIZE = 16384,
    LARGEST_REPLY = 64 << 20,
};

typedef struct {
    tls_judge judge;
    const admin_endpoint *endpoint;
    X509_STORE *roots;
    int verdict;
} server_check;

static bool fail_in_transit(fault *fault)
{
    if (errno == EAGAIN || errno == EINPROGRESS)
        return FAIL(fault, REASON_TIMED_OUT, "no answer in %d seconds", PATIENCE_SECONDS);
    return FAIL(fault, REASON_UNREACHABLE, "%s", errno ? strerror(errno) : tls_take_error());
}

static int connect_to(const uri *url, fault *fault)
{
    char host[NI_MAXHOST], port[8];
    slice_store(url->host, host, sizeof(host));
    snprintf(port, sizeof(port), "%u", url->port);
    struct addrinfo *found;
    int error = getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error) {
        fault_set(fault, REASON_UNREACHABLE, "%s", gai_strerror(error));
        return -1;
    }
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    int descriptor = -1;
    for (const struct addrinfo *each = found; each && descriptor < 0; each = each->ai_next) {
        descriptor = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (descriptor >= 0 &&
            setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)) == 0 &&
            setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) == 0 &&
            connect(descriptor, each->ai_addr, each->ai_addrlen) == 0)
            break;
        fail_in_transit(fault);
        if (descriptor >= 0)
            close(descriptor);
        descriptor = -1;
    }
    freeaddrinfo(found);
    return descriptor;
}

static int judge_server(tls_judge *judge, X509 *leaf, STACK_OF(X509) * chain)
{
    server_check *check = CONTAINER_OF(judge, server_check, judge);
    if (check->endpoint->pinned)
        check->verdict = X509_cmp(leaf, check->endpoint->pinned) == 0 ? X509_V_OK : X509_V_ERR_CERT_UNTRUSTED;
    else
        check->verdict =
            tls_verify(&(tls_identity){check->roots, check->endpoint->url.host, true}, leaf, chain, true);
    return check->verdict;
}

static bool start_tls(const admin_endpoint *endpoint, BIO **stream, arena *arena, fault *fault)
{
    server_check *check = ARENA_NEW(arena, server_check);
    if (!check)
        return FAIL_MEMORY(fault);
    *check = (server_check){.judge = {judge_server}, .endpoint = endpoint};
    if (!endpoint->pinned) {
        check->roots = tls_roots_load(endpoint->roots, NULL, arena, fault);
        if (!check->roots)
            return false;
    }
    tls_settings settings = {.http1 = true, .certificate = endpoint->certificate, .key = endpoint->key};
    SSL_CTX *context = tls_context_create(&settings, arena, fault);
    if (!context)
        return false;
    BIO *filter = BIO_new_ssl(context, true);
    if (!filter)
        return FAIL_MEMORY(fault);
    *stream = BIO_push(filter, *stream);
    SSL *session = NULL;
    BIO_get_ssl(filter, &session);
    if (!tls_set_judge(session, &check->judge))
        return FAIL_MEMORY(fault);
    errno = 0;
    if (BIO_do_handshake(filter) == 1)
        return true;
    if (check->verdict == X509_V_OK)
        return fail_in_transit(fault);
    return FAIL(fault, REASON_UNREACHABLE, "the server's certificate is refused: %s",
                X509_verify_cert_error_string(check->verdict));
}

/* HTTP/1.0, so that the reply comes unchunked and ends with the connection. */
static bool converse(const admin_endpoint *endpoint, const char *path, BIO *stream, buffer *reply,
                     fault *fault)
{
    slice prefix = endpoint->url.path;
    while (prefix.size && prefix.data[prefix.size - 1] == '/')
        prefix.size--;
    char *request = arena_format(reply->arena, "GET %.*s%s HTTP/1.0\r\nHost: %.*s\r\n%s%.*s%s\r\n",
                                 SLICE_ARGS(prefix), path, SLICE_ARGS(endpoint->url.authority),
                                 endpoint->token.size ? "Authorization: Bearer " : "",
                                 SLICE_ARGS(endpoint->token), endpoint->token.size ? "\r\n" : "");
    if (!request)
        return FAIL_MEMORY(fault);
    int size = (int)strlen(request);
    errno = 0;
    bool sent = BIO_write(stream, request, size) == size;
    OPENSSL_cleanse(request, (size_t)size);
    if (!sent)
        return fail_in_transit(fault);
    while (reply->size < LARGEST_REPLY) {
        char *at = buffer_reserve(reply, READ_SIZE);
        if (!at)
            return FAIL_MEMORY(fault);
        errno = 0;
        int count = BIO_read(stream, at, READ_SIZE);
        if (count <= 0)
            return count == 0 || reply->size || fail_in_transit(fault);
        reply->size += (size_t)count;
    }
    return FAIL(fault, REASON_TOO_LARGE, "the reply is too large");
}

static bool read_reply(slice reply, arena *arena, slice *body, fault *fault)
{
    size_t head_size = slice_find(reply, SLICE("\r\n\r\n"));
    slice line = reply;
    uint64_t status;
    if (head_size == SLICE_NOT_FOUND || !slice_starts_with(slice_cut(&line, ' '), SLICE("HTTP/1.")) ||
        !slice_to_number(slice_range(line, 0, 3), 999, &status))
        return FAIL(fault, REASON_BAD_RESPONSE,
                    "no HTTP reply; does it want https, or a client certificate?");
    *body = slice_from(reply, head_size + 4);
    if (status == 200)
        return true;
    json_document problem;
    const json_node *detail = json_scan(*body, JSON_DEFAULT_LIMITS, arena, &problem, fault)
                                  ? json_member(&problem, problem.nodes, SLICE("detail"))
                                  : NULL;
    slice text =
        detail && detail->type == JSON_STRING ? json_raw_string(&problem, detail) : SLICE("no detail");
    return FAIL(fault, REASON_BAD_RESPONSE, "status %u: " SLICE_FORMAT, (unsigned)status, SLICE_ARGS(text));
}

bool admin_client_get(const admin_endpoint *endpoint, const char *path, arena *arena, slice *body,
                      fault *fault)
{
    int descriptor = connect_to(&endpoint->url, fault);
    BIO *stream = descriptor >= 0 ? BIO_new_socket(descriptor, BIO_NOCLOSE) : NULL;
    buffer reply = buffer_in(arena);
    bool done = descriptor >= 0 && (stream || FAIL_MEMORY(fault)) &&
                (!uri_is_https(&endpoint->url) || start_tls(endpoint, &stream, arena, fault)) &&
                converse(endpoint, path, stream, &reply, fault) &&
                read_reply(buffer_slice(&reply), arena, body, fault);
    BIO_free_all(stream);
    if (descriptor >= 0)
        close(descriptor);
    if (!done)
        fault_prefix(fault, "the admin API at " SLICE_FORMAT ": ", SLICE_ARGS(endpoint->url.authority));
    return done;
}
