#include "runtime/worker.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct worker {
    pthread_t thread;
    loop *loop;
    relay *relay; /* NULL once stopped */
    task wake;
    atomic_bool wake_is_posted;
    task drain, report_drained;
    loop *control;
    void (*drained)(void *data);
    void *drained_data;
};

typedef struct {
    task task;
    worker *worker;
    door door;
    int descriptor;
} handover;

static void *run_thread(void *data)
{
    loop_run(((worker *)data)->loop);
    return NULL;
}

static bool start_thread(worker *worker, size_t number, fault *fault)
{
    /* The thread inherits the mask, which leaves all signals to the control loop. */
    sigset_t all;
    sigset_t previous;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &previous);
    int error = pthread_create(&worker->thread, NULL, run_thread, worker);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (error)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot start a worker: %s", strerror(error));
    char name[16];
    snprintf(name, sizeof(name), "worker-%u", (unsigned)(uint16_t)number);
    pthread_setname_np(worker->thread, name);
    return true;
}

static void run_wake(task *task)
{
    worker *self = CONTAINER_OF(task, worker, wake);
    self->wake_is_posted = false;
    if (self->relay)
        relay_wake(self->relay);
}

worker *worker_start(const relay_shared *shared, size_t number, fault *fault)
{
    worker *made = calloc(1, sizeof(*made));
    if (!made) {
        fault_set(fault, REASON_OUT_OF_MEMORY, "out of memory");
        return NULL;
    }
    made->wake.run = run_wake;
    made->loop = loop_create(fault);
    made->relay = made->loop ? relay_create(made->loop, shared, fault) : NULL;
    if (made->relay && start_thread(made, number, fault))
        return made;
    relay_destroy(made->relay);
    worker_destroy(made);
    return NULL;
}

static void run_handover(task *task)
{
    handover *self = CONTAINER_OF(task, handover, task);
    if (self->worker->relay)
        relay_adopt(self->worker->relay, self->door, self->descriptor);
    else
        close(self->descriptor);
    free(self);
}

void worker_give(worker *worker, door door, int descriptor)
{
    handover *made = malloc(sizeof(*made));
    if (!made) {
        close(descriptor);
        return;
    }
    *made = (handover){{run_handover}, worker, door, descriptor};
    loop_post(worker->loop, &made->task);
}

void worker_wake(worker *worker)
{
    if (!atomic_exchange(&worker->wake_is_posted, true))
        loop_post(worker->loop, &worker->wake);
}

static void run_report(task *task)
{
    worker *self = CONTAINER_OF(task, worker, report_drained);
    self->drained(self->drained_data);
}

static void relay_drained(void *data)
{
    worker *self = data;
    loop_post(self->control, &self->report_drained);
}

static void run_drain(task *task)
{
    worker *self = CONTAINER_OF(task, worker, drain);
    if (self->relay)
        relay_drain(self->relay, relay_drained, self);
}

void worker_drain(worker *worker, loop *control, void (*drained)(void *data), void *data)
{
    worker->control = control;
    worker->drained = drained;
    worker->drained_data = data;
    worker->drain.run = run_drain;
    worker->report_drained.run = run_report;
    loop_post(worker->loop, &worker->drain);
}

void worker_stop(worker *worker)
{
    loop_stop(worker->loop);
    pthread_join(worker->thread, NULL);
    relay_destroy(worker->relay);
    worker->relay = NULL;
}

void worker_destroy(worker *worker)
{
    if (worker->loop)
        loop_destroy(worker->loop);
    free(worker);
}
