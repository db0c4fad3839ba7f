#include "store/postgres_thread.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct postgres_thread {
    const char *uri;
    PGconn *session;
    postgres_listener listener;
    pthread_t thread;
    bool running;
    /* Not loop_post: a posted task can't be taken back when the store closes. */
    int to_thread, to_loop;
    struct event *news;
    postgres_exchange *_Atomic waiting;
    atomic_bool performed, notified, stopping;
};

static void tell_loop(postgres_thread *thread, atomic_bool *news)
{
    atomic_store(news, true);
    eventfd_write(thread->to_loop, 1);
}

static void take_notifications(postgres_thread *thread)
{
    bool notified = false;
    if (!PQconsumeInput(thread->session)) {
        PQfinish(thread->session);
        thread->session = NULL;
        notified = true;
    }
    for (PGnotify *notice; thread->session && (notice = PQnotifies(thread->session)); PQfreemem(notice))
        notified = true;
    if (notified)
        tell_loop(thread, &thread->notified);
}

static void *serve(void *data)
{
    postgres_thread *thread = data;
    for (;;) {
        bool stopping = atomic_load(&thread->stopping);
        postgres_exchange *exchange = atomic_exchange(&thread->waiting, NULL);
        if (exchange) {
            postgres_perform(&thread->session, thread->uri, exchange);
            tell_loop(thread, &thread->performed);
        }
        if (stopping)
            return NULL;
        if (thread->session)
            take_notifications(thread);
        struct pollfd watched[] = {{thread->to_thread, POLLIN}, {PQsocket(thread->session), POLLIN}};
        poll(watched, COUNT_OF(watched), -1);
        eventfd_t count;
        eventfd_read(thread->to_thread, &count);
    }
}

static void take_news(int descriptor, UNUSED short events, void *data)
{
    postgres_thread *thread = data;
    eventfd_t count;
    eventfd_read(descriptor, &count);
    if (atomic_exchange(&thread->performed, false))
        thread->listener.performed(thread->listener.data);
    if (atomic_exchange(&thread->notified, false))
        thread->listener.notified(thread->listener.data);
}

postgres_thread *postgres_thread_start(loop *loop, const char *uri, PGconn *session,
                                       const postgres_listener *listener, fault *fault)
{
    postgres_thread *thread = calloc(1, sizeof(*thread));
    if (!thread) {
        PQfinish(session);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    thread->uri = uri;
    thread->session = session;
    thread->listener = *listener;
    thread->to_thread = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    thread->to_loop = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (thread->to_thread >= 0 && thread->to_loop >= 0)
        thread->news = event_new(loop_base(loop), thread->to_loop, EV_READ | EV_PERSIST, take_news, thread);
    thread->running = thread->news && event_add(thread->news, NULL) == 0 &&
                      pthread_create(&thread->thread, NULL, serve, thread) == 0;
    if (thread->running)
        return thread;
    postgres_thread_stop(thread);
    fault_set(fault, REASON_SYSTEM_FAILURE, "cannot start the thread for PostgreSQL");
    return NULL;
}

void postgres_thread_stop(postgres_thread *thread)
{
    if (!thread)
        return;
    if (thread->running) {
        atomic_store(&thread->stopping, true);
        eventfd_write(thread->to_thread, 1);
        pthread_join(thread->thread, NULL);
    }
    if (thread->news)
        event_free(thread->news);
    if (thread->to_thread >= 0)
        close(thread->to_thread);
    if (thread->to_loop >= 0)
        close(thread->to_loop);
    PQfinish(thread->session);
    free(thread);
}

void postgres_thread_perform(postgres_thread *thread, postgres_exchange *exchange)
{
    atomic_store(&thread->waiting, exchange);
    eventfd_write(thread->to_thread, 1);
}
