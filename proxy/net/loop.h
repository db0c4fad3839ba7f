/* An event loop. Each belongs to one thread; only loop_post and loop_stop may be called from others. */
#pragma once

#include <event2/event.h>
#include <event2/event_struct.h>

#include "base/fault.h"
#include "base/list.h"
#include "base/stock.h"

typedef struct loop loop;

MUST_USE loop *loop_create(fault *fault);
/* Runs the tasks that are still posted, then frees the loop. */
void loop_destroy(loop *loop);
/* Returns after loop_stop, and may be called again. */
void loop_run(loop *loop);
void loop_stop(loop *loop);
struct event_base *loop_base(loop *loop);
stock *loop_stock(loop *loop);

/* Microseconds on the monotonic clock. */
uint64_t clock_now(void);
#define MICROSECONDS_PER_MILLISECOND ((uint64_t)1000)

/* Work for a loop, embedded in whatever it is about, so that posting can't fail. */
typedef struct task {
    void (*run)(struct task *task);
    struct task *next;
} task;

/* Tasks run in the order posted. A task is not posted again before it has started to run. */
void loop_post(loop *loop, task *task);

/* Work for the end of the present turn, when every ready socket and timer has been served. */
typedef struct deferral {
    list_link link;
    void (*run)(struct deferral *deferral);
} deferral;

/* Only from the loop's own thread. Does nothing if it is deferred already. */
void loop_defer(loop *loop, deferral *deferral, void (*run)(struct deferral *deferral));
void deferral_cancel(deferral *deferral);

/* All zeroes is a stopped timer. Stop it before its memory goes. */
typedef struct timer {
    struct event event;
    bool assigned;
    void (*expired)(void *data);
    void *data;
} timer;

/* Restarts a running timer. `expired` is never called from within this call. Timers follow the kernel's
 * coarse clock, so by clock_now() they may be a tick early. */
void timer_start(timer *timer, loop *loop, uint64_t milliseconds, void (*expired)(void *data), void *data);
void timer_stop(timer *timer);
bool timer_is_running(const timer *timer);
