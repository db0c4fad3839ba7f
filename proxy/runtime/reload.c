/* Swapping one configuration for another. */
#include "runtime/service.h"

static bool same_text(const char *a, const char *b)
{
    return slice_equal(slice_of(a), slice_of(b));
}

static bool check_fixed_keys(const config *running, const config *next, fault *fault)
{
    const struct {
        const char *key;
        bool same;
    } fixed[] = {
        {"workers", running->workers == next->workers},
        {"state_dir", same_text(running->state_dir, next->state_dir)},
        {"store", same_text(running->store, next->store)},
        {"sbi.listen", address_equal(&running->sbi.listen, &next->sbi.listen)},
        {"n32.listen", address_equal(&running->n32.listen, &next->n32.listen)},
        {"n32.n32f_listen", address_equal(&running->n32.n32f_listen, &next->n32.n32f_listen)},
        {"admin.listen", address_equal(&running->admin.listen, &next->admin.listen)},
    };
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        if (!fixed[i].same)
            return FAIL(fault, REASON_INVALID_DOCUMENT, "%s: `%s` has changed, which takes a restart",
                        next->path, fixed[i].key);
    return true;
}

bool service_apply(service *service, config *config, fault *fault)
{
    if (service->admin && !admin_prepare(service->admin, config, fault))
        return false;
    policy_view *policies = catalog_prepare(service->catalog, config, fault);
    if (!policies)
        return false;
    /* The last step that can fail, and the first that changes anything. */
    n32_view *links = n32c_configure(service->shared.n32c, config, fault);
    if (links) {
        service->budget.limit = config->limits.buffered;
        hub_publish(service->shared.hub, (snapshot){config, policies, links});
        catalog_adopt(service->catalog, policies);
        if (service->admin)
            admin_adopt(service->admin);
        log_configure(config->log.level, config->log.format);
        n32_view_release(links);
    }
    policy_view_release(policies);
    return links != NULL;
}

static bool load_and_apply(service *service, fault *fault)
{
    if (service->phase != PHASE_SERVING)
        return FAIL(fault, REASON_OVERLOADED, "the SEPP is shutting down");
    config *next = config_load(service->config_path, fault);
    if (!next)
        return false;
    bool done = check_fixed_keys(hub_current(service->shared.hub)->config, next, fault) &&
                service_apply(service, next, fault);
    config_release(next);
    return done;
}

bool service_reload(service *service, fault *fault)
{
    bool done = load_and_apply(service, fault);
    metrics_count_reload(service->shared.metrics, done);
    if (done)
        LOG(LOG_INFO, "reloaded", LOG_NUMBER("peers", hub_current(service->shared.hub)->config->peer_count));
    else
        LOG(LOG_ERROR, "reload failed, and nothing has changed", LOG_STRING("cause", fault->detail));
    return done;
}
