#include "runtime/service.h"

#include <stdlib.h>

static void wake_workers(hub_watcher *watcher)
{
    service *self = CONTAINER_OF(watcher, service, watcher);
    for (size_t i = 0; i < self->worker_count; i++)
        worker_wake(self->workers[i]);
}

static bool open_control(service *service, config *config, fault *fault)
{
    relay_shared *shared = &service->shared;
    shared->budget = &service->budget;
    shared->hub = hub_create();
    shared->metrics = metrics_create(&service->budget);
    shared->telescope = telescope_create();
    shared->screening = screening_memory_create();
    if (!shared->hub || !shared->metrics || !shared->telescope || !shared->screening)
        return FAIL_MEMORY(fault);
    service->watcher.changed = wake_workers;
    hub_watch(shared->hub, &service->watcher);
    service->control = loop_create(fault);
    if (!service->control)
        return false;
    service->catalog = catalog_open(service->control, shared->hub, config, fault);
    if (!service->catalog)
        return false;
    shared->n32c = n32c_create(service->control, shared->hub, shared->metrics, fault);
    if (!shared->n32c || !service_apply(service, config, fault))
        return false;
    shared->nrf = nrf_create(service->control, shared->hub, fault);
    if (!shared->nrf)
        return false;
    service->follower = follower_open(service->control, shared->hub, fault);
    return service->follower != NULL;
}

static bool start_workers(service *service, size_t count, fault *fault)
{
    service->workers = calloc(count, sizeof(worker *));
    if (!service->workers)
        return FAIL_MEMORY(fault);
    while (service->worker_count < count) {
        worker *started = worker_start(&service->shared, service->worker_count, fault);
        if (!started)
            return false;
        service->workers[service->worker_count++] = started;
    }
    return true;
}

static void accepted(int descriptor, void *data)
{
    service_door *at = data;
    worker_give(at->service->workers[at->accepted++ % at->service->worker_count], at->door, descriptor);
}

static bool open_door(service *service, door door, const char *key, const address *at, fault *fault)
{
    if (!address_is_set(at))
        return true;
    service_door *opened = &service->doors[door];
    *opened = (service_door){.service = service, .door = door};
    opened->listener = listener_open(service->control, at, accepted, opened, fault);
    if (!opened->listener)
        fault_prefix(fault, "%s: ", key);
    return opened->listener != NULL;
}

static void close_doors(service *service)
{
    for (door each = 0; each < DOOR_COUNT; each++) {
        if (service->doors[each].listener)
            listener_close(service->doors[each].listener);
        service->doors[each].listener = NULL;
    }
}

static bool reload_for_admin(void *data, fault *fault)
{
    return service_reload(data, fault);
}

static bool is_ready(void *data)
{
    return ((const service *)data)->phase == PHASE_SERVING;
}

static bool open_admin(service *service, const config *config, fault *fault)
{
    if (!address_is_set(&config->admin.listen))
        return true;
    admin_subjects subjects = {
        .control = service->control,
        .hub = service->shared.hub,
        .catalog = service->catalog,
        .n32c = service->shared.n32c,
        .nrf = service->shared.nrf,
        .metrics = service->shared.metrics,
        .reload = reload_for_admin,
        .is_ready = is_ready,
        .data = service,
    };
    service->admin = admin_open(&subjects, config, fault);
    return service->admin != NULL;
}

bool service_open(service *service, const char *config_path, fault *fault)
{
    service->config_path = config_path;
    config *config = config_load(config_path, fault);
    if (!config)
        return false;
    log_configure(config->log.level, config->log.format);
    bool done = open_control(service, config, fault) && start_workers(service, config->workers, fault) &&
                open_door(service, DOOR_SBI, "sbi.listen", &config->sbi.listen, fault) &&
                open_door(service, DOOR_N32, "n32.listen", &config->n32.listen, fault) &&
                open_door(service, DOOR_N32F, "n32.n32f_listen", &config->n32.n32f_listen, fault) &&
                open_admin(service, config, fault);
    if (done) {
        service->phase = PHASE_SERVING;
        LOG(LOG_INFO, "ready", LOG_STRING("version", SEPP_VERSION), LOG_STRING("fqdn", config->fqdn),
            LOG_STRING("sbi", address_format(&config->sbi.listen).text),
            LOG_STRING("n32", address_format(&config->n32.listen).text),
            LOG_NUMBER("peers", config->peer_count), LOG_NUMBER("workers", config->workers));
    }
    config_release(config);
    return done;
}

static void stop_loop(void *data)
{
    service *self = data;
    if (self->phase == PHASE_LEAVING)
        loop_stop(self->control);
}

static void await_nrf(void *data)
{
    service *self = data;
    if (self->phase == PHASE_LEAVING)
        nrf_when_left(self->shared.nrf, stop_loop, self);
}

static void take_leave(void *data)
{
    service *self = data;
    if (self->phase != PHASE_DRAINING)
        return;
    if (self->workers_draining)
        LOG(LOG_WARNING, "requests still under way at the end of limits.drain_timeout");
    self->phase = PHASE_LEAVING;
    timer_stop(&self->drain_deadline);
    n32c_end_all(self->shared.n32c, await_nrf, self);
}

static void worker_drained(void *data)
{
    service *self = data;
    if (--self->workers_draining == 0)
        take_leave(self);
}

void service_shut_down(service *service)
{
    if (service->phase != PHASE_SERVING) {
        loop_stop(service->control);
        return;
    }
    LOG(LOG_INFO, "draining");
    service->phase = PHASE_DRAINING;
    nrf_leave(service->shared.nrf);
    close_doors(service);
    service->workers_draining = service->worker_count;
    timer_start(&service->drain_deadline, service->control,
                hub_current(service->shared.hub)->config->limits.drain_timeout, take_leave, service);
    for (size_t i = 0; i < service->worker_count; i++)
        worker_drain(service->workers[i], service->control, worker_drained, service);
}

typedef struct {
    task task;
    loop *loop;
    bool reached;
} marker;

static void reach_marker(task *task)
{
    marker *self = CONTAINER_OF(task, marker, task);
    self->reached = true;
    loop_stop(self->loop);
}

static void run_posted_tasks(loop *loop)
{
    marker last = {{reach_marker}, loop, false};
    loop_post(loop, &last.task);
    while (!last.reached)
        loop_run(loop);
}

/* Workers and N32-c post tasks to each other's loops, so all three outlast the last task. */
void service_close(service *service)
{
    relay_shared *shared = &service->shared;
    service->phase = PHASE_STARTING;
    timer_stop(&service->drain_deadline);
    close_doors(service);
    if (service->admin)
        admin_close(service->admin);
    for (size_t i = 0; i < service->worker_count; i++)
        worker_stop(service->workers[i]);
    if (service->worker_count)
        run_posted_tasks(service->control);
    follower_close(service->follower);
    if (shared->nrf)
        nrf_destroy(shared->nrf);
    if (shared->n32c)
        n32c_destroy(shared->n32c);
    if (service->catalog)
        catalog_close(service->catalog);
    for (size_t i = 0; i < service->worker_count; i++)
        worker_destroy(service->workers[i]);
    free(service->workers);
    if (service->control)
        loop_destroy(service->control);
    hub_destroy(shared->hub);
    telescope_destroy(shared->telescope);
    screening_memory_destroy(shared->screening);
    metrics_destroy(shared->metrics);
}
