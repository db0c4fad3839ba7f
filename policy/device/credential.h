/* A device's root key, and the home network's decision whether a device may be bound. */
#pragma once

#include <openssl/x509.h>

#include "aka/read.h"
#include "jose/jws.h"

/* A JWE key for the one use that `label` names. */
MUST_USE const jws_key *credential_derive(const bits256 *secret, slice label, arena *arena, fault *fault);
/* The root key of a device that shares a secret with its home network. */
MUST_USE const jws_key *credential_from_secret(const bits256 *secret, arena *arena, fault *fault);

/* The same from the member `secret` of a file. */
MUST_USE const jws_key *credential_read_secret(const document_node *map, arena *arena, fault *fault);

/* What the credential server holds about a device: `secret` or `certificate`. */
typedef struct {
    slice pei;
    const jws_key *secret;
    X509 *certificate; /* its common name is the PEI */
    bool is_revoked;
} device_record;

typedef struct {
    const device_record *records;
    size_t count;
    X509_STORE *authority; /* roots and revocation lists; a certificate that no list covers is refused */
} device_register;

/* The root key of the device `pei`, if that is enrolled, in good standing at `now` (seconds since the epoch)
 * and among the subscription's `permitted`. Else NULL with REASON_FORBIDDEN. */
MUST_USE const jws_key *credential_admit(const device_register *devices, slice pei, const slice *permitted,
                                         size_t permitted_count, int64_t now, arena *arena, fault *fault);
