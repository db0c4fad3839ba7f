/* The operator's policies, compiled for each peer. Immutable and counted. */
#pragma once

#include "config/config.h"

typedef struct policy_view policy_view;

policy_view *policy_view_retain(policy_view *view);
void policy_view_release(policy_view *view);

/* Never NULL. Peers with the same policies share a set. */
policy_set *policy_view_for_peer(const policy_view *view, const config_peer *peer);
/* The policies that name no peers. */
policy_set *policy_view_common(const policy_view *view);
