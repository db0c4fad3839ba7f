#include "jose/content_key.h"

#include <openssl/core_names.h>
#include <openssl/kdf.h>
#include <openssl/rand.h>
#include <openssl/rsa.h>

#include "text/encoding.h"

enum {
    WRAPPED_SIZE = CONTENT_KEY_SIZE + 8,
    LARGEST_RSA_SIZE = 2048
};

const char *content_key_algorithm(const jws_key *recipient)
{
    static const char *const NAMES[] = {
        [JWS_ES256] = "ECDH-ES", [JWS_RS256] = "RSA-OAEP-256", [JWS_HS256] = "A256KW"};
    return NAMES[recipient->algorithm];
}

/* RFC 7518 4.6.2, with no information about the parties. */
static bool agree(EVP_PKEY *own, EVP_PKEY *other, uint8_t key[CONTENT_KEY_SIZE])
{
    char information[] = "\0\0\0\7A256GCM\0\0\0\0\0\0\0\0\0\0\1\0";
    char digest[] = "SHA256";
    uint8_t shared[P256_SIZE];
    size_t size = sizeof(shared);
    const OSSL_PARAM parameters[] = {
        OSSL_PARAM_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, sizeof(digest) - 1),
        OSSL_PARAM_octet_string(OSSL_KDF_PARAM_KEY, shared, sizeof(shared)),
        OSSL_PARAM_octet_string(OSSL_KDF_PARAM_INFO, information, sizeof(information) - 1), OSSL_PARAM_END};
    EVP_PKEY_CTX *exchange = EVP_PKEY_CTX_new(own, NULL);
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, OSSL_KDF_NAME_SSKDF, NULL);
    EVP_KDF_CTX *derivation = kdf ? EVP_KDF_CTX_new(kdf) : NULL;
    bool ok = exchange && derivation && EVP_PKEY_derive_init(exchange) == 1 &&
              EVP_PKEY_derive_set_peer(exchange, other) == 1 &&
              EVP_PKEY_derive(exchange, shared, &size) == 1 &&
              EVP_KDF_derive(derivation, key, CONTENT_KEY_SIZE, parameters) == 1;
    OPENSSL_cleanse(shared, sizeof(shared));
    EVP_KDF_CTX_free(derivation);
    EVP_KDF_free(kdf);
    EVP_PKEY_CTX_free(exchange);
    return ok;
}

static bool send_by_agreement(const jws_key *recipient, uint8_t key[CONTENT_KEY_SIZE], buffer *header)
{
    char point[1 + 2 * P256_SIZE];
    size_t size = 0;
    EVP_PKEY *ephemeral = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    bool ok = ephemeral && agree(ephemeral, recipient->pair, key) &&
              EVP_PKEY_get_octet_string_param(ephemeral, OSSL_PKEY_PARAM_ENCODED_PUBLIC_KEY, (uint8_t *)point,
                                              sizeof(point), &size) == 1 &&
              size == sizeof(point);
    EVP_PKEY_free(ephemeral);
    if (!ok)
        return false;
    buffer_append(header, SLICE(",\"epk\":{\"kty\":\"EC\",\"crv\":\"P-256\",\"x\":\""));
    base64_append(header, (slice){point + 1, P256_SIZE}, BASE64_URL);
    buffer_append(header, SLICE("\",\"y\":\""));
    base64_append(header, (slice){point + 1 + P256_SIZE, P256_SIZE}, BASE64_URL);
    buffer_append(header, SLICE("\"}"));
    return true;
}

static bool receive_by_agreement(const jws_key *own, const json_document *header, arena *arena,
                                 uint8_t key[CONTENT_KEY_SIZE])
{
    const json_node *ephemeral = json_member(header, header->nodes, SLICE("epk"));
    jws_key_list read = {0};
    fault ignored;
    return json_string_is(header, json_member(header, ephemeral, SLICE("kty")), SLICE("EC")) &&
           !json_member(header, ephemeral, SLICE("keys")) &&
           jwk_read(json_spelling(header, ephemeral), arena, &read, &ignored) && read.count == 1 &&
           agree(own->pair, read.items[0]->pair, key);
}

/* Both return the size of what they wrote to `out`, or 0. */
static size_t wrap_with_rsa(const jws_key *key, bool wrapping, slice in, uint8_t out[LARGEST_RSA_SIZE])
{
    size_t size = LARGEST_RSA_SIZE;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key->pair, NULL);
    bool ok = context && (wrapping ? EVP_PKEY_encrypt_init : EVP_PKEY_decrypt_init)(context) == 1 &&
              EVP_PKEY_CTX_set_rsa_padding(context, RSA_PKCS1_OAEP_PADDING) == 1 &&
              EVP_PKEY_CTX_set_rsa_oaep_md(context, EVP_sha256()) == 1 &&
              (wrapping ? EVP_PKEY_encrypt : EVP_PKEY_decrypt)(context, out, &size, (const uint8_t *)in.data,
                                                               in.size) == 1;
    EVP_PKEY_CTX_free(context);
    return ok ? size : 0;
}

static size_t wrap_with_secret(const jws_key *key, bool wrapping, slice in, uint8_t out[LARGEST_RSA_SIZE])
{
    int size = 0;
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    bool ok = context && key->secret.size == CONTENT_KEY_SIZE && in.size <= WRAPPED_SIZE &&
              EVP_CipherInit_ex(context, EVP_aes_256_wrap(), NULL, (const uint8_t *)key->secret.data, NULL,
                                wrapping) == 1 &&
              EVP_CipherUpdate(context, out, &size, (const uint8_t *)in.data, (int)in.size) == 1;
    EVP_CIPHER_CTX_free(context);
    return ok ? (size_t)size : 0;
}

bool content_key_send(const jws_key *recipient, uint8_t key[CONTENT_KEY_SIZE], buffer *header,
                      buffer *wrapped)
{
    if (recipient->algorithm == JWS_ES256)
        return send_by_agreement(recipient, key, header);
    if (RAND_priv_bytes(key, CONTENT_KEY_SIZE) != 1)
        return false;
    uint8_t bytes[LARGEST_RSA_SIZE];
    size_t size = (recipient->pair ? wrap_with_rsa : wrap_with_secret)(
        recipient, true, (slice){(const char *)key, CONTENT_KEY_SIZE}, bytes);
    buffer_append(wrapped, (slice){(const char *)bytes, size});
    return size > 0;
}

bool content_key_receive(const jws_key *own, const json_document *header, slice wrapped, arena *arena,
                         uint8_t key[CONTENT_KEY_SIZE])
{
    if (own->algorithm == JWS_ES256)
        return wrapped.size == 0 && receive_by_agreement(own, header, arena, key);
    uint8_t bytes[LARGEST_RSA_SIZE];
    bool ok = wrapped.size &&
              (own->pair ? wrap_with_rsa : wrap_with_secret)(own, false, wrapped, bytes) == CONTENT_KEY_SIZE;
    if (ok)
        memcpy(key, bytes, CONTENT_KEY_SIZE);
    OPENSSL_cleanse(bytes, sizeof(bytes));
    /* RFC 7516 11.5: a bad key must look like a bad tag. */
    return ok || RAND_bytes(key, CONTENT_KEY_SIZE) == 1;
}
