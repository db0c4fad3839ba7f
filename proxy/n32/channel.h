/* Keys from one inbound TLS connection. Its master never changes, so whatever was derived from it is kept for
 * as long as the connection, and a peer that repeats itself gets the same keys with their counters running.
 */
#pragma once

#include "n32/draft.h"
#include "n32/n32c.h"
#include "n32/parameters.h"

MUST_USE n32c_channel *n32_channel_create(void);
n32c_channel *n32_channel_retain(n32c_channel *channel);

/* On the control loop: gives `draft` its ids, suite and keys for the cipher-suite exchange `theirs`. A local
 * id that `draft` has, and has no keys for, is used if the keys are new. */
MUST_USE bool n32_channel_provide_keys(n32c_channel *channel, const uint8_t *master, const config_peer *peer,
                                       const n32_parameters *theirs, n32_context *draft, fault *fault);
