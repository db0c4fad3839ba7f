/* Gathers the policies of a view: `builtin`, the files, the store's, and a draft. */
#include "catalog/builder.h"
#include "catalog/catalog.h"
#include "catalog/policy_files.h"
#include "cli/file.h"

typedef struct {
    policy_view *view;
    const view_recipe *recipe;
    const char *draft_id; /* or NULL */
} gathering;

static void release_policy(void *policy)
{
    policy_release(policy);
}

/* Makes the view the owner of a reference, which may be NULL after a fault. */
static policy *own(policy_view *view, policy *policy, fault *fault)
{
    return policy && (arena_defer(view->arena, release_policy, policy) || FAIL_MEMORY(fault)) ? policy : NULL;
}

/* The entry that `donor` has from the same origin. A file's id is not known before it is parsed. */
static const policy_entry *find_known(const policy_view *donor, const policy_origin *origin)
{
    if (origin->id)
        return policy_view_find(donor, origin->id);
    for (size_t i = 0; origin->source && i < donor->entry_count; i++)
        if (donor->entries[i].path && strcmp(donor->entries[i].path, origin->source) == 0)
            return &donor->entries[i];
    return NULL;
}

static policy *parse(const gathering *work, slice text, const policy_origin *origin, fault *fault)
{
    for (size_t i = 0; i < COUNT_OF(work->recipe->donors); i++) {
        const policy_view *donor = work->recipe->donors[i];
        const policy_entry *known = donor ? find_known(donor, origin) : NULL;
        if (known && !known->defect && slice_equal(known->text, text))
            return own(work->view, policy_retain(known->policy), fault);
    }
    return own(work->view, policy_parse(text, origin, fault), fault);
}

static bool add_entry(policy_view *view, policy_entry entry, fault *fault)
{
    entry.text.data = arena_copy(view->arena, entry.text);
    policy_entry *entries =
        arena_reserve(view->arena, view->entries, view->entry_count, &view->entry_capacity, sizeof(entry));
    if (!entries || !entry.text.data)
        return FAIL_MEMORY(fault);
    view->entries = entries;
    entries[view->entry_count++] = entry;
    return true;
}

static bool check_peers(const policy_view *view, const policy *policy, fault *fault)
{
    size_t count;
    const policy_peer *peers = policy_peers(policy, &count);
    for (const policy_peer *named = peers; count--; named++) {
        if (view_find_peer(view, named))
            continue;
        if (named->name)
            return DOCUMENT_FAIL(named->place, fault, "peers: no peer is called `%s`", named->name);
        return DOCUMENT_FAIL(named->place, fault, "peers: no peer serves PLMN " PLMN_FORMAT,
                             PLMN_ARGS(named->plmn));
    }
    return true;
}

static bool is_drafted(const gathering *work, const char *id)
{
    return work->draft_id && strcmp(work->draft_id, id) == 0;
}

static bool add_builtin(const gathering *work, fault *fault)
{
    const policy_view *donor = work->recipe->donors[0];
    policy *builtin = donor ? policy_retain(donor->entries[0].policy) : policy_builtin(fault);
    return own(work->view, builtin, fault) &&
           add_entry(work->view, (policy_entry){builtin, SOURCE_BUILTIN, .text = policy_json(builtin)},
                     fault);
}

static bool add_file(const gathering *work, const char *path, policy *policy, slice text, fault *fault)
{
    const char *copy = arena_copy(work->view->arena, slice_of(path));
    if (!copy)
        return FAIL_MEMORY(fault);
    return check_peers(work->view, policy, fault) &&
           add_entry(work->view, (policy_entry){policy, SOURCE_FILE, copy, text}, fault);
}

static bool read_files(const gathering *work, fault *fault)
{
    const config *config = work->view->config;
    arena *arena = work->view->arena;
    path_list paths = {0};
    for (size_t i = 0; i < config->policy_path_count; i++)
        if (!policy_files_find(config->policy_paths[i], arena, &paths, fault))
            return false;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        policy_origin origin = {.source = path, .default_id = policy_file_stem(path, arena)};
        slice text;
        if (!origin.default_id)
            return FAIL_MEMORY(fault);
        policy *policy = file_read(path, arena, &text, fault) ? parse(work, text, &origin, fault) : NULL;
        if (!policy || !add_file(work, path, policy, text, fault))
            return false;
    }
    return true;
}

