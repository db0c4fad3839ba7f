/* `sepp policy check`: every file is judged, so that one run shows all that is wrong. */
#include "catalog/policy_files.h"
#include "tools/terminal.h"
#include "tools/tools.h"
#include "tools/workbench.h"

typedef struct {
    arena *arena;
    const config *config; /* or NULL */
    table paths_by_id;
    bool json;
} checker;

static bool check_peers(const config *config, const policy *policy, fault *fault)
{
    size_t count;
    const policy_peer *named = policy_peers(policy, &count);
    for (; config && count--; named++) {
        if (named->name && !config_find_peer(config, slice_of(named->name)))
            return DOCUMENT_FAIL(named->place, fault, "peers: no peer is called `%s`", named->name);
        if (!named->name && !config_find_peer_by_plmn(config, named->plmn))
            return DOCUMENT_FAIL(named->place, fault, "peers: no peer serves PLMN " PLMN_FORMAT,
                                 PLMN_ARGS(named->plmn));
    }
    return true;
}

/* Only a warning, since the files may be meant for different SEPPs. */
static bool note_id(checker *check, const char *path, const char *id, fault *fault)
{
    const char *owner =
        strcmp(id, "builtin") == 0 ? "the built-in policy" : table_get(&check->paths_by_id, slice_of(id));
    if (owner)
        fprintf(stderr, "warning: %s: the id `%s` is taken by %s; a SEPP won't load both\n", path, id, owner);
    return owner || table_put(&check->paths_by_id, check->arena, slice_of(id), (void *)path) ||
           FAIL_MEMORY(fault);
}

static bool print_verdict(const checker *check, const char *path, const policy *policy, const fault *fault)
{
    buffer line = buffer_in(check->arena);
    size_t rules = policy ? policy_rule_count(policy) : 0;
    if (check->json) {
        buffer_append(&line, SLICE("{\"file\":"));
        json_append_string(&line, slice_of(path));
        buffer_format(&line,
                      policy ? ",\"ok\":true,\"rules\":%zu,\"id\":" : ",\"ok\":false,\"error\":", rules);
        json_append_string(&line, slice_of(policy ? policy_id(policy) : fault->detail));
        buffer_append(&line, SLICE("}\n"));
    } else if (policy) {
        buffer_format(&line, "%s: ok (%s, %zu rule%s)\n", path, policy_id(policy), rules, plural(rules));
    } else {
        cli_fail(fault);
    }
    return terminal_print(&line) && policy;
}

static bool check_file(checker *check, const char *path)
{
    fault fault;
    const policy *policy = workbench_read_policy(path, check->arena, &fault);
    bool good = policy && check_peers(check->config, policy, &fault) &&
                note_id(check, path, policy_id(policy), &fault);
    return print_verdict(check, path, good ? policy : NULL, &fault);
}

static int check_files(const cli_arguments *arguments, arena *arena)
{
    fault fault;
    const char *config_path = cli_value(arguments, "config");
    if (!config_path && !arguments->operand_count)
        return cli_usage_error(arguments, "expected FILE..., or --config");
    checker check = {arena, config_path ? workbench_read_config(config_path, arena, &fault) : NULL,
                     .json = cli_value(arguments, "json")};
    if (config_path && !check.config)
        return cli_fail(&fault);
    bool named = arguments->operand_count > 0;
    path_list paths = {0};
    for (size_t i = 0; i < (named ? arguments->operand_count : check.config->policy_path_count); i++)
        if (!policy_files_find(named ? arguments->operands[i] : check.config->policy_paths[i], arena, &paths,
                               &fault))
            return cli_fail(&fault);
    if (named && !paths.count)
        return cli_fail(&(struct fault){REASON_INVALID_DOCUMENT, "found no .yaml, .yml or .json file"});
    bool good = true;
    for (size_t i = 0; i < paths.count; i++)
        good &= check_file(&check, paths.items[i]);
    return good ? EXIT_OK : EXIT_FAILED;
}

static int run_check(const cli_arguments *arguments)
{
    return with_arena(arguments, check_files);
}

const command policy_check_command = {
    .name = "check",
    .summary = "Check policy files.",
    .description =
        "A FILE is YAML or JSON: a policy, or a TS 29.573 ProtectionPolicy. It may be a folder of\n"
        "them, or - for standard input. An error gives the line, the rule and the cause.\n"
        "Exits 1 if any file has one.",
    .options =
        (const cli_option[]){{"config", 'c', "FILE",
                              "Check `peers` against this configuration; with no FILE, check its policies"},
                             {"json", 0, NULL, "Print a line of JSON for each file"},
                             {NULL}},
    .operands = "FILE...",
    .most_operands = SIZE_MAX,
    .run = run_check,
};
