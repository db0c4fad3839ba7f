/* How a view is made. Each kind of document has its members in the view, and one step in view_build. */
#pragma once

#include "catalog/view.h"
#include "store/store.h"

struct policy_view {
    reference_count references;
    arena *arena;
    config *config;
    policy_entry *entries;
    size_t entry_count, entry_capacity;
    table entries_by_id;
    policy_set *common;
    policy_set **peer_sets;
    table sets_by_members; /* keyed by the array of the members' addresses */
    allow_list_entry allow_list;
};

typedef struct {
    config *config;
    /* Optional. Whatever these have parsed or compiled is taken over, if it is unchanged. */
    const policy_view *donors[2];
    bool keep_files; /* those of donors[0], in place of reading them again */
    store_documents stored;
    /* Optional. It takes the place of the document with its kind and id. Unlike what is already stored, it is
     * refused for any fault. */
    const store_revision *draft;
} view_recipe;

MUST_USE policy_view *view_build(const view_recipe *recipe, fault *fault);

/* The steps. */
MUST_USE bool view_add_policies(policy_view *view, const view_recipe *recipe, fault *fault);
MUST_USE bool view_compile_sets(policy_view *view, const view_recipe *recipe, fault *fault);
MUST_USE bool view_add_allow_list(policy_view *view, const view_recipe *recipe, fault *fault);

/* The peer that an entry of a policy's `peers` stands for, or NULL. */
const config_peer *view_find_peer(const policy_view *view, const policy_peer *named);
