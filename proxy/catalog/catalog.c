#include "catalog/catalog.h"

#include <stdlib.h>

#include "catalog/builder.h"

enum {
    RETRY_MILLISECONDS = 1000
};

struct catalog {
    loop *control;
    hub *hub;
    store *store;
    policy_view *view;  /* the published one; NULL until the first is adopted */
    policy_view *trial; /* compiled for the latest write, and not to be compiled again */
    timer retry;        /* runs while `view` is behind the store */
    fault failure;      /* and this is why */
};

static view_recipe recipe_from_current(const catalog *catalog)
{
    return (view_recipe){
        .config = catalog->view->config,
        .donors = {catalog->view, catalog->trial},
        .keep_files = true,
        .stored = store_list(catalog->store),
    };
}

static void follow_store(void *data)
{
    catalog *catalog = data;
    if (!catalog->view)
        return;
    view_recipe recipe = recipe_from_current(catalog);
    policy_view *view = view_build(&recipe, &catalog->failure);
    if (!view) {
        LOG(LOG_ERROR, "stored policies are not in force", LOG_STRING("cause", catalog->failure.detail));
        timer_start(&catalog->retry, catalog->control, RETRY_MILLISECONDS, follow_store, catalog);
        return;
    }
    hub_publish(catalog->hub, (snapshot){.policies = view});
    catalog_adopt(catalog, view);
    policy_view_release(view);
}

catalog *catalog_open(loop *control, hub *hub, const config *config, fault *fault)
{
    catalog *catalog = calloc(1, sizeof(*catalog));
    if (!catalog) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    catalog->control = control;
    catalog->hub = hub;
    store_settings settings = {config->state_dir, config->store, follow_store, catalog};
    catalog->store = store_open(control, &settings, fault);
    if (catalog->store)
        return catalog;
    free(catalog);
    return NULL;
}

void catalog_close(catalog *catalog)
{
    if (!catalog)
        return;
    store_close(catalog->store);
    timer_stop(&catalog->retry);
    policy_view_release(catalog->trial);
    policy_view_release(catalog->view);
    free(catalog);
}

policy_view *catalog_prepare(catalog *catalog, config *config, fault *fault)
{
    view_recipe recipe = {.config = config, .donors = {catalog->view}, .stored = store_list(catalog->store)};
    return view_build(&recipe, fault);
}

/* Each finding is logged when it appears, and again at a reload. */
static void report_findings(const policy_view *view, const policy_view *former)
{
    if (former && former->config != view->config)
        former = NULL;
    if (view->allow_list.defect && !(former && former->allow_list.defect))
        LOG(LOG_ERROR, "the stored allow-list can't be read, so it allows nothing",
            LOG_STRING("cause", view->allow_list.defect));
    for (const policy_entry *entry = view->entries; entry < view->entries + view->entry_count; entry++) {
        const char *id = policy_id(entry->policy);
        const policy_entry *before = former ? policy_view_find(former, id) : NULL;
        if (before && slice_equal(before->text, entry->text))
            continue;
        if (entry->defect)
            LOG(LOG_ERROR, "a stored policy can't be read, so everything is encrypted",
                LOG_STRING("policy", id), LOG_STRING("cause", entry->defect));
        if (entry->warning)
            LOG(LOG_WARNING, "a stored policy needs attention", LOG_STRING("policy", id),
                LOG_STRING("cause", entry->warning));
    }
}

void catalog_adopt(catalog *catalog, policy_view *view)
{
    report_findings(view, catalog->view);
    policy_view *former = catalog->view;
    catalog->view = policy_view_retain(view);
    policy_view_release(former);
    policy_view_release(catalog->trial);
    catalog->trial = NULL;
    timer_stop(&catalog->retry);
}

policy_view *catalog_view_of_files(config *config, fault *fault)
{
    return view_build(&(view_recipe){.config = config}, fault);
}

store *catalog_store(catalog *catalog)
{
    return catalog->store;
}

policy_view *catalog_try(catalog *catalog, const store_revision *draft, fault *fault)
{
    view_recipe recipe = recipe_from_current(catalog);
    recipe.draft = draft;
    return view_build(&recipe, fault);
}

/* A stored policy that a file has come to overshadow can still be deleted. */
static bool check_writable(const catalog *catalog, const store_revision *change, fault *fault)
{
    const policy_entry *entry =
        strcmp(change->kind, KIND_POLICY) == 0 ? policy_view_find(catalog->view, change->id) : NULL;
    if (!entry || entry->source == SOURCE_STORE ||
        (change->deleted && store_get(catalog->store, change->kind, change->id)))
        return true;
    if (entry->source == SOURCE_BUILTIN)
        return FAIL(fault, REASON_READ_ONLY,
                    "the built-in policy can't be changed; add a policy of your own");
    return FAIL(fault, REASON_READ_ONLY, "the policy %s comes from %s; change that file and reload",
                change->id, entry->path);
}

bool catalog_submit(catalog *catalog, store_write *write, fault *fault)
{
    if (!check_writable(catalog, &write->change, fault))
        return false;
    if (!write->change.deleted) {
        policy_view *trial = catalog_try(catalog, &write->change, fault);
        if (!trial)
            return false;
        policy_view_release(catalog->trial);
        catalog->trial = trial;
    }
    store_submit(catalog->store, write);
    return true;
}

bool catalog_is_current(const catalog *catalog, fault *fault)
{
    return !timer_is_running(&catalog->retry) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "stored, but not yet in force: %s", catalog->failure.detail);
}
