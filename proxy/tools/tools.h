/* The commands under `sepp policy`. */
#pragma once

#include "cli/cli.h"

extern const command policy_check_command, policy_explain_command, policy_audit_command,
    policy_generate_command;
