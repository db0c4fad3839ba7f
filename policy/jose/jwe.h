/* Compact JSON Web Encryption (RFC 7516) of a JWT, with A256GCM. The key alone decides how the content key is
 * conveyed: ECDH-ES for a P-256 key, RSA-OAEP-256 for an RSA key, and A256KW for a secret of 32 bytes. */
#pragma once

#include "jose/jws.h"

MUST_USE bool jwe_encrypt(const jws_key *recipient, slice plaintext, arena *arena, slice *out, fault *fault);
/* The same for what is no JWT, so with no `cty`. */
MUST_USE bool jwe_encrypt_bytes(const jws_key *recipient, slice plaintext, arena *arena, slice *out,
                                fault *fault);

/* REASON_UNAUTHENTICATED unless one of `keys` opens it. The plaintext is wiped with the arena. */
MUST_USE bool jwe_decrypt(slice compact, const jws_key_list *keys, arena *arena, slice *out, fault *fault);
