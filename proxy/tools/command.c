#include "tools/tools.h"

const command command_policy = {
    .name = "policy",
    .summary = "Check, explain, audit and generate protection policies.",
    .description = "None of these needs a running SEPP.",
    .subcommands = (const command *const[]){&policy_check_command, &policy_explain_command,
                                            &policy_audit_command, &policy_generate_command, NULL},
};
