/* The policy that an NF sends with its message, in the header `sepp-protection-policy`. */
#pragma once

#include "rules/policy.h"

enum {
    CARRIED_POLICY_SLOTS = 16
};

/* The last few, compiled, since an NF sends the same one again and again. All zeroes is an empty cache. */
typedef struct {
    struct carried_policy_slot {
        char *text;
        size_t size;
        policy_set *set;
    } slots[CARRIED_POLICY_SLOTS];
    size_t next;
} carried_policy_cache;

/* Yields a reference to the message's policy, or NULL if it has none. A broken one is
 * REASON_INVALID_DOCUMENT. */
MUST_USE bool carried_policy_read(carried_policy_cache *cache, const message *message, arena *arena,
                                  policy_set **out, fault *fault);

/* Reads one learned policy in the header's form: JSON, plain or in base64url. `source` names it in faults. */
MUST_USE policy *carried_policy_parse(slice text, const char *source, const char *default_id, arena *arena,
                                      fault *fault);

void carried_policy_strip(message *message);
void carried_policy_forget(carried_policy_cache *cache);
