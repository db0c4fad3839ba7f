/* Opaque names: a host, encrypted with AES-SIV (RFC 5297), as
 * `<base32>.hidden.5gc.mnc<MNC>.mcc<MCC>.3gppnetwork.org`. One key gives one host the same name everywhere
 * and for ever, so nothing has to be stored. */
#pragma once

#include "base/buffer.h"
#include "message/plmn.h"

/* Immutable and usable from any thread. It is wiped with the arena that it was made in. */
typedef struct opaque_key opaque_key;

MUST_USE const opaque_key *opaque_key_create(slice secret, arena *arena, fault *fault);

/* Appends the opaque name for `host` under the domain of `network`. Fails if it would be too long for DNS. */
MUST_USE bool opaque_name_append(const opaque_key *key, slice host, plmn network, buffer *out, fault *fault);

/* Whether `name` has the form. */
bool opaque_name_is_one(slice name);

/* Appends the host, in lower case. False, with nothing appended, unless `name` was made with this key. */
MUST_USE bool opaque_name_restore(const opaque_key *key, slice name, buffer *out);
