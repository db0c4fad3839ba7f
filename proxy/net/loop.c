#include "net/loop.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

/* Deferred work may defer more. After this many rounds the sockets get their turn. */
enum {
    ROUNDS_PER_TURN = 4
};

struct loop {
    struct event_base *base;
    list deferred;
    stock stock;
    atomic_bool stopping;

    int bell; /* an eventfd, rung when there are tasks or the loop is to stop */
    struct event bell_rung;
    pthread_mutex_t lock; /* over the tasks */
    task *first_task;
    task **last_task;
};

static bool run_tasks(loop *loop)
{
    pthread_mutex_lock(&loop->lock);
    task *first = loop->first_task;
    loop->first_task = NULL;
    loop->last_task = &loop->first_task;
    pthread_mutex_unlock(&loop->lock);

    for (task *each = first, *next; each; each = next) {
        next = each->next;
        each->run(each);
    }
    return first != NULL;
}

static void answer_bell(int bell, UNUSED short what, void *data)
{
    eventfd_t rings;
    eventfd_read(bell, &rings);
    run_tasks(data);
}

static bool run_deferred(loop *loop)
{
    if (list_is_empty(&loop->deferred))
        return false;
    list_link end_of_round;
    list_append(&loop->deferred, &end_of_round);
    for (list_link *link; (link = list_first(&loop->deferred)) != &end_of_round;) {
        deferral *due = CONTAINER_OF(link, deferral, link);
        list_remove(link);
        due->run(due);
    }
    list_remove(&end_of_round);
    return true;
}

static bool open_events(loop *loop)
{
    /* libevent ends the process if it can't have its own descriptors, so ours goes first. */
    loop->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    loop->base = loop->bell < 0 ? NULL : event_base_new();
    return loop->base &&
           event_assign(&loop->bell_rung, loop->base, loop->bell, EV_READ | EV_PERSIST, answer_bell, loop) ==
               0 &&
           event_add(&loop->bell_rung, NULL) == 0;
}

loop *loop_create(fault *fault)
{
    loop *made = calloc(1, sizeof(*made));
    if (!made) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    list_init(&made->deferred);
    pthread_mutex_init(&made->lock, NULL);
    made->last_task = &made->first_task;
    if (!open_events(made)) {
        fault_set(fault, REASON_SYSTEM_FAILURE, "can't make an event loop: %s", strerror(errno));
        loop_destroy(made);
        return NULL;
    }
    return made;
}

void loop_destroy(loop *loop)
{
    if (!loop)
        return;
    while (run_tasks(loop) || run_deferred(loop))
        continue;
    if (loop->base)
        event_base_free(loop->base);
    if (loop->bell >= 0)
        close(loop->bell);
    pthread_mutex_destroy(&loop->lock);
    stock_empty(&loop->stock);
    free(loop);
}

void loop_run(loop *loop)
{
    for (;;) {
        for (unsigned round = 0; round < ROUNDS_PER_TURN && run_deferred(loop); round++)
            continue;
        if (atomic_load(&loop->stopping))
            break;
        event_base_loop(loop->base, EVLOOP_ONCE | (list_is_empty(&loop->deferred) ? 0 : EVLOOP_NONBLOCK));
    }
    atomic_store(&loop->stopping, false);
}

/* Other threads ring under the lock, which loop_destroy takes, so that the bell is still there. */
void loop_stop(loop *loop)
{
    pthread_mutex_lock(&loop->lock);
    atomic_store(&loop->stopping, true);
    eventfd_write(loop->bell, 1);
    pthread_mutex_unlock(&loop->lock);
}

void loop_post(loop *loop, task *task)
{
    pthread_mutex_lock(&loop->lock);
    if (!loop->first_task)
        eventfd_write(loop->bell, 1);
    task->next = NULL;
    *loop->last_task = task;
    loop->last_task = &task->next;
    pthread_mutex_unlock(&loop->lock);
}

stock *loop_stock(loop *loop)
{
    return &loop->stock;
}

struct event_base *loop_base(loop *loop)
{
    return loop->base;
}

void loop_defer(loop *loop, deferral *deferral, void (*run)(struct deferral *deferral))
{
    deferral->run = run;
    if (!list_is_linked(&deferral->link))
        list_append(&loop->deferred, &deferral->link);
}

void deferral_cancel(deferral *deferral)
{
    list_remove(&deferral->link);
}

uint64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void expire(UNUSED int descriptor, UNUSED short what, void *data)
{
    timer *due = data;
    due->assigned = false;
    due->expired(due->data);
}

void timer_start(timer *timer, loop *loop, uint64_t milliseconds, void (*expired)(void *data), void *data)
{
    timer_stop(timer);
    timer->expired = expired;
    timer->data = data;
    timer->assigned = true;
    struct timeval delay = {(time_t)(milliseconds / 1000), (suseconds_t)(milliseconds % 1000 * 1000)};
    evtimer_assign(&timer->event, loop->base, expire, timer);
    evtimer_add(&timer->event, &delay);
}

void timer_stop(timer *timer)
{
    if (timer->assigned)
        evtimer_del(&timer->event);
    timer->assigned = false;
}

bool timer_is_running(const timer *timer)
{
    return timer->assigned;
}
