#include "device/credential.h"

#include <openssl/err.h>

#include "jose/key.h"

#define REFUSE(fault, ...) (fault_set(fault, REASON_FORBIDDEN, __VA_ARGS__), NULL)

const jws_key *credential_derive(const bits256 *secret, slice label, arena *arena, fault *fault)
{
    bits256 derived;
    const jws_key *key = KDF(&derived, fault, BYTES_OF(*secret), KDF_OURS, label)
                             ? jws_key_from_secret(BYTES_OF(derived), arena, fault)
                             : NULL;
    OPENSSL_cleanse(&derived, sizeof(derived));
    return key;
}

const jws_key *credential_from_secret(const bits256 *secret, arena *arena, fault *fault)
{
    return credential_derive(secret, SLICE("sepp v1 device root key"), arena, fault);
}

const jws_key *credential_read_secret(const document_node *map, arena *arena, fault *fault)
{
    bits256 secret;
    const jws_key *key = aka_read_bytes(map, "secret", &secret, sizeof(secret), fault)
                             ? credential_from_secret(&secret, arena, fault)
                             : NULL;
    OPENSSL_cleanse(&secret, sizeof(secret));
    return key;
}

static int verify_chain(X509 *certificate, X509_STORE *authority, int64_t now)
{
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    int verdict = X509_V_ERR_UNSPECIFIED;
    if (context && authority && X509_STORE_CTX_init(context, authority, certificate, NULL) == 1) {
        X509_STORE_CTX_set_time(context, 0, (time_t)now);
        X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK);
        if (X509_verify_cert(context) == 1)
            verdict = X509_V_OK;
        else if (X509_STORE_CTX_get_error(context) != X509_V_OK)
            verdict = X509_STORE_CTX_get_error(context);
    }
    X509_STORE_CTX_free(context);
    ERR_clear_error();
    return verdict;
}

static const jws_key *admit_certificate(const device_record *device, X509_STORE *authority, int64_t now,
                                        arena *arena, fault *fault)
{
    int verdict = verify_chain(device->certificate, authority, now);
    if (verdict != X509_V_OK)
        return REFUSE(fault, "the device's certificate is refused: %s",
                      X509_verify_cert_error_string(verdict));
    char name[80];
    int size = X509_NAME_get_text_by_NID(X509_get_subject_name(device->certificate), NID_commonName, name,
                                         sizeof(name));
    if (size < 0 || !slice_equal((slice){name, (size_t)size}, device->pei))
        return REFUSE(fault, "the device's certificate names another device");
    return jws_key_from_pair(X509_get_pubkey(device->certificate), arena, fault);
}

const jws_key *credential_admit(const device_register *devices, slice pei, const slice *permitted,
                                size_t permitted_count, int64_t now, arena *arena, fault *fault)
{
    const device_record *device = NULL;
    for (size_t i = 0; i < devices->count && !device; i++)
        if (slice_equal(devices->records[i].pei, pei))
            device = &devices->records[i];
    if (!device)
        return REFUSE(fault, "the device is not enrolled");
    if (device->is_revoked)
        return REFUSE(fault, "the device is revoked");
    bool is_permitted = false;
    for (size_t i = 0; i < permitted_count; i++)
        is_permitted |= slice_equal(permitted[i], pei);
    if (!is_permitted)
        return REFUSE(fault, "the subscription may not use this device");
    return device->certificate ? admit_certificate(device, devices->authority, now, arena, fault)
                               : device->secret;
}
