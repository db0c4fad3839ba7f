/* What workers send to the control loop. */
#include <stdlib.h>

#include "nrf/internal.h"

enum {
    MOST_HEARSAY_BYTES = 64 << 20
};

typedef struct {
    task task;
    nrf *nrf;
    nrf_key key;
} errand;

static bool post(nrf *nrf, const nrf_key *key, void (*run)(task *task))
{
    errand *made = malloc(sizeof(*made));
    if (!made)
        return false;
    *made = (errand){{run}, nrf, *key};
    loop_post(nrf->control, &made->task);
    return true;
}

static void run_ask(task *task)
{
    errand *self = CONTAINER_OF(task, errand, task);
    nrf_discovery_ask(self->nrf, &self->key);
    free(self);
}

bool nrf_ask(nrf *nrf, const nrf_key *key)
{
    return post(nrf, key, run_ask);
}

static void run_notification(task *task)
{
    errand *self = CONTAINER_OF(task, errand, task);
    nrf_entry *entry = nrf_cache_find(self->nrf, &self->key);
    self->nrf->notifications++;
    if (entry)
        nrf_discovery_refresh(entry);
    free(self);
}

bool nrf_notify(nrf *nrf, const nrf_key *key)
{
    return post(nrf, key, run_notification);
}

struct nrf_hearsay {
    task task;
    reference_count references;  /* the worker's and the control loop's */
    atomic_uint_fast64_t serial; /* of the first view that has it; 0 until that is known */
    nrf *nrf;
    uint32_t network;
    size_t services_size, size;
    char bytes[]; /* the services, then the body */
};

static void run_hearsay(task *task)
{
    nrf_hearsay *self = CONTAINER_OF(task, nrf_hearsay, task);
    slice bytes = {self->bytes, self->size};
    arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
    if (scratch)
        nrf_learn_from_result(self->nrf, self->network, slice_range(bytes, 0, self->services_size),
                              slice_from(bytes, self->services_size), scratch);
    arena_destroy(scratch);
    self->serial = self->nrf->next_serial;
    self->nrf->hearsay_bytes -= self->size;
    nrf_publish_soon(self->nrf);
    nrf_hearsay_release(self);
}

nrf_hearsay *nrf_hear(nrf *nrf, uint32_t network, slice services, slice body)
{
    size_t size = services.size + body.size;
    bool has_room = atomic_fetch_add(&nrf->hearsay_bytes, size) < MOST_HEARSAY_BYTES;
    nrf_hearsay *made = has_room ? malloc(sizeof(*made) + size + 1) : NULL;
    if (!made) {
        nrf->hearsay_bytes -= size;
        return NULL;
    }
    *made = (nrf_hearsay){{run_hearsay}, 2, 0, nrf, network, services.size, size};
    slice_store(services, made->bytes, size + 1);
    slice_store(body, made->bytes + services.size, body.size + 1);
    loop_post(nrf->control, &made->task);
    return made;
}

bool nrf_hearsay_is_in(const nrf_hearsay *hearsay, const nrf_view *view)
{
    uint64_t serial = hearsay->serial;
    return serial && view->serial >= serial;
}

void nrf_hearsay_release(nrf_hearsay *hearsay)
{
    if (reference_drop(&hearsay->references))
        free(hearsay);
}
