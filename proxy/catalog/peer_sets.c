/* Compiles a view's policies into one set for each distinct choice of them that the peers need. */
#include "catalog/builder.h"

static bool applies_to(const policy_view *view, const policy *policy, const config_peer *peer)
{
    size_t count;
    const policy_peer *named = policy_peers(policy, &count);
    for (size_t i = 0; peer && i < count; i++)
        if (view_find_peer(view, &named[i]) == peer)
            return true;
    return count == 0;
}

static void release_set(void *set)
{
    policy_set_release(set);
}

static policy_set *find_donated(const view_recipe *recipe, slice key)
{
    for (size_t i = 0; i < COUNT_OF(recipe->donors); i++) {
        policy_set *set = recipe->donors[i] ? table_get(&recipe->donors[i]->sets_by_members, key) : NULL;
        if (set)
            return policy_set_retain(set);
    }
    return NULL;
}

/* `members` is working space for all the view's policies. A NULL `peer` gives the common set. */
static policy_set *set_for(policy_view *view, const view_recipe *recipe, const config_peer *peer,
                           policy **members, fault *fault)
{
    size_t count = 0;
    for (size_t i = 0; i < view->entry_count; i++)
        if (applies_to(view, view->entries[i].policy, peer))
            members[count++] = view->entries[i].policy;
    slice key = {(const char *)members, count * sizeof(policy *)};
    policy_set *set = table_get(&view->sets_by_members, key);
    if (set)
        return set;
    set = find_donated(recipe, key);
    if (!set)
        set = policy_set_compile(members, count, fault);
    if (!set)
        return NULL;
    key.data = arena_copy(view->arena, key);
    bool kept = arena_defer(view->arena, release_set, set) && key.data &&
                table_put(&view->sets_by_members, view->arena, key, set);
    return kept || FAIL_MEMORY(fault) ? set : NULL;
}

bool view_compile_sets(policy_view *view, const view_recipe *recipe, fault *fault)
{
    const config *config = view->config;
    policy **members = ARENA_ARRAY(view->arena, policy *, view->entry_count);
    view->peer_sets = ARENA_ARRAY(view->arena, policy_set *, config->peer_count + 1);
    if (!members || !view->peer_sets)
        return FAIL_MEMORY(fault);
    for (size_t i = 0; i < config->peer_count; i++) {
        view->peer_sets[i] = set_for(view, recipe, &config->peers[i], members, fault);
        if (!view->peer_sets[i])
            return false;
    }
    view->common = set_for(view, recipe, NULL, members, fault);
    return view->common != NULL;
}
