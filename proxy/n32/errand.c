#include "n32/errand.h"

#include <stdlib.h>

#include "n32/schedule.h"

enum {
    HINT_PERIOD = 50 /* milliseconds in which the same hint is passed on once */
};

static void arrive(task *task)
{
    n32_errand *errand = CONTAINER_OF(task, n32_errand, task);
    n32c *n32c = errand->n32c;
    n32_partner *partner = n32c_find_partner(n32c, errand->fqdn.text);
    bool same = partner && memcmp(partner->instance->peer->fingerprint, errand->fingerprint,
                                  sizeof(errand->fingerprint)) == 0;
    errand->run(errand, same ? partner : NULL);
    n32c_release(n32c);
}

void n32_errand_post(n32c *n32c, const config_instance *instance, n32_errand *errand,
                     void (*run)(n32_errand *errand, n32_partner *partner))
{
    *errand = (n32_errand){.task.run = arrive, .n32c = n32c, .run = run};
    slice_store(slice_of(instance->fqdn), errand->fqdn.text, sizeof(errand->fqdn.text));
    memcpy(errand->fingerprint, instance->peer->fingerprint, sizeof(errand->fingerprint));
    reference_take(&n32c->references);
    loop_post(n32c->control, &errand->task);
}

typedef struct {
    n32_errand errand;
    uint64_t serial;
    n32_hint hint;
} hint_errand;

static void deliver_hint(n32_errand *errand, n32_partner *partner)
{
    hint_errand *hinted = CONTAINER_OF(errand, hint_errand, errand);
    if (partner)
        n32_schedule_take_hint(partner, hinted->serial, hinted->hint);
    free(hinted);
}

/* Every message may give the same hint until it has been acted on. */
static bool is_repeated(n32c *n32c, const config_instance *instance, uint64_t serial, n32_hint hint)
{
    const uint64_t subject[] = {(uintptr_t)instance, serial, hint};
    uint64_t hash = table_hash((slice){(const char *)subject, sizeof(subject)});
    uint64_t mark = hash + n32_now() / HINT_PERIOD;
    return atomic_exchange_explicit(&n32c->recent_hints[hash % N32_HINT_SLOTS], mark, memory_order_relaxed) ==
           mark;
}

void n32c_hint(n32c *n32c, const config_instance *instance, uint64_t serial, n32_hint hint)
{
    hint_errand *hinted = is_repeated(n32c, instance, serial, hint) ? NULL : malloc(sizeof(*hinted));
    if (!hinted)
        return;
    hinted->serial = serial;
    hinted->hint = hint;
    n32_errand_post(n32c, instance, &hinted->errand, deliver_hint);
}
