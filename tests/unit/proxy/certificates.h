/* Certificates made on the spot, in files that go with an arena. */
#pragma once

#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include "net/tls.h"
#include "unit.h"

typedef struct {
    X509 *certificate;
    EVP_PKEY *key;
    const char *path; /* of both, in PEM */
} credential;

static inline void credential_release(void *object)
{
    credential *unused = object;
    X509_free(unused->certificate);
    EVP_PKEY_free(unused->key);
    unlink(unused->path);
}

static inline void certificate_extend(X509 *certificate, int kind, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, NULL, kind, value);
    assert_true(X509_add_ext(certificate, extension, -1));
    X509_EXTENSION_free(extension);
}

static inline const char *temporary_file(arena *arena, FILE **file)
{
    char *path = arena_copy(arena, SLICE(P_tmpdir "/sepp-test-XXXXXX"));
    *file = fdopen(mkstemp(path), "w");
    assert_non_null(*file);
    return path;
}

/* `names` is a subjectAltName, such as "DNS:a.test". Without an issuer the certificate is a root's. */
static inline credential *credential_make(arena *arena, const credential *issuer, const char *subject,
                                          const char *names)
{
    credential *made = ARENA_NEW(arena, credential);
    X509 *certificate = made->certificate = X509_new();
    made->key = EVP_EC_gen("P-256");
    const credential *signer = issuer ? issuer : made;
    X509_set_version(certificate, X509_VERSION_3);
    ASN1_INTEGER_set(X509_get_serialNumber(certificate), 1);
    X509_gmtime_adj(X509_getm_notBefore(certificate), -3600);
    X509_gmtime_adj(X509_getm_notAfter(certificate), 3600);
    X509_set_pubkey(certificate, made->key);
    X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_ASC,
                               (const uint8_t *)subject, -1, -1, 0);
    X509_set_issuer_name(certificate, X509_get_subject_name(signer->certificate));
    certificate_extend(certificate, NID_basic_constraints, issuer ? "CA:FALSE" : "critical,CA:TRUE");
    if (names)
        certificate_extend(certificate, NID_subject_alt_name, names);
    assert_true(X509_sign(certificate, signer->key, EVP_sha256()));

    FILE *file;
    made->path = temporary_file(arena, &file);
    assert_true(PEM_write_X509(file, certificate) &&
                PEM_write_PrivateKey(file, made->key, NULL, NULL, 0, NULL, NULL));
    fclose(file);
    assert_true(arena_defer(arena, credential_release, made));
    return made;
}

static inline X509_STORE *credential_roots(arena *arena, const credential *root)
{
    fault failure;
    X509_STORE *roots = tls_roots_load(root->path, NULL, arena, &failure);
    assert_non_null(roots);
    return roots;
}

static inline SSL_CTX *credential_context(arena *arena, const credential *own, tls_settings settings)
{
    fault failure;
    settings.certificate = settings.key = own ? own->path : NULL;
    SSL_CTX *context = tls_context_create(&settings, arena, &failure);
    assert_non_null(context);
    return context;
}
