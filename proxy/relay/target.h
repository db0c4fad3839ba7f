/* The NF that a request is for (TS 29.500 6.1.4.3, 6.10.2.4). */
#pragma once

#include "relay/transaction.h"

/* Each fills in the transaction's `target`, and points its `request` there. */

/* From 3gpp-Sbi-Target-apiRoot, or else `:authority`. */
MUST_USE bool target_read(transaction *t);
/* From the scheme and authority that `request` has. */
MUST_USE bool target_read_authority(transaction *t);

/* From `api_root`, whatever the target was. */
MUST_USE bool target_replace(transaction *t, uri api_root);

/* Aims `forward`, a copy of the request, at the proxy `via`, and names the target in 3gpp-Sbi-Target-apiRoot.
 */
MUST_USE bool target_forward_through(transaction *t, const uri *via);

/* Makes `forward` a copy of the request that may gain headers of its own. */
MUST_USE bool target_forward_directly(transaction *t);

/* An apiRoot's prefix, then `path`. */
MUST_USE bool target_join_path(slice prefix, slice path, arena *arena, slice *out, fault *fault);
