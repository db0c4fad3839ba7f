#include "tools/workbench.h"

#include "catalog/catalog.h"
#include "catalog/policy_files.h"
#include "cli/file.h"

static void release_policy(void *policy)
{
    policy_release(policy);
}

static void release_set(void *set)
{
    policy_set_release(set);
}

static void release_config(void *config)
{
    config_release(config);
}

static void release_view(void *view)
{
    policy_view_release(view);
}

static void destroy_matcher(void *matcher)
{
    policy_matcher_destroy(matcher);
}

/* `object` may be NULL after a fault. */
static void *own(arena *arena, void (*release)(void *), void *object, fault *fault)
{
    return object && (arena_defer(arena, release, object) || FAIL_MEMORY(fault)) ? object : NULL;
}

policy *workbench_read_policy(const char *path, arena *arena, fault *fault)
{
    const char *name = strcmp(path, "-") == 0 ? "stdin" : path;
    policy_origin origin = {.source = name, .default_id = policy_file_stem(name, arena)};
    slice text;
    if (!file_read(path, arena, &text, fault))
        return NULL;
    return own(arena, release_policy, policy_parse(text, &origin, fault), fault);
}

config *workbench_read_config(const char *path, arena *arena, fault *fault)
{
    return own(arena, release_config, config_load(path, fault), fault);
}

bool workbench_read_types(const cli_arguments *arguments, arena *arena, type_table *out, fault *fault)
{
    *out = (type_table){0};
    bool done = type_table_add(out, type_table_default_text(), "the built-in table", arena, fault);
    const char *path;
    for (size_t i = 0; done && (path = cli_value_at(arguments, "types", i)); i++) {
        slice text;
        done = file_read(path, arena, &text, fault) && type_table_add(out, text, path, arena, fault);
    }
    return done;
}

static bool add_configured(workbench *bench, const char *path, const char *peer_name, fault *fault)
{
    config *config = workbench_read_config(path, bench->arena, fault);
    policy_view *view =
        config ? own(bench->arena, release_view, catalog_view_of_files(config, fault), fault) : NULL;
    if (!view)
        return false;
    const config_peer *peer = config->peer_count == 1 ? config->peers : NULL;
    if (peer_name) {
        plmn id;
        peer = config_find_peer(config, slice_of(peer_name));
        if (!peer && plmn_parse(slice_of(peer_name), &id))
            peer = config_find_peer_by_plmn(config, id);
        if (!peer)
            return FAIL(fault, REASON_INCORRECT_FIELD, "%s has no peer %s", path, peer_name);
    }
    bench->peer = peer ? peer->name : NULL;
    bench->query.sets[0] = peer ? policy_view_for_peer(view, peer) : policy_view_common(view);
    bench->query.regex_work = config->limits.regex_work;
    bench->limits = config->limits.content;
    return true;
}

static bool add_named(workbench *bench, const cli_arguments *arguments, fault *fault)
{
    path_list paths = {0};
    const char *path;
    for (size_t i = 0; (path = cli_value_at(arguments, "policy", i)); i++)
        if (!policy_files_find(path, bench->arena, &paths, fault))
            return false;
    policy **members = ARENA_ARRAY(bench->arena, policy *, paths.count + 1);
    if (!members)
        return FAIL_MEMORY(fault);
    size_t count = 0;
    if (!bench->query.sets[0])
        members[count++] = own(bench->arena, release_policy, policy_builtin(fault), fault);
    for (size_t i = 0; i < paths.count && (count == 0 || members[count - 1]); i++)
        members[count++] = workbench_read_policy(paths.items[i], bench->arena, fault);
    if (count && !members[count - 1])
        return false;
    bench->query.sets[1] = own(bench->arena, release_set, policy_set_compile(members, count, fault), fault);
    return bench->query.sets[1] != NULL;
}

int workbench_run(const cli_arguments *arguments, int (*work)(const cli_arguments *, const workbench *))
{
    const char *config_path = cli_value(arguments, "config");
    const char *peer = cli_value(arguments, "peer");
    if (peer && !config_path)
        return cli_usage_error(arguments, "--peer needs --config");
    workbench bench = {arena_create(ARENA_UNLIMITED, NULL), .limits = CONTENT_DEFAULT_LIMITS};
    fault fault = {REASON_OUT_OF_MEMORY, "out of memory"};
    if (bench.arena)
        bench.query.matcher = own(bench.arena, destroy_matcher, policy_matcher_create(), &fault);
    bool ready = bench.query.matcher && (!config_path || add_configured(&bench, config_path, peer, &fault)) &&
                 add_named(&bench, arguments, &fault);
    int status = ready ? work(arguments, &bench) : cli_fail(&fault);
    arena_destroy(bench.arena);
    return status;
}

int with_arena(const cli_arguments *arguments, int (*work)(const cli_arguments *, arena *))
{
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    int status = arena ? work(arguments, arena) : cli_fail(&(fault){REASON_OUT_OF_MEMORY, "out of memory"});
    arena_destroy(arena);
    return status;
}
