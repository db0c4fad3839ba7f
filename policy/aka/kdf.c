#include "aka/kdf.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

bool kdf_derive(slice key, uint8_t code, const slice *parameters, size_t count, bits256 *out, fault *fault)
{
    char digest[] = "SHA256";
    const OSSL_PARAM settings[] = {OSSL_PARAM_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, sizeof(digest) - 1),
                                   OSSL_PARAM_END};
    for (size_t i = 0; i < count; i++)
        if (parameters[i].size > UINT16_MAX)
            return FAIL(fault, REASON_TOO_LARGE, "a parameter of a key derivation is too long");
    EVP_MAC *hmac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    EVP_MAC_CTX *context = hmac ? EVP_MAC_CTX_new(hmac) : NULL;
    bool good = context && EVP_MAC_init(context, (const uint8_t *)key.data, key.size, settings) == 1 &&
                EVP_MAC_update(context, &code, 1) == 1;
    for (size_t i = 0; good && i < count; i++) {
        uint8_t length[2];
        bits_write_number(parameters[i].size, length, sizeof(length));
        good = EVP_MAC_update(context, (const uint8_t *)parameters[i].data, parameters[i].size) == 1 &&
               EVP_MAC_update(context, length, sizeof(length)) == 1;
    }
    good = good && EVP_MAC_final(context, out->bytes, NULL, sizeof(out->bytes)) == 1;
    EVP_MAC_CTX_free(context);
    EVP_MAC_free(hmac);
    return good || FAIL(fault, REASON_SYSTEM_FAILURE, "OpenSSL can't derive a key");
}

bits128 bits_truncate(const bits256 *whole)
{
    bits128 half;
    memcpy(half.bytes, whole->bytes + sizeof(half), sizeof(half));
    return half;
}

bool bits_equal(slice a, slice b)
{
    return a.size == b.size && CRYPTO_memcmp(a.data, b.data, a.size) == 0;
}

bool bits_randomise(void *out, size_t size, fault *fault)
{
    return RAND_bytes(out, (int)size) == 1 ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "no random numbers are available");
}

void bits_write_number(uint64_t number, uint8_t *out, size_t size)
{
    for (; size; number >>= 8)
        out[--size] = (uint8_t)number;
}

uint64_t bits_read_number(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[i];
    return number;
}
