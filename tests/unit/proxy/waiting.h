/* Running a loop until something has happened. */
#pragma once

#include "net/loop.h"
#include "unit.h"

static inline void stop_loop(void *data)
{
    loop_stop(data);
}

static inline void run_for(loop *loop, uint64_t milliseconds)
{
    timer end = {0};
    timer_start(&end, loop, milliseconds, stop_loop, loop);
    loop_run(loop);
    timer_stop(&end);
}

static inline void run_before(loop *loop, uint64_t deadline, const char *awaited)
{
    if (clock_now() > deadline)
        fail_msg("timed out waiting for %s", awaited);
    run_for(loop, 0);
}

#define RUN_UNTIL(loop, condition)                                                               \
    for (uint64_t deadline_ = clock_now() + 60000 * MICROSECONDS_PER_MILLISECOND; !(condition);) \
    run_before(loop, deadline_, #condition)
