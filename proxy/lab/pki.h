/* The lab's certificates, all with P-256 keys. */
#pragma once

#include <openssl/x509.h>

#include "base/arena.h"
#include "base/fault.h"

/* Freed with the arena that it was issued in. */
typedef struct {
    EVP_PKEY *key;
    X509 *certificate;
} lab_credential;

/* With no `issuer`, a root called `name`. Else a client and server certificate for the DNS name `name`. */
MUST_USE bool lab_issue(const lab_credential *issuer, const char *name, arena *arena, lab_credential *out,
                        fault *fault);

/* Writes `<stem>.crt` and `<stem>.key` in `folder`. */
MUST_USE bool lab_save(const lab_credential *credential, const char *folder, const char *stem, fault *fault);
