#include "catalog/builder.h"

policy_view *view_build(const view_recipe *recipe, fault *fault)
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    policy_view *view = arena ? ARENA_NEW(arena, policy_view) : NULL;
    if (!view) {
        arena_destroy(arena);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    atomic_init(&view->references, 1);
    view->arena = arena;
    view->config = config_retain(recipe->config);
    if (view_add_policies(view, recipe, fault) && view_compile_sets(view, recipe, fault) &&
        view_add_allow_list(view, recipe, fault))
        return view;
    policy_view_release(view);
    return NULL;
}

policy_view *policy_view_retain(policy_view *view)
{
    reference_take(&view->references);
    return view;
}

void policy_view_release(policy_view *view)
{
    if (!view || !reference_drop(&view->references))
        return;
    config_release(view->config);
    arena_destroy(view->arena);
}

policy_set *policy_view_for_peer(const policy_view *view, const config_peer *peer)
{
    return view->peer_sets[peer->index];
}

policy_set *policy_view_common(const policy_view *view)
{
    return view->common;
}

const policy_entry *policy_view_entries(const policy_view *view, size_t *count)
{
    *count = view->entry_count;
    return view->entries;
}

const policy_entry *policy_view_find(const policy_view *view, const char *id)
{
    return table_get(&view->entries_by_id, slice_of(id));
}

const operation_list *policy_view_operations(const policy_view *view)
{
    return view->allow_list.operations;
}

const allow_list_entry *policy_view_allow_list(const policy_view *view)
{
    return &view->allow_list;
}

const config_peer *view_find_peer(const policy_view *view, const policy_peer *named)
{
    return named->name ? config_find_peer(view->config, slice_of(named->name))
                       : config_find_peer_by_plmn(view->config, named->plmn);
}
