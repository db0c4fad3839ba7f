#include "admin/server.h"

#include <event2/bufferevent.h>
#include <event2/bufferevent_ssl.h>
#include <event2/listener.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_CONNECTIONS = 64,
    LARGEST_HEADERS = 32 << 10,
    /* Past this evhttp answers by itself, in HTML. Routes have a lower limit, with a proper error. */
    LARGEST_BODY_READ = 8 << 20,
    REQUEST_MILLISECONDS = 30000,
    RESUME_MILLISECONDS = 1000,
};

struct admin_server {
    loop *loop;
    struct evhttp *http;
    struct evconnlistener *listener;
    SSL_CTX *tls;
    void (*handle)(struct evhttp_request *request, void *data);
    void *data;
    list connections; /* the one that has gone longest without a request first */
    size_t connection_count;
    timer resume;
};

typedef struct {
    list_link link;
    admin_server *server;
    struct bufferevent *stream;     /* we hold a reference until `http` is known */
    struct evhttp_connection *http; /* NULL for the rest of the turn in which it was accepted */
    timer deadline;
} connection;

static void forget(connection *connection)
{
    if (!connection->http)
        bufferevent_decref(connection->stream);
    list_remove(&connection->link);
    timer_stop(&connection->deadline);
    connection->server->connection_count--;
    free(connection);
}

static void on_closed(UNUSED struct evhttp_connection *http, void *data)
{
    forget(data);
}

/* evhttp then closes it as it does any other, and keeps alive a request that still awaits its reply. */
static void hang_up(void *data)
{
    connection *connection = data;
    bufferevent_trigger_event(connection->stream, BEV_EVENT_READING | BEV_EVENT_EOF, 0);
}

/* evhttp 2.1 shows a connection only with its first whole request. Before that it can be had as the argument
 * of the stream's callbacks, which is NULL again once the connection is gone. */
static void attach(void *data)
{
    connection *fresh = data;
    admin_server *server = fresh->server;
    void *http;
    bufferevent_getcb(fresh->stream, NULL, NULL, NULL, &http);
    if (!http) {
        forget(fresh);
        return;
    }
    fresh->http = http;
    bufferevent_decref(fresh->stream);
    evhttp_connection_set_closecb(http, on_closed, fresh);
    timer_start(&fresh->deadline, server->loop, REQUEST_MILLISECONDS, hang_up, fresh);
    connection *oldest = CONTAINER_OF(list_first(&server->connections), connection, link);
    if (server->connection_count > MOST_CONNECTIONS && oldest->http)
        hang_up(oldest);
}

static struct bufferevent *open_stream(struct event_base *base, SSL_CTX *tls)
{
    if (!tls)
        return bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
    SSL *session = SSL_new(tls);
    if (!session)
        return NULL;
    SSL_set_read_ahead(session, false); /* bufferevents would overlook the records that it holds back */
    return bufferevent_openssl_socket_new(base, -1, session, BUFFEREVENT_SSL_ACCEPTING,
                                          BEV_OPT_CLOSE_ON_FREE);
}

/* After NULL, evhttp goes on in cleartext. on_request does not serve such a connection. */
static struct bufferevent *on_accepted(struct event_base *base, void *data)
{
    admin_server *server = data;
    connection *fresh = calloc(1, sizeof(*fresh));
    struct bufferevent *stream = fresh ? open_stream(base, server->tls) : NULL;
    if (!stream) {
        free(fresh);
        return NULL;
    }
    fresh->server = server;
    fresh->stream = stream;
    bufferevent_incref(stream);
    list_append(&server->connections, &fresh->link);
    server->connection_count++;
    timer_start(&fresh->deadline, server->loop, 0, attach, fresh);
    return stream;
}

static struct bufferevent *stream_of(struct evhttp_request *request)
{
    return evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
}

static void on_request(struct evhttp_request *request, void *data)
{
    admin_server *server = data;
    LIST_FOR_EACH(link, &server->connections) {
        connection *known = CONTAINER_OF(link, connection, link);
        if (known->stream != stream_of(request))
            continue;
        list_remove(link);
        list_append(&server->connections, link);
        if (known->http)
            timer_start(&known->deadline, server->loop, REQUEST_MILLISECONDS, hang_up, known);
        server->handle(request, server->data);
        return;
    }
    shutdown(bufferevent_getfd(stream_of(request)), SHUT_RDWR);
    evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
}

/* Accepting would spin while descriptors are used up. The callback's argument is evhttp's, not ours, so
 * resuming is left to a timer that runs all the time. */
static void pause_accepting(struct evconnlistener *listener, UNUSED void *data)
{
    evconnlistener_disable(listener);
}

static void resume_accepting(void *data)
{
    admin_server *server = data;
    evconnlistener_enable(server->listener);
    timer_start(&server->resume, server->loop, RESUME_MILLISECONDS, resume_accepting, server);
}

static bool start_listening(admin_server *server, const address *at, fault *fault)
{
    int descriptor = listener_bind(at, fault);
    if (descriptor < 0)
        return false;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct evhttp_bound_socket *bound = evhttp_accept_socket_with_handle(server->http, descriptor);
    if (!bound) {
        close(descriptor);
        return FAIL_MEMORY(fault);
    }
    server->listener = evhttp_bound_socket_get_listener(bound);
    evconnlistener_set_error_cb(server->listener, pause_accepting);
    resume_accepting(server);
    return true;
}

admin_server *admin_server_open(loop *loop, const address *at, SSL_CTX *tls,
                                void (*handle)(struct evhttp_request *request, void *data), void *data,
                                fault *fault)
{
    admin_server *server = calloc(1, sizeof(*server));
    struct evhttp *http = server ? evhttp_new(loop_base(loop)) : NULL;
    if (!http) {
        free(server);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *server = (admin_server){.loop = loop, .http = http, .handle = handle, .data = data};
    list_init(&server->connections);
    admin_server_replace_tls(server, tls);
    evhttp_set_allowed_methods(http, UINT16_MAX);
    evhttp_set_max_headers_size(http, LARGEST_HEADERS);
    evhttp_set_max_body_size(http, LARGEST_BODY_READ);
    evhttp_set_flags(http, EVHTTP_SERVER_LINGERING_CLOSE);
    evhttp_set_default_content_type(http, NULL);
    evhttp_set_bevcb(http, on_accepted, server);
    evhttp_set_gencb(http, on_request, server);
    if (start_listening(server, at, fault))
        return server;
    admin_server_close(server);
    return NULL;
}

void admin_server_close(admin_server *server)
{
    if (!server)
        return;
    evhttp_free(server->http);
    LIST_FOR_EACH(link, &server->connections)
        forget(CONTAINER_OF(link, connection, link));
    timer_stop(&server->resume);
    SSL_CTX_free(server->tls);
    free(server);
}

void admin_server_replace_tls(admin_server *server, SSL_CTX *tls)
{
    if (tls)
        SSL_CTX_up_ref(tls);
    SSL_CTX_free(server->tls);
    server->tls = tls;
}

X509 *admin_server_client_certificate(struct evhttp_request *request)
{
    SSL *session = bufferevent_openssl_get_ssl(stream_of(request));
    return session && SSL_get_verify_result(session) == X509_V_OK ? SSL_get0_peer_certificate(session) : NULL;
}
