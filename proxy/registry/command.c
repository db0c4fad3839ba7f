/* sepp registry */
#include <signal.h>

#include "cli/cli.h"
#include "net/listener.h"
#include "registry/registry.h"

typedef struct {
    registry registry;
    listener *listener;
    timer drain_deadline;
    struct event *signals[3];
} process;

static void stop(void *data)
{
    loop_stop(data);
}

static void signalled(evutil_socket_t number, short events UNUSED, void *data)
{
    process *self = data;
    registry *registry = &self->registry;
    if (number == SIGHUP) {
        LOG(LOG_WARNING, "the registry reads its configuration only when it starts");
    } else if (registry->is_draining) {
        loop_stop(registry->loop);
    } else {
        registry->is_draining = true;
        listener_close(self->listener);
        self->listener = NULL;
        changes_wake(registry);
        timer_start(&self->drain_deadline, registry->loop, registry->config->limits.drain_timeout, stop,
                    registry->loop);
        http_server_drain(registry->server, stop, registry->loop);
    }
}

static bool listen_for_signals(process *self, fault *fault)
{
    static const int NUMBERS[COUNT_OF(self->signals)] = {SIGHUP, SIGTERM, SIGINT};
    signal(SIGXFSZ, SIG_IGN); /* a write past a file size limit then fails like one to a full disk */
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++) {
        self->signals[i] = evsignal_new(loop_base(self->registry.loop), NUMBERS[i], signalled, self);
        if (!self->signals[i] || event_add(self->signals[i], NULL) != 0)
            return FAIL(fault, REASON_SYSTEM_FAILURE, "cannot listen for signals");
    }
    return true;
}

static bool open_state(registry *self, fault *fault)
{
    uint8_t key[GRANT_KEY_SIZE];
    self->store = store_open(self->loop, &(store_settings){.folder = self->config->state_dir}, fault);
    if (!self->store || !changes_load(self, fault) ||
        !registry_settings_find_root_key(&self->settings, fault) ||
        !grant_derive(self->settings.keys.root_key, &SLICE("notification"), 1, key, fault))
        return false;
    self->callback_key = jws_key_from_secret((slice){(char *)key, sizeof(key)}, self->config->arena, fault);
    OPENSSL_cleanse(key, sizeof(key));
    return self->callback_key != NULL;
}

static void adopt(int descriptor, void *server)
{
    http_server_adopt(server, descriptor);
}

static bool open_process(process *self, const char *path, fault *fault)
{
    registry *registry = &self->registry;
    if (!registry_settings_load(path, &registry->settings, fault))
        return false;
    const config *config = registry->config = registry->settings.common;
    log_configure(config->log.level, config->log.format);
    registry->budget.limit = config->limits.buffered;
    registry->loop = loop_create(fault);
    if (!registry->loop || !listen_for_signals(self, fault) || !open_state(registry, fault))
        return false;
    http_server_settings inward = {config->server_name, config->sbi.server_tls, config->limits.http,
                                   &registry->budget};
    registry->client = http_client_create(
        registry->loop, &(http_client_settings){.limits = config->limits.http, .resolver = config->resolver},
        fault);
    if (registry->client)
        registry->server = http_server_create(
            registry->loop, &(http_service){.handle = registry_start, .data = registry}, &inward, fault);
    if (registry->server)
        self->listener = listener_open(registry->loop, &config->sbi.listen, adopt, registry->server, fault);
    return self->listener != NULL;
}

static void close_process(process *self)
{
    registry *registry = &self->registry;
    timer_stop(&self->drain_deadline);
    if (self->listener)
        listener_close(self->listener);
    store_close(registry->store);
    LIST_FOR_EACH(link, &registry->calls)
        registry_cancel(CONTAINER_OF(link, registry_call, link));
    if (registry->server)
        http_server_destroy(registry->server);
    if (registry->client)
        http_client_destroy(registry->client);
    for (size_t i = 0; i < COUNT_OF(self->signals); i++)
        if (self->signals[i])
            event_free(self->signals[i]);
    if (registry->loop)
        loop_destroy(registry->loop);
    config_release(registry->settings.common);
}

static int run(const cli_arguments *arguments)
{
    process self = {0};
    fault problem;
    list_init(&self.registry.calls);
    bool opened = open_process(&self, cli_value(arguments, "config"), &problem);
    if (opened) {
        LOG(LOG_INFO, "ready", LOG_STRING("version", SEPP_VERSION),
            LOG_STRING("fqdn", self.registry.config->fqdn),
            LOG_STRING("sbi", address_format(listener_address(self.listener)).text));
        loop_run(self.registry.loop);
    }
    close_process(&self);
    return opened ? EXIT_OK : cli_fail(&problem);
}

const command command_registry = {
    .name = "registry",
    .summary = "Stand in front of an NRF, and add policies, grants and tokens.",
    .description = "SIGTERM and SIGINT finish the requests under way, then exit.",
    .options = (const cli_option[]){{"config", 'c', "FILE", "The registry's configuration", true}, {0}},
    .run = run,
};
