/* Our policies as TS 29.573's ProtectionPolicy (6.1.5.2.6), and a peer's as ours. */
#pragma once

#include "rules/policy.h"

/* Whether a document is meant as a ProtectionPolicy, and not as a policy of ours. */
bool protection_policy_is_standard(const document_node *document);
/* Appends the same policy in our form, as JSON with no `id`. An IE that only some intermediaries may modify
 * is `modifiable`. */
MUST_USE bool protection_policy_convert(const document_node *document, buffer *out, fault *fault);

/* Appends the ProtectionPolicy JSON for as much of `set` as the standard can express, or nothing if that is
 * nothing. The same set always gives the same bytes. */
MUST_USE bool protection_policy_append(buffer *out, const policy_set *set, fault *fault);

/* What a peer sent as its ProtectionPolicy. Immutable; it lives as long as the arena that it was read into.
 */
typedef struct protection_policy protection_policy;
MUST_USE const protection_policy *protection_policy_read(slice json, arena *arena, fault *fault);

/* The encryption that it asks for, as a learned set that can only add protection; NULL if there is none. */
const policy_set *protection_policy_encryption(const protection_policy *theirs);

/* What it lets the intermediary `ipx_id` modify in the operation of `request`, as a set for policy_select
 * that lives as long as `theirs`. NULL if it does not cover that operation. */
const policy_set *protection_policy_modification(const protection_policy *theirs, const message *request,
                                                 slice ipx_id);

/* False, with REASON_PARAMETER_MISMATCH and the first difference, where an operation that both sides cover is
 * encrypted or modifiable differently. */
MUST_USE bool protection_policy_agrees(const protection_policy *theirs, const policy_set *ours, arena *arena,
                                       fault *fault);
