#include <pthread.h>

#include "waiting.h"

enum {
    TASKS = 10000
};

typedef struct {
    task task;
    size_t *next; /* the number of the task that is due */
    size_t number;
} numbered_task;

typedef struct {
    loop *loop;
    numbered_task tasks[TASKS];
    size_t count;
    deferral deferral;
} bench;

static int open_bench(void **state)
{
    fault failure;
    bench *made = *state = test_calloc(1, sizeof(bench));
    made->loop = loop_create(&failure);
    return made->loop ? 0 : -1;
}

static int close_bench(void **state)
{
    bench *used = *state;
    loop_destroy(used->loop);
    test_free(used);
    return 0;
}

static void run_in_order(task *due)
{
    numbered_task *numbered = CONTAINER_OF(due, numbered_task, task);
    assert_int_equal((*numbered->next)++, numbered->number);
}

static void *post_all_and_stop(void *data)
{
    bench *shared = data;
    for (size_t i = 0; i < TASKS; i++) {
        shared->tasks[i] = (numbered_task){{run_in_order}, &shared->count, i};
        loop_post(shared->loop, &shared->tasks[i].task);
    }
    loop_stop(shared->loop);
    return NULL;
}

static void tasks_from_another_thread_all_run_in_order(void **state)
{
    bench *shared = *state;
    pthread_t poster;
    assert_int_equal(pthread_create(&poster, NULL, post_all_and_stop, shared), 0);
    loop_run(shared->loop);
    pthread_join(poster, NULL);
    loop_destroy(shared->loop);
    shared->loop = NULL;
    assert_int_equal(shared->count, TASKS);
}

static void count(void *data)
{
    ((bench *)data)->count++;
}

static void a_timer_fires_once_for_its_last_start(void **state)
{
    bench *own = *state;
    timer restarted = {0};
    timer stopped = {0};
    timer_start(&stopped, own->loop, 0, count, own);
    timer_stop(&stopped);
    timer_start(&restarted, own->loop, 3600000, count, own);
    timer_start(&restarted, own->loop, 1, count, own);
    assert_true(timer_is_running(&restarted));
    RUN_UNTIL(own->loop, !timer_is_running(&restarted));
    assert_int_equal(own->count, 1);
}

static void defer_again(deferral *due)
{
    bench *own = CONTAINER_OF(due, bench, deferral);
    own->count++;
    loop_defer(own->loop, due, defer_again);
}

static void endless_deferring_starves_no_timer(void **state)
{
    bench *own = *state;
    loop_defer(own->loop, &own->deferral, defer_again);
    run_for(own->loop, 1);
    size_t runs = own->count;
    assert_true(runs > 1);
    deferral_cancel(&own->deferral);
    run_for(own->loop, 1);
    assert_int_equal(own->count, runs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(tasks_from_another_thread_all_run_in_order, open_bench, close_bench),
        cmocka_unit_test_setup_teardown(a_timer_fires_once_for_its_last_start, open_bench, close_bench),
        cmocka_unit_test_setup_teardown(endless_deferring_starves_no_timer, open_bench, close_bench),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
