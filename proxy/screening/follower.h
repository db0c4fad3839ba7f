/* Follows the registry's list of withdrawals on the control loop, keeps it in `state_dir` and publishes it.
 * It does nothing while `tokens` lacks `registry` or `keys`. */
#pragma once

#include "runtime/hub.h"

typedef struct follower follower;

/* The hub has a configuration. Refuses a kept list that is damaged. */
MUST_USE follower *follower_open(loop *control, hub *hub, fault *fault);
void follower_close(follower *follower);
