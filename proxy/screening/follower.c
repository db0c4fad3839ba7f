#include "screening/follower.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/file.h"

enum {
    RETRY_MILLISECONDS = 500,
    PAUSE_MILLISECONDS = 20,
    TIMEOUT_MILLISECONDS = 30000, /* the registry answers within 20 seconds */
    LARGEST_LIST = 16 << 20
};

struct follower {
    loop *control;
    hub *hub;
    hub_watcher watcher;
    config *config; /* that the present request is made under */
    http_client *client;
    arena *arena; /* of the present request */
    message request;
    http_call call;
    timer timer;
    bool is_current; /* the registry's last answer is in force and on disk */
    bool has_complained;
};

static void ask(void *data);

static const char *list_path(const follower *self)
{
    return arena_format(self->arena, "%s/withdrawals.jws", self->config->state_dir);
}

static bool publish(follower *self, slice text, const jws_key_list *issuers, fault *fault)
{
    withdrawals *list =
        withdrawals_read(text, issuers, (slice){0}, hub_current(self->hub)->withdrawals, fault);
    if (!list)
        return false;
    if (!hub_current(self->hub)->withdrawals ||
        withdrawals_serial(list) > withdrawals_serial(hub_current(self->hub)->withdrawals)) {
        hub_publish(self->hub, (snapshot){.withdrawals = list});
        LOG(LOG_INFO, "withdrawals in force", LOG_NUMBER("serial", withdrawals_serial(list)));
    }
    withdrawals_release(list);
    return true;
}

static void retry(follower *self, const fault *fault)
{
    if (!self->has_complained)
        LOG(LOG_WARNING, "cannot follow the registry's withdrawals", LOG_STRING("cause", fault->detail));
    self->has_complained = true;
    self->is_current = false;
    timer_start(&self->timer, self->control, RETRY_MILLISECONDS, ask, self);
}

static bool take_answer(follower *self, const message *response, fault *fault)
{
    if (response->status == 204 && self->is_current)
        return true;
    if (response->status != 200)
        return FAIL(fault, REASON_BAD_RESPONSE, "the registry answered %u", response->status);
    const char *path = list_path(self);
    return publish(self, response->body, &self->config->tokens.keys, fault) && (path || FAIL_MEMORY(fault)) &&
           file_write(path, response->body, 0600, fault);
}

static void heard(http_call *call, const fault *failure)
{
    follower *self = CONTAINER_OF(call, follower, call);
    fault problem;
    if (failure || !take_answer(self, &call->response, &problem)) {
        retry(self, failure ? failure : &problem);
        return;
    }
    self->is_current = true;
    self->has_complained = false;
    timer_start(&self->timer, self->control, PAUSE_MILLISECONDS, ask, self);
}

static void timed_out(void *data)
{
    follower *self = data;
    http_call_cancel(&self->call);
    /* The connection may be dead without our knowing. */
    http_client_close_lane(self->client, 0);
    retry(self, &(fault){REASON_TIMED_OUT, "the registry did not answer in time"});
}

static bool send_request(follower *self, fault *fault)
{
    const config *config = self->config;
    const uri *registry = &config->tokens.registry;
    http_client_settings settings = {.limits = config->limits.http, .resolver = config->resolver};
    if (!self->client)
        self->client = http_client_create(self->control, &settings, fault);
    if (!self->client)
        return false;
    http_endpoint endpoint = {.host = registry->host, .port = registry->port};
    if (uri_is_https(registry)) {
        endpoint.tls = config->sbi.client_tls;
        endpoint.accepted[0] = (tls_identity){config->sbi.roots, registry->host, .wildcards = true};
    }
    buffer target = buffer_in(self->arena);
    slice text;
    buffer_format(&target, SLICE_FORMAT "/nregistry-grants/v1/withdrawals", SLICE_ARGS(registry->path));
    if (self->is_current)
        buffer_format(&target, "?after=%llu",
                      (unsigned long long)withdrawals_serial(hub_current(self->hub)->withdrawals));
    if (!buffer_finish(&target, &text, fault))
        return false;
    self->request = (message){SLICE("GET"), registry->scheme, registry->authority};
    message_set_target(&self->request, text);
    self->call = (http_call){&self->request, self->arena, LARGEST_LIST, heard};
    return http_call_start(self->client, &endpoint, &self->call, fault);
}

/* Ends the request under way, and takes up the newest configuration. */
static bool start_afresh(follower *self, fault *fault)
{
    config *newest = hub_current(self->hub)->config;
    http_call_cancel(&self->call);
    if (newest != self->config) {
        if (self->client)
            http_client_destroy(self->client);
        self->client = NULL;
        self->is_current = false;
        config_release(self->config);
        self->config = config_retain(newest);
    }
    arena_destroy(self->arena);
    self->arena = arena_create(ARENA_UNLIMITED, NULL);
    return self->arena || FAIL_MEMORY(fault);
}

static void ask(void *data)
{
    follower *self = data;
    fault problem;
    bool is_ready = start_afresh(self, &problem);
    if (!tokens_follow_withdrawals(&self->config->tokens))
        return;
    if (is_ready && send_request(self, &problem))
        timer_start(&self->timer, self->control, TIMEOUT_MILLISECONDS, timed_out, self);
    else
        retry(self, &problem);
}

static void hub_changed(hub_watcher *watcher)
{
    follower *self = CONTAINER_OF(watcher, follower, watcher);
    if (hub_current(self->hub)->config != self->config)
        timer_start(&self->timer, self->control, 0, ask, self);
}

/* The kept list was verified when it came, perhaps with a key that has since been replaced. */
static bool load_kept_list(follower *self, fault *fault)
{
    const char *path = list_path(self);
    slice text;
    if (!path)
        return FAIL_MEMORY(fault);
    if (access(path, F_OK) != 0)
        return true;
    if (!file_read(path, self->arena, &text, fault))
        return false;
    return publish(self, text, NULL, fault) ||
           FAIL(fault, fault->reason, "%s is damaged; remove it to fetch the list again: %s", path,
                fault->detail);
}

follower *follower_open(loop *control, hub *hub, fault *fault)
{
    follower *self = calloc(1, sizeof(*self));
    if (!self) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *self = (follower){.control = control, .hub = hub, .watcher.changed = hub_changed};
    if (!start_afresh(self, fault) || !load_kept_list(self, fault)) {
        follower_close(self);
        return NULL;
    }
    hub_watch(hub, &self->watcher);
    ask(self);
    return self;
}

void follower_close(follower *follower)
{
    if (!follower)
        return;
    hub_unwatch(follower->hub, &follower->watcher);
    timer_stop(&follower->timer);
    http_call_cancel(&follower->call);
    if (follower->client)
        http_client_destroy(follower->client);
    arena_destroy(follower->arena);
    config_release(follower->config);
    free(follower);
}
