#include "n32/draft.h"

#include <time.h>

static void release_memory(void *object)
{
    n32_memory *memory = object;
    if (reference_drop(&memory->references))
        arena_destroy(memory->arena);
}

n32_memory *n32_memory_create(size_t limit, arena *holder)
{
    arena *arena = arena_create(limit, NULL);
    n32_memory *memory = arena ? ARENA_NEW(arena, n32_memory) : NULL;
    if (!memory) {
        arena_destroy(arena);
        return NULL;
    }
    *memory = (n32_memory){.references = 1, .arena = arena};
    return arena_defer(holder, release_memory, memory) ? memory : NULL;
}

bool n32_memory_share(n32_memory *memory, arena *holder)
{
    if (!memory)
        return true;
    reference_take(&memory->references);
    return arena_defer(holder, release_memory, memory);
}

static bool own_text(slice *text, arena *arena)
{
    text->data = arena_copy(arena, *text);
    return text->data != NULL;
}

static bool own_plmns(plmn_list *plmns, arena *arena)
{
    if (plmns->count == 0) {
        plmns->items = NULL;
        return true;
    }
    plmn *items = ARENA_ARRAY(arena, plmn, plmns->count);
    if (items)
        plmns->items = memcpy(items, plmns->items, plmns->count * sizeof(*items));
    return items != NULL;
}

bool n32_uri_copy(const uri *from, arena *arena, uri *out)
{
    *out = *from;
    return own_text(&out->scheme, arena) && own_text(&out->authority, arena) && own_text(&out->host, arena) &&
           own_text(&out->path, arena) && own_text(&out->query, arena);
}

static void release_keys(void *keys)
{
    prins_keys_release(keys);
}

static void release_set(void *set)
{
    policy_set_release(set);
}

static bool own_parts(n32_context *context, const n32_context *draft)
{
    arena *arena = context->arena;
    return own_plmns(&context->plmns, arena) && own_plmns(&context->certificate_plmns, arena) &&
           n32_uri_copy(&draft->n32f, arena, &context->n32f) &&
           n32_uri_copy(&draft->n32c, arena, &context->n32c) && own_text(&context->n32f_fqdn, arena) &&
           own_text(&context->local_handshake_id, arena) && own_text(&context->remote_handshake_id, arena) &&
           own_text(&context->local_id, arena) && own_text(&context->remote_id, arena) &&
           n32_memory_share(context->intermediary_memory, arena) &&
           n32_memory_share(context->policy_memory, arena) &&
           (!context->policy_twin ||
            arena_defer(arena, release_set, policy_set_retain(context->policy_twin))) &&
           (!context->keys || arena_defer(arena, release_keys, prins_keys_retain(context->keys)));
}

n32_context *n32_context_create(const n32_context *draft, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    n32_context *context = arena ? ARENA_NEW(arena, n32_context) : NULL;
    if (context) {
        *context = n32_draft_of(draft);
        atomic_init(&context->references, 1);
        context->arena = arena;
        if (own_parts(context, draft))
            return context;
    }
    arena_destroy(arena);
    (void)FAIL_MEMORY(fault);
    return NULL;
}

n32_context n32_draft_of(const n32_context *context)
{
    /* Workers change the count at any time, so it is not to be read along with the rest. */
    const size_t start = offsetof(n32_context, serial);
    n32_context draft = {0};
    memcpy((char *)&draft + start, (const char *)context + start, sizeof(draft) - start);
    return draft;
}

n32_context *n32_context_retain(n32_context *context)
{
    if (context)
        reference_take(&context->references);
    return context;
}

void n32_context_release(n32_context *context)
{
    if (context && reference_drop(&context->references))
        arena_destroy(context->arena);
}

bool n32_draft_derive_keys(n32_context *draft, const uint8_t *master, prins_kdf_id kdf_id, arena *holder,
                           fault *fault)
{
    prins_agreement agreement = {.master = master,
                                 .local_id = draft->local_id,
                                 .remote_id = draft->remote_id,
                                 .initiator = draft->initiator,
                                 .suite = draft->suite,
                                 .kdf_id = kdf_id};
    draft->keys = prins_keys_derive(&agreement, fault);
    if (!draft->keys)
        return false;
    draft->serial = n32_unique_number();
    draft->keyed_at = n32_now();
    draft->established_at = time(NULL);
    return arena_defer(holder, release_keys, draft->keys) || FAIL_MEMORY(fault);
}

uint64_t n32_unique_number(void)
{
    static atomic_uint_fast64_t last;
    return atomic_fetch_add_explicit(&last, 1, memory_order_relaxed) + 1;
}
