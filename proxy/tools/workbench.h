/* The policies that a command works with: `builtin`, those of --config, and each --policy. */
#pragma once

#include "catalog/view.h"
#include "cli/cli.h"
#include "generate/type_table.h"

// clang-format off
#define WORKBENCH_OPTIONS \
    {"policy", 'p', "FILE", "Also apply this policy, or this folder of them; may be repeated"}, \
    {"config", 'c', "FILE", "Also apply the policy files and limits of this configuration"}, \
    {"peer", 0, "NAME", "With --config: the peer, by name or PLMN, whose policies apply"}
#define WORKBENCH_TYPES_OPTION \
    {"types", 't', "FILE", "Add to the table of sensitive types and names; may be repeated"}
// clang-format on

typedef struct {
    arena *arena;
    policy_query query; /* with no request */
    content_limits limits;
    const char *peer; /* or NULL */
} workbench;

/* Sets a bench up from the options, and returns the exit status of `work`. */
int workbench_run(const cli_arguments *arguments, int (*work)(const cli_arguments *, const workbench *));

/* Both results live as long as `arena`. */
MUST_USE policy *workbench_read_policy(const char *path, arena *arena, fault *fault);
MUST_USE config *workbench_read_config(const char *path, arena *arena, fault *fault);

/* The built-in table, and each --types on top. */
MUST_USE bool workbench_read_types(const cli_arguments *arguments, arena *arena, type_table *out,
                                   fault *fault);

/* Runs `work` with an arena, and returns its exit status. */
int with_arena(const cli_arguments *arguments, int (*work)(const cli_arguments *, arena *));
