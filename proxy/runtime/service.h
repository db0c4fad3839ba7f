/* The running SEPP: the control loop and all that hangs on it. */
#pragma once

#include "admin/admin.h"
#include "net/listener.h"
#include "runtime/worker.h"
#include "screening/follower.h"

typedef enum {
    PHASE_STARTING,
    PHASE_SERVING,
    PHASE_DRAINING,
    PHASE_LEAVING
} service_phase;

typedef struct service service;

typedef struct {
    service *service;
    door door;
    listener *listener;
    size_t accepted; /* connections go to the workers in turn */
} service_door;

struct service {
    const char *config_path;
    service_phase phase;
    loop *control;
    arena_budget budget;
    relay_shared shared;
    hub_watcher watcher;
    catalog *catalog;
    admin *admin;
    follower *follower;
    worker **workers;
    size_t worker_count;
    service_door doors[DOOR_COUNT];
    size_t workers_draining;
    timer drain_deadline;
};

/* Brings up a service that is all zeroes. Close it whether or not this succeeds. */
MUST_USE bool service_open(service *service, const char *config_path, fault *fault);
void service_close(service *service);

/* Reads the configuration again and swaps it in, all or nothing. Logs and counts the outcome. */
MUST_USE bool service_reload(service *service, fault *fault);

/* Puts `config` in force, with its policies and peers. On failure nothing changes. */
MUST_USE bool service_apply(service *service, config *config, fault *fault);

/* Stops listening, finishes the requests under way, takes leave of the peers and stops the control loop.
 * Called a second time, it stops the loop at once. */
void service_shut_down(service *service);