static bool keep_files(const gathering *work, fault *fault)
{
    const policy_view *donor = work->recipe->donors[0];
    for (const policy_entry *entry = donor->entries; entry < donor->entries + donor->entry_count; entry++) {
        if (entry->source != SOURCE_FILE || is_drafted(work, policy_id(entry->policy)))
            continue;
        if (!own(work->view, policy_retain(entry->policy), fault) ||
            !add_file(work, entry->path, entry->policy, entry->text, fault))
            return false;
    }
    return true;
}

static bool note(policy_view *view, const fault *finding, const char **out, fault *fault)
{
    *out = arena_copy(view->arena, slice_of(finding->detail));
    return *out || FAIL_MEMORY(fault);
}

/* What was once accepted never stops the SEPP, and never stops protecting. */
static bool add_stored(const gathering *work, const store_revision *document, fault *fault)
{
    policy_view *view = work->view;
    policy_origin origin = {.source = document->id, .id = document->id};
    policy_entry entry = {parse(work, document->text, &origin, fault), SOURCE_STORE, .text = document->text};
    if (!entry.policy) {
        if (fault->reason == REASON_OUT_OF_MEMORY || !note(view, fault, &entry.defect, fault))
            return false;
        entry.policy = own(view, policy_parse(SLICE("{default: encrypt, rules: []}"), &origin, fault), fault);
    } else if (!check_peers(view, entry.policy, fault) && !note(view, fault, &entry.warning, fault)) {
        return false;
    }
    return entry.policy && add_entry(view, entry, fault);
}

static bool index_entries(policy_view *view, fault *fault)
{
    for (policy_entry *entry = view->entries; entry < view->entries + view->entry_count; entry++) {
        const char *id = policy_id(entry->policy);
        const policy_entry *first = policy_view_find(view, id);
        if (!first && !table_put(&view->entries_by_id, view->arena, slice_of(id), entry))
            return FAIL_MEMORY(fault);
        if (first && entry->source == SOURCE_FILE)
            return FAIL(fault, REASON_INVALID_DOCUMENT, "%s: the id `%s` is taken by %s", entry->path, id,
                        first->path ? first->path : "the built-in policy");
        if (first)
            entry->warning = "a file has the same id; both apply until the stored policy is deleted";
    }
    return true;
}

static bool read_draft(gathering *work, policy_entry *out, fault *fault)
{
    const store_revision *draft = work->recipe->draft;
    if (!draft || strcmp(draft->kind, KIND_POLICY) != 0)
        return true;
    work->draft_id = draft->id;
    if (draft->deleted)
        return true;
    policy_origin origin = {
        .source = draft->id ? draft->id : "draft", .id = draft->id, .default_id = "draft"};
    *out = (policy_entry){parse(work, draft->text, &origin, fault), SOURCE_STORE, .text = draft->text};
    if (!out->policy)
        return false;
    work->draft_id = policy_id(out->policy);
    return check_peers(work->view, out->policy, fault);
}

bool view_add_policies(policy_view *view, const view_recipe *recipe, fault *fault)
{
    gathering work = {view, recipe};
    policy_entry draft = {0};
    if (!read_draft(&work, &draft, fault) || !add_builtin(&work, fault) ||
        !(recipe->keep_files ? keep_files(&work, fault) : read_files(&work, fault)))
        return false;
    /* The draft goes where it will stand once stored, so that the sets compiled for it can be kept. */
    for (size_t i = 0; i < recipe->stored.count; i++) {
        const store_revision *document = recipe->stored.items[i];
        if (strcmp(document->kind, KIND_POLICY) != 0 || is_drafted(&work, document->id))
            continue;
        if (draft.policy && strcmp(work.draft_id, document->id) < 0) {
            if (!add_entry(view, draft, fault))
                return false;
            draft.policy = NULL;
        }
        if (!add_stored(&work, document, fault))
            return false;
    }
    return (!draft.policy || add_entry(view, draft, fault)) && index_entries(view, fault);
}
