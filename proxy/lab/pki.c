#include "lab/pki.h"

#include <limits.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "cli/file.h"

enum {
    VALID_DAYS = 825,
    SERIAL_BITS = 127
};

static void release_key(void *key)
{
    EVP_PKEY_free(key);
}

static void release_certificate(void *certificate)
{
    X509_free(certificate);
}

static bool set_serial(X509 *certificate)
{
    BIGNUM *serial = BN_new();
    bool good = serial && BN_rand(serial, SERIAL_BITS, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) &&
                BN_to_ASN1_INTEGER(serial, X509_get_serialNumber(certificate));
    BN_free(serial);
    return good;
}

static bool extend(X509 *certificate, X509 *issuer, int kind, const char *value)
{
    X509V3_CTX context = {0};
    X509V3_set_ctx(&context, issuer, certificate, NULL, NULL, 0);
    X509_EXTENSION *extension = value ? X509V3_EXT_nconf_nid(NULL, &context, kind, value) : NULL;
    bool good = extension && X509_add_ext(certificate, extension, -1);
    X509_EXTENSION_free(extension);
    return good;
}

static bool add_extensions(X509 *certificate, X509 *issuer, const char *name, arena *arena)
{
    if (!extend(certificate, issuer, NID_subject_key_identifier, "hash"))
        return false;
    if (issuer == certificate)
        return extend(certificate, issuer, NID_basic_constraints, "critical,CA:TRUE") &&
               extend(certificate, issuer, NID_key_usage, "critical,keyCertSign,cRLSign");
    return extend(certificate, issuer, NID_authority_key_identifier, "keyid") &&
           extend(certificate, issuer, NID_basic_constraints, "critical,CA:FALSE") &&
           extend(certificate, issuer, NID_key_usage, "critical,digitalSignature") &&
           extend(certificate, issuer, NID_ext_key_usage, "serverAuth,clientAuth") &&
           extend(certificate, issuer, NID_subject_alt_name, arena_format(arena, "DNS:%s", name));
}

static bool certify(const lab_credential *subject, const lab_credential *issuer, const char *name,
                    arena *arena)
{
    X509 *certificate = subject->certificate;
    /* It starts a day early, for machines whose clocks differ. */
    return X509_set_version(certificate, X509_VERSION_3) && set_serial(certificate) &&
           X509_time_adj_ex(X509_getm_notBefore(certificate), -1, 0, NULL) &&
           X509_time_adj_ex(X509_getm_notAfter(certificate), VALID_DAYS, 0, NULL) &&
           X509_NAME_add_entry_by_NID(X509_get_subject_name(certificate), NID_commonName, MBSTRING_UTF8,
                                      (const uint8_t *)name, -1, -1, 0) &&
           X509_set_issuer_name(certificate, X509_get_subject_name(issuer->certificate)) &&
           X509_set_pubkey(certificate, subject->key) &&
           add_extensions(certificate, issuer->certificate, name, arena) &&
           X509_sign(certificate, issuer->key, EVP_sha256());
}

bool lab_issue(const lab_credential *issuer, const char *name, arena *arena, lab_credential *out,
               fault *fault)
{
    out->key = EVP_EC_gen("P-256");
    if (!arena_defer(arena, release_key, out->key))
        return FAIL_MEMORY(fault);
    out->certificate = X509_new();
    if (!arena_defer(arena, release_certificate, out->certificate))
        return FAIL_MEMORY(fault);
    return (out->key && out->certificate && certify(out, issuer ? issuer : out, name, arena)) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't make a certificate for %s", name);
}

static void release_list(void *list)
{
    X509_CRL_free(list);
}

X509_CRL *lab_issue_revocation_list(const lab_credential *issuer, arena *arena, fault *fault)
{
    X509_CRL *list = X509_CRL_new();
    bool good = arena_defer(arena, release_list, list) && list &&
                X509_CRL_set_version(list, X509_CRL_VERSION_2) &&
                X509_CRL_set_issuer_name(list, X509_get_subject_name(issuer->certificate)) &&
                X509_CRL_set1_lastUpdate(list, X509_get0_notBefore(issuer->certificate)) &&
                X509_CRL_set1_nextUpdate(list, X509_get0_notAfter(issuer->certificate)) &&
                X509_CRL_sign(list, issuer->key, EVP_sha256());
    if (!good)
        fault_set(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't make a revocation list");
    return good ? list : NULL;
}

/* Takes `pem` over. */
static bool write_pem(BIO *pem, bool encoded, const char *path, mode_t mode, fault *fault)
{
    char *text = NULL;
    size_t size = encoded ? (size_t)BIO_get_mem_data(pem, &text) : 0;
    bool good = encoded ? file_write(path, (slice){text, size}, mode, fault) : FAIL_MEMORY(fault);
    BIO_free(pem);
    return good;
}

bool lab_save_revocation_list(X509_CRL *list, const char *path, fault *fault)
{
    BIO *pem = BIO_new(BIO_s_mem());
    return write_pem(pem, pem && PEM_write_bio_X509_CRL(pem, list), path, 0644, fault);
}

static bool save_pem(const lab_credential *credential, bool secret, const char *folder, const char *stem,
                     fault *fault)
{
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/%s.%s", folder, stem, secret ? "key" : "crt");
    BIO *pem = BIO_new(BIO_s_secmem());
    bool encoded = pem && (secret ? PEM_write_bio_PrivateKey(pem, credential->key, NULL, NULL, 0, NULL, NULL)
                                  : PEM_write_bio_X509(pem, credential->certificate));
    return write_pem(pem, encoded, path, secret ? 0600 : 0644, fault);
}

bool lab_save(const lab_credential *credential, const char *folder, const char *stem, fault *fault)
{
    return save_pem(credential, false, folder, stem, fault) &&
           save_pem(credential, true, folder, stem, fault);
}
