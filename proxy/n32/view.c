/* Views share their links and their index of names, so a change to one link copies little but pointers. */
#include <stdlib.h>

#include "n32/body.h"
#include "n32/draft.h"

typedef struct {
    reference_count references;
    n32_link link;
    char failure[];
} shared_link;

/* From each senderN32fFqdn to the index of an instance. */
typedef struct {
    reference_count references;
    arena *arena;
    table indexes;
} name_index;

struct n32_view {
    reference_count references;
    name_index *names;
    size_t count;
    shared_link *links[];
};

static shared_link *share_link(const n32_link *link)
{
    size_t failure_size = link->failure ? strlen(link->failure) + 1 : 0;
    shared_link *shared = malloc(sizeof(*shared) + failure_size);
    if (!shared)
        return NULL;
    atomic_init(&shared->references, 1);
    shared->link = *link;
    if (link->failure)
        shared->link.failure = memcpy(shared->failure, link->failure, failure_size);
    n32_context_retain(link->current);
    for (size_t i = 0; i < N32_DRAINING_CONTEXTS; i++)
        n32_context_retain(link->draining[i]);
    return shared;
}

static void release_link(shared_link *shared)
{
    if (!shared || !reference_drop(&shared->references))
        return;
    n32_context_release(shared->link.current);
    for (size_t i = 0; i < N32_DRAINING_CONTEXTS; i++)
        n32_context_release(shared->link.draining[i]);
    free(shared);
}

static bool links_are_equal(const n32_link *a, const n32_link *b)
{
    for (size_t i = 0; i < N32_DRAINING_CONTEXTS; i++)
        if (a->draining[i] != b->draining[i])
            return false;
    return a->current == b->current && a->negotiating == b->negotiating &&
           slice_equal(slice_of(a->failure), slice_of(b->failure));
}

/* Between two contexts the peer's messages still arrive under the name that it gave last. */
static slice n32f_name(const n32_link *link)
{
    const n32_context *context = link->current ? link->current : link->draining[0];
    return context ? context->n32f_fqdn : (slice){0};
}

static bool index_name(name_index *names, slice name, size_t index)
{
    if (name.size == 0 || table_get(&names->indexes, name))
        return true;
    slice key = {arena_copy(names->arena, name), name.size};
    size_t *value = ARENA_NEW(names->arena, size_t);
    if (!key.data || !value)
        return false;
    *value = index;
    return table_put(&names->indexes, names->arena, key, value);
}

static bool index_names(n32_view *view)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    view->names = arena ? ARENA_NEW(arena, name_index) : NULL;
    if (!view->names) {
        arena_destroy(arena);
        return false;
    }
    *view->names = (name_index){.references = 1, .arena = arena};
    for (size_t i = 0; i < view->count; i++)
        if (!index_name(view->names, n32f_name(&view->links[i]->link), i))
            return false;
    return true;
}

static n32_view *allocate_view(size_t count)
{
    n32_view *view = calloc(1, sizeof(*view) + count * sizeof(shared_link *));
    if (view) {
        atomic_init(&view->references, 1);
        view->count = count;
    }
    return view;
}

static void free_view(n32_view *view)
{
    for (size_t i = 0; i < view->count; i++)
        release_link(view->links[i]);
    if (view->names && reference_drop(&view->names->references))
        arena_destroy(view->names->arena);
    free(view);
}

n32_view *n32_view_create(const n32_link *links, size_t count)
{
    n32_view *view = allocate_view(count);
    if (!view)
        return NULL;
    bool whole = true;
    for (size_t i = 0; whole && i < count; i++) {
        view->links[i] = share_link(&links[i]);
        whole = view->links[i] != NULL;
    }
    if (whole && index_names(view))
        return view;
    free_view(view);
    return NULL;
}

n32_view *n32_view_replace(n32_view *view, size_t index, const n32_link *link)
{
    const n32_link *old = &view->links[index]->link;
    if (links_are_equal(old, link))
        return n32_view_retain(view);
    n32_view *next = allocate_view(view->count);
    if (!next)
        return NULL;
    for (size_t i = 0; i < view->count; i++) {
        if (i == index)
            continue;
        next->links[i] = view->links[i];
        reference_take(&next->links[i]->references);
    }
    if (slice_equal(n32f_name(old), n32f_name(link))) {
        next->names = view->names;
        reference_take(&next->names->references);
    }
    next->links[index] = share_link(link);
    if (next->links[index] && (next->names || index_names(next)))
        return next;
    free_view(next);
    return NULL;
}

n32_view *n32_view_retain(n32_view *view)
{
    if (view)
        reference_take(&view->references);
    return view;
}

void n32_view_release(n32_view *view)
{
    if (view && reference_drop(&view->references))
        free_view(view);
}

const n32_link *n32_view_link(const n32_view *view, const config_instance *instance)
{
    static const n32_link none;
    return view && instance->index < view->count ? &view->links[instance->index]->link : &none;
}

const config_instance *n32_view_find_by_n32f_name(const n32_view *view, const config *config, slice fqdn)
{
    n32_name name;
    if (!view || !n32_name_from(fqdn, &name))
        return NULL;
    const size_t *index = table_get(&view->names->indexes, slice_of(name.text));
    return index && *index < config->instance_count ? &config->instances[*index] : NULL;
}
