/* The protection policies that cross N32-c (TS 29.573 5.2.3.3), ours and the peer's. */
#pragma once

#include "n32/partner.h"

typedef struct {
    slice json;      /* valid until the next call for any partner */
    uint64_t digest; /* 0 if there is nothing to send */
} n32_policy_text;

/* What we tell the partner now: nothing if its settings say so, or if memory runs out. */
n32_policy_text n32_policy_for(const n32_partner *partner);
bool n32_policy_is_owed(const n32_partner *partner);
/* Brings the current context's `policy_twin` up to date with our policies. A stale one costs only time. */
void n32_policy_refresh_twin(n32_partner *partner);

/* Puts the peer's policy, unless `json` is empty, into `draft`, where it lives as long as `arena`. A mismatch
 * with ours is logged and counted; it is a failure, REASON_PARAMETER_MISMATCH, only if the settings say so.
 */
MUST_USE bool n32_policy_take(n32_partner *partner, slice json, arena *arena, n32_context *draft,
                              fault *fault);
void n32_policy_note_mismatch(const n32_partner *partner, const char *cause, slice remark);

void n32_policy_cache_clear(n32c *n32c);
