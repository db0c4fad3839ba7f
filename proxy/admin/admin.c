#include "admin/admin.h"

#include <event2/buffer.h>
#include <stdlib.h>

#include "admin/routes.h"
#include "admin/server.h"
#include "net/tls.h"

enum {
    LARGEST_BODY_MIB = 4,
    CERTIFICATE_NAMES = 16,
};

struct admin {
    admin_subjects subjects;
    admin_server *server;
    bool has_tls;
    admin_tokens tokens;
    list deferred_calls;
    /* Between admin_prepare and admin_adopt. */
    admin_tokens next_tokens;
    SSL_CTX *next_tls;
};

/* The common name, else the first DNS name, else NULL. */
static const char *name_certificate(X509 *certificate, arena *arena)
{
    X509_NAME *subject = X509_get_subject_name(certificate);
    X509_NAME_ENTRY *entry =
        X509_NAME_get_entry(subject, X509_NAME_get_index_by_NID(subject, NID_commonName, -1));
    unsigned char *text = NULL;
    int size = entry ? ASN1_STRING_to_UTF8(&text, X509_NAME_ENTRY_get_data(entry)) : 0;
    const char *name = size > 0 ? arena_copy(arena, (slice){(const char *)text, (size_t)size}) : NULL;
    OPENSSL_free(text);
    if (name)
        return name;
    slice names[CERTIFICATE_NAMES];
    size_t count = tls_certificate_names(certificate, arena, names, COUNT_OF(names));
    return count && count != SIZE_MAX ? arena_copy(arena, names[0]) : NULL;
}

static bool identify_sender(admin_call *call, admin_role role, fault *fault)
{
    X509 *certificate = admin_server_client_certificate(call->request);
    call->author = certificate ? name_certificate(certificate, call->arena) : NULL;
    if (!call->author)
        call->author = role == ROLE_ADMIN ? "admin" : "reader";
    char *host = NULL;
    uint16_t port;
    evhttp_connection_get_peer(evhttp_request_get_connection(call->request), &host, &port);
    call->address = arena_copy(call->arena, slice_of(host));
    return call->address || FAIL_MEMORY(fault);
}

/* A copy, since a write goes on when its sender has gone. */
static bool take_body(admin_call *call, fault *fault)
{
    struct evbuffer *input = evhttp_request_get_input_buffer(call->request);
    size_t size = evbuffer_get_length(input);
    if (size > (size_t)LARGEST_BODY_MIB << 20)
        return FAIL(fault, REASON_TOO_LARGE, "the body is larger than %d MiB", LARGEST_BODY_MIB);
    char *bytes = arena_allocate(call->arena, size + 1);
    if (!bytes)
        return FAIL_MEMORY(fault);
    evbuffer_remove(input, bytes, size);
    bytes[size] = '\0';
    call->body = (slice){bytes, size};
    return true;
}

static void handle_request(struct evhttp_request *request, void *data)
{
    admin *admin = data;
    admin_call *call = call_create(&admin->subjects, request);
    if (!call) {
        evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
        return;
    }
    admin_role role = admin_tokens_judge(&admin->tokens, call_header(call, "Authorization"));
    fault fault;
    if (!identify_sender(call, role, &fault) || !take_body(call, &fault) ||
        !routes_dispatch(call, role, &fault))
        call_refuse(call, &fault);
    if (call->deferred)
        list_append(&admin->deferred_calls, &call->link);
    else
        call_destroy(call);
}

admin *admin_open(const admin_subjects *subjects, const config *config, fault *fault)
{
    admin *admin = calloc(1, sizeof(*admin));
    if (!admin) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    admin->subjects = *subjects;
    admin->has_tls = config->admin.tls != NULL;
    list_init(&admin->deferred_calls);
    if (admin_tokens_load(config, &admin->tokens, fault))
        admin->server = admin_server_open(subjects->control, &config->admin.listen, config->admin.tls,
                                          handle_request, admin, fault);
    if (admin->server)
        return admin;
    free(admin);
    return NULL;
}

void admin_close(admin *admin)
{
    if (!admin)
        return;
    /* Each is destroyed when what it waits for is done. */
    LIST_FOR_EACH(link, &admin->deferred_calls) {
        call_refuse(CONTAINER_OF(link, admin_call, link),
                    &(fault){REASON_STORE_UNAVAILABLE, "the SEPP is stopping"});
        list_remove(link);
    }
    admin_server_close(admin->server);
    SSL_CTX_free(admin->next_tls);
    free(admin);
}

bool admin_prepare(admin *admin, const config *config, fault *fault)
{
    SSL_CTX *tls = config->admin.tls;
    if (admin->has_tls != (tls != NULL))
        return FAIL(fault, REASON_INVALID_DOCUMENT, "turning the admin API's TLS on or off needs a restart");
    if (!admin_tokens_load(config, &admin->next_tokens, fault))
        return false;
    if (tls)
        SSL_CTX_up_ref(tls);
    SSL_CTX_free(admin->next_tls);
    admin->next_tls = tls;
    return true;
}

void admin_adopt(admin *admin)
{
    admin->tokens = admin->next_tokens;
    admin_server_replace_tls(admin->server, admin->next_tls);
}
