#include "n32/n32c.h"

#include <stdlib.h>

#include "n32/policies.h"
#include "n32/schedule.h"
#include "n32/termination.h"
#include "runtime/trust.h"

static void remember_policies(n32c *n32c, policy_view *policies)
{
    if (n32c->reviewed_policies)
        policy_view_release(n32c->reviewed_policies);
    n32c->reviewed_policies = policies ? policy_view_retain(policies) : NULL;
}

static void notice_policies(hub_watcher *watcher)
{
    n32c *n32c = CONTAINER_OF(watcher, struct n32c, watcher);
    policy_view *policies = hub_current(n32c->hub)->policies;
    if (policies == n32c->reviewed_policies)
        return;
    remember_policies(n32c, policies);
    for (size_t i = 0; n32c->config && i < n32c->config->instance_count; i++)
        n32_schedule_review(n32c->partners[i]);
}

n32c *n32c_create(loop *control, hub *hub, metrics *metrics, fault *fault)
{
    n32c *n32c = calloc(1, sizeof(*n32c));
    if (!n32c) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    atomic_init(&n32c->references, 1);
    n32c->control = control;
    n32c->hub = hub;
    n32c->metrics = metrics;
    list_init(&n32c->calls);
    n32c->watcher.changed = notice_policies;
    hub_watch(hub, &n32c->watcher);
    return n32c;
}

void n32c_release(n32c *n32c)
{
    if (reference_drop(&n32c->references))
        free(n32c);
}

n32_partner *n32c_find_partner(const n32c *n32c, const char *fqdn)
{
    const config_instance *instance =
        n32c->config ? config_find_instance(n32c->config, slice_of(fqdn)) : NULL;
    return instance ? n32c->partners[instance->index] : NULL;
}

/* Lets go of the configuration in force, and of the partners that `next` (or NULL) has not taken over. */
static void leave_configuration(n32c *n32c, const config *next, n32_partner *const *next_partners)
{
    if (!n32c->config)
        return;
    for (size_t i = 0; i < n32c->config->instance_count; i++) {
        n32_partner *partner = n32c->partners[i];
        const config_instance *heir =
            next ? config_find_instance(next, slice_of(partner->instance->fqdn)) : NULL;
        if (heir && next_partners[heir->index] == partner)
            continue;
        /* A handshake of ours replaces the context anyway, and a termination might overtake it. */
        if (next && partner->current && !(heir && heir->peer->initiate))
            n32_termination_send(partner, partner->current);
        n32_partner_destroy(partner);
    }
    free(n32c->partners);
    n32_view_release(n32c->view);
    config_release(n32c->config);
    n32c->config = NULL;
}

void n32c_destroy(n32c *n32c)
{
    if (!n32c)
        return;
    hub_unwatch(n32c->hub, &n32c->watcher);
    timer_stop(&n32c->closing_timer);
    leave_configuration(n32c, NULL, NULL);
    n32_call_cancel_all(n32c);
    if (n32c->client)
        http_client_destroy(n32c->client);
    remember_policies(n32c, NULL);
    n32_policy_cache_clear(n32c);
    n32c_release(n32c);
}

static n32_partner *find_unchanged(const n32c *n32c, const config_instance *instance)
{
    n32_partner *partner = n32c_find_partner(n32c, instance->fqdn);
    const uint8_t *fingerprint = instance->peer->fingerprint;
    return partner && memcmp(partner->instance->peer->fingerprint, fingerprint,
                             sizeof(instance->peer->fingerprint)) == 0
               ? partner
               : NULL;
}

static n32_view *gather_partners(n32c *n32c, const config *config, n32_partner **partners, fault *fault)
{
    for (size_t i = 0; i < config->instance_count; i++) {
        partners[i] = find_unchanged(n32c, &config->instances[i]);
        if (!partners[i])
            partners[i] = n32_partner_create(n32c, &config->instances[i], fault);
        if (!partners[i])
            return NULL;
    }
    n32_link *links = calloc(config->instance_count + 1, sizeof(*links));
    for (size_t i = 0; links && i < config->instance_count; i++)
        links[i] = n32_partner_link(partners[i]);
    n32_view *view = links ? n32_view_create(links, config->instance_count) : NULL;
    free(links);
    if (!view)
        (void)FAIL_MEMORY(fault);
    return view;
}

static int verify_server(X509 *leaf, void *data)
{
    const n32c *n32c = data;
    return trust_check_anchors(n32c->config, leaf);
}

static bool configure_client(n32c *n32c, const config *config, fault *fault)
{
    http_client_settings settings = {.limits = config->limits.http,
                                     .resolver = config->resolver,
                                     .verify_server = verify_server,
                                     .data = n32c};
    if (n32c->client)
        return http_client_configure(n32c->client, &settings, fault);
    n32c->client = http_client_create(n32c->control, &settings, fault);
    return n32c->client != NULL;
}

n32_view *n32c_configure(n32c *n32c, config *config, fault *fault)
{
    /* A NULL ends the list. */
    n32_partner **partners = calloc(config->instance_count + 1, sizeof(n32_partner *));
    if (!partners) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    n32_view *view = gather_partners(n32c, config, partners, fault);
    if (!view || !configure_client(n32c, config, fault)) {
        for (size_t i = 0; partners[i]; i++)
            if (partners[i] != find_unchanged(n32c, &config->instances[i]))
                n32_partner_destroy(partners[i]);
        free(partners);
        n32_view_release(view);
        return NULL;
    }
    config_retain(config);
    leave_configuration(n32c, config, partners);
    n32c->config = config;
    n32c->partners = partners;
    n32c->view = view;
    for (size_t i = 0; partners[i]; i++) {
        partners[i]->instance = &config->instances[i];
        n32_schedule_review(partners[i]);
    }
    return n32_view_retain(view);
}
