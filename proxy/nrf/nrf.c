/* Starting, following reloads, and leaving. */
#include <stdlib.h>

#include "nrf/internal.h"

static http_client_settings client_settings(const config *config)
{
    return (http_client_settings){.limits = config->limits.http, .resolver = config->resolver};
}

static bool same_uri(const uri *a, const uri *b)
{
    return slice_equal(a->scheme, b->scheme) && slice_equal(a->authority, b->authority) &&
           slice_equal(a->path, b->path);
}

static bool same_profile(const config *a, const config *b)
{
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    if (!scratch)
        return false;
    buffer first = buffer_in(scratch);
    buffer second = buffer_in(scratch);
    nrf_append_profile(&first, a);
    nrf_append_profile(&second, b);
    bool same = !first.failed && !second.failed && slice_equal(buffer_slice(&first), buffer_slice(&second));
    arena_destroy(scratch);
    return same;
}

/* What was learned stays in force, but the next message has it checked under the new settings. */
static void start_afresh(nrf_entry *entry)
{
    nrf_call_cancel(&entry->query);
    timer_stop(&entry->refresh);
    entry->failures = 0;
    entry->knowledge.is_failing = false;
    entry->knowledge.ask_after = 0;
}

static bool is_served(const config *config, const nrf_network *network)
{
    return network->number == NRF_OWN_NETWORK || nrf_find_partner_plmn(config, network->number, &(plmn){0});
}

/* Ends at the old NRF what `next` has no use for. */
static void wind_down(nrf *nrf, const config *next, bool same_nrf)
{
    const config *old = nrf->config;
    bool same_instance = same_nrf && strcmp(old->nrf.instance_id, next->nrf.instance_id) == 0;
    bool same_subscriptions = same_instance && next->nrf.subscribes && strcmp(old->fqdn, next->fqdn) == 0 &&
                              same_uri(&old->nrf.advertise, &next->nrf.advertise);
    if (!same_instance || !next->nrf.registers)
        nrf_registration_end(nrf);
    NRF_FOR_EACH_ENTRY(entry, nrf) {
        slice name = slice_of(entry->knowledge.key.name);
        if (!same_subscriptions)
            nrf_subscription_end(entry);
        if (!same_nrf || !slice_equal(slice_of(table_get(&old->nrf.nf_types, name)),
                                      slice_of(table_get(&next->nrf.nf_types, name))))
            start_afresh(entry);
        if (!is_served(next, entry->network))
            nrf_cache_remove(entry);
    }
}

static void follow(hub_watcher *watcher)
{
    nrf *self = CONTAINER_OF(watcher, nrf, watcher);
    config *old = self->config;
    config *next = hub_current(self->hub)->config;
    if (next == old)
        return;
    bool same_nrf = old->nrf.is_set && next->nrf.is_set && same_uri(&old->nrf.uri, &next->nrf.uri);
    wind_down(self, next, same_nrf);
    self->config = config_retain(next);
    fault failure;
    http_client_settings settings = client_settings(next);
    if (!http_client_configure(self->client, &settings, &failure))
        LOG(LOG_ERROR, "the NRF client keeps its old limits and names", LOG_STRING("cause", failure.detail));
    if (!same_nrf || !self->registration.is_registered || !same_profile(old, next))
        nrf_registration_start(self);
    config_release(old);
    nrf_cache_recompile(self);
    NRF_FOR_EACH_ENTRY(entry, self)
        nrf_subscription_start(entry);
    nrf_publish_soon(self);
}

nrf *nrf_create(loop *control, hub *hub, fault *fault)
{
    nrf *made = malloc(sizeof(*made));
    if (!made) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *made = (nrf){.control = control,
                  .hub = hub,
                  .watcher.changed = follow,
                  .config = config_retain(hub_current(hub)->config),
                  .stand_in = nrf_compile_stand_in(),
                  .next_serial = 1};
    list_init(&made->calls);
    list_init(&made->networks);
    hub_watch(hub, &made->watcher);
    http_client_settings settings = client_settings(made->config);
    made->client = http_client_create(control, &settings, fault);
    if (made->client && ((made->stand_in && nrf_publish(made)) || FAIL_MEMORY(fault))) {
        nrf_registration_start(made);
        return made;
    }
    nrf_destroy(made);
    return NULL;
}

void nrf_destroy(nrf *nrf)
{
    hub_unwatch(nrf->hub, &nrf->watcher);
    NRF_FOR_EACH_ENTRY(entry, nrf)
        nrf_cache_remove(entry);
    LIST_FOR_EACH(link, &nrf->networks)
        free(CONTAINER_OF(link, nrf_network, link));
    LIST_FOR_EACH(link, &nrf->calls)
        nrf_call_cancel(&(nrf_call *){CONTAINER_OF(link, nrf_call, link)});
    timer_stop(&nrf->registration.timer);
    timer_stop(&nrf->publication_retry);
    deferral_cancel(&nrf->publication);
    if (nrf->client)
        http_client_destroy(nrf->client);
    if (nrf->stand_in)
        policy_set_release(nrf->stand_in);
    config_release(nrf->config);
    free(nrf);
}

void nrf_leave(nrf *nrf)
{
    nrf->is_leaving = true;
    nrf_registration_end(nrf);
    NRF_FOR_EACH_ENTRY(entry, nrf)
        nrf_subscription_end(entry);
}

void nrf_check_left(nrf *nrf)
{
    if (!nrf->left)
        return;
    LIST_FOR_EACH(link, &nrf->calls)
        if (CONTAINER_OF(link, nrf_call, link)->operation != NRF_DISCOVER)
            return;
    void (*left)(void *data) = nrf->left;
    nrf->left = NULL;
    left(nrf->left_data);
}

void nrf_when_left(nrf *nrf, void (*done)(void *data), void *data)
{
    nrf->left = done;
    nrf->left_data = data;
    nrf_check_left(nrf);
}
