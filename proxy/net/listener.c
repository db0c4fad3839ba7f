#include "net/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#include "observe/log.h"

enum {
    ACCEPTS_PER_TURN = 16,
    PAUSE_MILLISECONDS = 100
};

struct listener {
    loop *loop;
    int descriptor;
    address address;
    struct event readable;
    timer pause;
    bool starved; /* and the log has been told */
    void (*accepted)(int descriptor, void *data);
    void *data;
};

static bool set_option(int descriptor, int level, int name, int value)
{
    return setsockopt(descriptor, level, name, &value, sizeof(value)) == 0;
}

int listener_bind(const address *at, fault *fault)
{
    int descriptor = socket(at->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    /* Accepted sockets inherit TCP_NODELAY. */
    if (descriptor >= 0 && set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1) &&
        set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1) &&
        (at->any.sa_family != AF_INET6 || set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0)) &&
        bind(descriptor, &at->any, address_size(at)) == 0 && listen(descriptor, SOMAXCONN) == 0)
        return descriptor;
    const char *cause = strerror(errno);
    fault_set(fault, REASON_SYSTEM_FAILURE, "can't listen on %s: %s", address_format(at).text, cause);
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

static void resume(void *data)
{
    listener *paused = data;
    event_add(&paused->readable, NULL);
}

static void pause_accepting(listener *listener, int error)
{
    if (!listener->starved)
        LOG(LOG_WARNING, "can't accept connections",
            LOG_STRING("listener", address_format(&listener->address).text),
            LOG_STRING("cause", strerror(error)));
    listener->starved = true;
    event_del(&listener->readable);
    timer_start(&listener->pause, listener->loop, PAUSE_MILLISECONDS, resume, listener);
}

static void accept_some(int descriptor, UNUSED short what, void *data)
{
    listener *self = data;
    for (unsigned i = 0; i < ACCEPTS_PER_TURN; i++) {
        int accepted = accept4(descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (accepted < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                pause_accepting(self, errno);
            else
                self->starved = false;
            return;
        }
        self->accepted(accepted, self->data);
    }
}

listener *listener_open(loop *loop, const address *at, void (*accepted)(int descriptor, void *data),
                        void *data, fault *fault)
{
    int descriptor = listener_bind(at, fault);
    if (descriptor < 0)
        return NULL;
    listener *made = malloc(sizeof(*made));
    if (made) {
        *made = (listener){.loop = loop, .descriptor = descriptor, .accepted = accepted, .data = data};
        socklen_t size = sizeof(made->address);
        event_assign(&made->readable, loop_base(loop), descriptor, EV_READ | EV_PERSIST, accept_some, made);
        if (getsockname(descriptor, &made->address.any, &size) == 0 && event_add(&made->readable, NULL) == 0)
            return made;
    }
    fault_set(fault, REASON_SYSTEM_FAILURE, "can't watch the socket on %s", address_format(at).text);
    close(descriptor);
    free(made);
    return NULL;
}

const address *listener_address(const listener *listener)
{
    return &listener->address;
}

void listener_close(listener *listener)
{
    if (!listener)
        return;
    timer_stop(&listener->pause);
    event_del(&listener->readable);
    close(listener->descriptor);
    free(listener);
}
