#include "nrf/internal.h"

enum {
    RETRY_MILLISECONDS = 100
};

nrf_view *nrf_view_retain(nrf_view *view)
{
    reference_take(&view->references);
    return view;
}

void nrf_view_release(nrf_view *view)
{
    if (reference_drop(&view->references))
        arena_destroy(view->arena);
}

const nrf_knowledge *nrf_view_find(const nrf_view *view, const nrf_key *key)
{
    return table_get(&view->by_key, nrf_key_bytes(key));
}

const nrf_knowledge *nrf_view_find_token(const nrf_view *view, slice token)
{
    return table_get(&view->by_token, token);
}

static void release_bundle(void *bundle)
{
    nrf_bundle_release(bundle);
}

static void release_set(void *set)
{
    policy_set_release(set);
}

static bool add(nrf_view *view, const nrf_entry *entry)
{
    nrf_knowledge *copy = ARENA_NEW(view->arena, nrf_knowledge);
    if (!copy)
        return false;
    *copy = entry->knowledge;
    copy->is_being_asked = entry->query != NULL;
    return (!copy->bundle || arena_defer(view->arena, release_bundle, nrf_bundle_retain(copy->bundle))) &&
           table_put(&view->by_key, view->arena, nrf_key_bytes(&copy->key), copy) &&
           table_put(&view->by_token, view->arena, slice_of(copy->token), copy);
}

static nrf_view *build(const nrf *nrf, arena *arena)
{
    nrf_view *view = ARENA_NEW(arena, nrf_view);
    if (!view || !arena_defer(arena, release_set, policy_set_retain(nrf->stand_in)))
        return NULL;
    *view =
        (nrf_view){.references = 1, .arena = arena, .serial = nrf->next_serial, .stand_in = nrf->stand_in};
    NRF_FOR_EACH_ENTRY(entry, nrf)
        if (!add(view, entry))
            return NULL;
    return view;
}

bool nrf_publish(nrf *nrf)
{
    arena *memory = arena_create(ARENA_UNLIMITED, NULL);
    nrf_view *view = memory ? build(nrf, memory) : NULL;
    if (!view) {
        arena_destroy(memory);
        return false;
    }
    nrf->next_serial++;
    hub_publish(nrf->hub, (snapshot){.learned = view});
    nrf_view_release(view);
    return true;
}

static void publish_again(void *data)
{
    nrf_publish_soon(data);
}

static void publish_now(deferral *publication)
{
    nrf *self = CONTAINER_OF(publication, nrf, publication);
    if (!nrf_publish(self))
        timer_start(&self->publication_retry, self->control, RETRY_MILLISECONDS, publish_again, self);
}

void nrf_publish_soon(nrf *nrf)
{
    loop_defer(nrf->control, &nrf->publication, publish_now);
}
