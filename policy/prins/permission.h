/* Whether a patch stayed within what policies mark as modifiable. */
#pragma once

#include "prins/prins.h"

/* Compares the messages, not the operations: apart from what `policies` make modifiable in each, they must be
 * the same. That covers changing, adding and removing alike. What travelled encrypted is never modifiable. */
MUST_USE bool permission_check(const policy_query *policies, const prins_opened *before,
                               const prins_opened *after, arena *arena, fault *fault);
