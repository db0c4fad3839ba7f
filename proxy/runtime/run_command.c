/* sepp run */
#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>

#include "cli/cli.h"
#include "runtime/service.h"
#include "runtime/supervisor.h"

static const int handled_signals[] = {SIGHUP, SIGTERM, SIGINT};

static void tune_process(void)
{
    struct rlimit descriptors;
    if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
        descriptors.rlim_cur = descriptors.rlim_max;
        setrlimit(RLIMIT_NOFILE, &descriptors);
    }
    signal(SIGXFSZ, SIG_IGN); /* a write past a file size limit then fails like one to a full disk */
#ifdef __GLIBC__
    /* Arenas come and go in bursts. Without this, the heap shrinks and grows again with each burst. */
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
}

/* Signals wait until the loop can take them, so that an early one does not kill the process. */
static void mask_signals(int how)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaddset(&set, handled_signals[i]);
    pthread_sigmask(how, &set, NULL);
}

static void signalled(evutil_socket_t number, short events UNUSED, void *data)
{
    fault problem;
    if (number != SIGHUP)
        service_shut_down(data);
    else if (!service_reload(data, &problem))
        return; /* logged already */
}

static bool serve(service *service, fault *fault)
{
    struct event events[COUNT_OF(handled_signals)];
    bool listening = true;
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        evsignal_assign(&events[i], loop_base(service->control), handled_signals[i], signalled, service);
        listening &= event_add(&events[i], NULL) == 0;
    }
    if (listening) {
        mask_signals(SIG_UNBLOCK);
        supervisor_notify("READY=1");
        loop_run(service->control);
        mask_signals(SIG_BLOCK);
    }
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_del(&events[i]);
    return listening || FAIL(fault, REASON_SYSTEM_FAILURE, "cannot listen for signals");
}

static int run(const cli_arguments *arguments)
{
    tune_process();
    mask_signals(SIG_BLOCK);
    service sepp = {0};
    fault problem;
    bool done = service_open(&sepp, cli_value(arguments, "config"), &problem) && serve(&sepp, &problem);
    service_close(&sepp);
    if (!done && !log_is_json())
        return cli_fail(&problem);
    if (!done) {
        LOG(LOG_ERROR, "cannot start", LOG_STRING("cause", problem.detail));
        return EXIT_FAILED;
    }
    LOG(LOG_INFO, "stopped");
    return EXIT_OK;
}

const command command_run = {
    .name = "run",
    .summary = "Run the SEPP.",
    .description =
        "SIGHUP reloads the configuration. SIGTERM and SIGINT finish the requests under way, then exit.",
    .options = (const cli_option[]){{"config", 'c', "FILE", "The configuration", true}, {0}},
    .run = run,
};
