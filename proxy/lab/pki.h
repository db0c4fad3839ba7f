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

/* An empty list, which lasts as long as the certificates. Freed with the arena. */
MUST_USE X509_CRL *lab_issue_revocation_list(const lab_credential *issuer, arena *arena, fault *fault);
MUST_USE bool lab_save_revocation_list(X509_CRL *list, const char *path, fault *fault);

/* Writes `<stem>.crt` and `<stem>.key` in `folder`. */
MUST_USE bool lab_save(const lab_credential *credential, const char *folder, const char *stem, fault *fault);
