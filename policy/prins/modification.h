/* The signed patches of intermediaries (TS 33.501 13.2.4.5-7). */
#pragma once

#include "prins/envelope.h"
#include "prins/rebuild.h"

/* Verifies, checks and applies each in turn. `rebuild` has made the message as it was sent, and ends with the
 * modified one. */
MUST_USE bool modifications_apply(rebuilder *rebuild, const prins_envelope_parts *parts,
                                  const policy_query *policies);
