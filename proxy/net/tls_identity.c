/* Roots, and what a certificate proves. */
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <time.h>

#include "net/tls.h"

enum {
    LONGEST_NAME = 254,
    SECURITY_LEVEL = 2 /* 112 bits: RSA from 2048, and no SHA-1 */
};

static void release_roots(void *roots)
{
    X509_STORE_free(roots);
}

/* A leaf's issuer must have a list. The CAs above it are checked against those lists that are there. */
static int excuse_missing_list(int passed, X509_STORE_CTX *check)
{
    if (passed || X509_STORE_CTX_get_error(check) != X509_V_ERR_UNABLE_TO_GET_CRL ||
        X509_STORE_CTX_get_error_depth(check) == 0)
        return passed;
    X509_STORE_CTX_set_error(check, X509_V_OK);
    return 1;
}

static bool load_roots(X509_STORE *roots, const char *path, const char *crl_path, fault *fault)
{
    X509_LOOKUP *files = X509_STORE_add_lookup(roots, X509_LOOKUP_file());
    if (!files)
        return FAIL_MEMORY(fault);
    if (path ? X509_load_cert_file(files, path, X509_FILETYPE_PEM) <= 0
             : !X509_STORE_set_default_paths(roots))
        return FAIL(fault, REASON_INVALID_DOCUMENT, "can't read PEM certificates from %s: %s",
                    path ? path : "the system's store", tls_take_error());
    /* Whatever the operator names is an anchor, be it an intermediate CA. */
    X509_STORE_set_flags(roots, X509_V_FLAG_PARTIAL_CHAIN);
    if (!crl_path)
        return true;
    if (X509_load_crl_file(files, crl_path, X509_FILETYPE_PEM) <= 0)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "can't read PEM revocation lists from %s: %s", crl_path,
                    tls_take_error());
    X509_STORE_set_flags(roots, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL);
    X509_STORE_set_verify_cb(roots, excuse_missing_list);
    return true;
}

X509_STORE *tls_roots_load(const char *path, const char *crl_path, arena *arena, fault *fault)
{
    ERR_clear_error();
    X509_STORE *roots = X509_STORE_new();
    if (!roots || !arena_defer(arena, release_roots, roots)) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    return load_roots(roots, path, crl_path, fault) ? roots : NULL;
}

static bool expect_name(X509_VERIFY_PARAM *rules, const tls_identity *identity)
{
    char name[LONGEST_NAME + 1];
    size_t size = identity->name.size - slice_ends_with(identity->name, SLICE("."));
    /* To OpenSSL an empty name means any, and a leading dot any subdomain. */
    if (size == 0 || !slice_store(slice_range(identity->name, 0, size), name, sizeof(name)) ||
        name[0] == '.' || strlen(name) != size)
        return false;
    unsigned wildcards =
        identity->wildcards ? X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS : X509_CHECK_FLAG_NO_WILDCARDS;
    X509_VERIFY_PARAM_set_hostflags(rules, X509_CHECK_FLAG_NEVER_CHECK_SUBJECT | wildcards);
    return X509_VERIFY_PARAM_set1_ip_asc(rules, name) || X509_VERIFY_PARAM_set1_host(rules, name, size);
}

static int check_chain(X509_STORE_CTX *check, const tls_identity *identity)
{
    X509_VERIFY_PARAM *rules = X509_STORE_CTX_get0_param(check);
    X509_VERIFY_PARAM_set_auth_level(rules, SECURITY_LEVEL);
    if (!expect_name(rules, identity))
        return X509_V_ERR_HOSTNAME_MISMATCH;
    if (X509_verify_cert(check) == 1)
        return X509_V_OK;
    int error = X509_STORE_CTX_get_error(check);
    /* A root with the issuer's name but another key is an unknown CA, and is to be reported as one. */
    if (error == X509_V_ERR_CERT_SIGNATURE_FAILURE)
        return X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
    return error == X509_V_OK ? X509_V_ERR_UNSPECIFIED : error;
}

int tls_verify(const tls_identity *identity, X509 *leaf, STACK_OF(X509) * chain, bool is_server)
{
    if (!identity->roots || !leaf)
        return X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY;
    /* Errors left in the queue would pass for those of the handshake that is under way. */
    ERR_set_mark();
    int verdict = X509_V_ERR_OUT_OF_MEM;
    X509_STORE_CTX *check = X509_STORE_CTX_new();
    if (check && X509_STORE_CTX_init(check, identity->roots, leaf, chain) &&
        X509_STORE_CTX_set_default(check, is_server ? "ssl_server" : "ssl_client"))
        verdict = check_chain(check, identity);
    X509_STORE_CTX_free(check);
    ERR_pop_to_mark();
    return verdict;
}

size_t tls_certificate_names(X509 *certificate, arena *arena, slice *names, size_t capacity)
{
    GENERAL_NAMES *all = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    size_t count = 0;
    for (int i = 0; i < sk_GENERAL_NAME_num(all) && count != SIZE_MAX; i++) {
        const GENERAL_NAME *each = sk_GENERAL_NAME_value(all, i);
        if (each->type != GEN_DNS)
            continue;
        slice name = {(const char *)ASN1_STRING_get0_data(each->d.dNSName),
                      (size_t)ASN1_STRING_length(each->d.dNSName)};
        name.data = count < capacity ? arena_copy(arena, name) : NULL;
        if (name.data)
            names[count++] = name;
        else
            count = SIZE_MAX;
    }
    GENERAL_NAMES_free(all);
    return count;
}

int64_t tls_certificate_expiry(const X509 *certificate)
{
    struct tm parts;
    return ASN1_TIME_to_tm(X509_get0_notAfter(certificate), &parts) ? timegm(&parts) : 0;
}
