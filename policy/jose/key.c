#include "jose/key.h"

#include <limits.h>
#include <openssl/err.h>
#include <openssl/pem.h>

static void release(void *object)
{
    jws_key *key = object;
    EVP_PKEY_free(key->pair);
    if (key->secret.size)
        OPENSSL_cleanse((char *)key->secret.data, key->secret.size);
}

static bool choose_algorithm(const EVP_PKEY *pair, jws_algorithm *out, fault *fault)
{
    if (!pair)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "a key is damaged or encrypted");
    if (EVP_PKEY_is_a(pair, "RSA")) {
        *out = JWS_RS256;
        return EVP_PKEY_get_bits(pair) >= 2048 ||
               FAIL(fault, REASON_INVALID_DOCUMENT, "an RSA key needs 2048 bits or more");
    }
    char curve[32];
    *out = JWS_ES256;
    return (EVP_PKEY_is_a(pair, "EC") && EVP_PKEY_get_group_name(pair, curve, sizeof(curve), NULL) == 1 &&
            strcmp(curve, SN_X9_62_prime256v1) == 0) ||
           FAIL(fault, REASON_INVALID_DOCUMENT, "a key is neither P-256 nor RSA");
}

/* Puts `model` in the arena, which then releases what it holds; on failure that happens at once. */
static jws_key *keep(jws_key model, arena *arena, fault *fault)
{
    jws_key *key = ARENA_NEW(arena, jws_key);
    if (key)
        *key = model;
    else
        release(&model);
    if (key && arena_defer(arena, release, key))
        return key;
    (void)FAIL_MEMORY(fault);
    return NULL;
}

jws_key *jws_key_from_pair(EVP_PKEY *pair, arena *arena, fault *fault)
{
    jws_key model = {.pair = pair};
    if (choose_algorithm(pair, &model.algorithm, fault))
        return keep(model, arena, fault);
    EVP_PKEY_free(pair);
    return NULL;
}

jws_key *jws_key_copy_secret(slice secret, arena *arena, fault *fault)
{
    if (secret.size == 0) {
        fault_set(fault, REASON_INVALID_DOCUMENT, "the secret is empty");
        return NULL;
    }
    const char *copy = arena_copy(arena, secret);
    if (copy)
        return keep((jws_key){.algorithm = JWS_HS256, .secret = {copy, secret.size}}, arena, fault);
    (void)FAIL_MEMORY(fault);
    return NULL;
}

const jws_key *jws_key_from_secret(slice secret, arena *arena, fault *fault)
{
    return jws_key_copy_secret(secret, arena, fault);
}

bool jws_keys_add(jws_key_list *keys, const jws_key *key, arena *arena, fault *fault)
{
    const jws_key **items = arena_reserve(arena, keys->items, keys->count, &keys->capacity, sizeof(void *));
    if (!items)
        return FAIL_MEMORY(fault);
    keys->items = items;
    items[keys->count++] = key;
    return true;
}

static EVP_PKEY *decode_block(slice label, const unsigned char *bytes, long size)
{
    if (slice_ends_with(label, SLICE("PRIVATE KEY")))
        return d2i_AutoPrivateKey(NULL, &bytes, size);
    if (slice_equal(label, SLICE("RSA PUBLIC KEY")))
        return d2i_PublicKey(EVP_PKEY_RSA, NULL, &bytes, size);
    if (slice_equal(label, SLICE("PUBLIC KEY")))
        return d2i_PUBKEY(NULL, &bytes, size);
    X509 *certificate = d2i_X509(NULL, &bytes, size);
    EVP_PKEY *pair = certificate ? X509_get_pubkey(certificate) : NULL;
    X509_free(certificate);
    return pair;
}

static bool add_block(slice label, const unsigned char *bytes, long size, arena *arena, jws_key_list *keys,
                      fault *fault)
{
    if (!slice_ends_with(label, SLICE(" KEY")) && !slice_ends_with(label, SLICE("CERTIFICATE")))
        return true;
    const jws_key *key = jws_key_from_pair(decode_block(label, bytes, size), arena, fault);
    return key && jws_keys_add(keys, key, arena, fault);
}

static bool read_pem(slice text, arena *arena, jws_key_list *keys, fault *fault)
{
    BIO *input = BIO_new_mem_buf(text.data, (int)text.size);
    bool ok = input || FAIL_MEMORY(fault);
    char *label;
    char *headers;
    unsigned char *bytes;
    long size;
    while (ok && PEM_read_bio(input, &label, &headers, &bytes, &size) == 1) {
        ok = add_block(slice_of(label), bytes, size, arena, keys, fault);
        OPENSSL_free(label);
        OPENSSL_free(headers);
        OPENSSL_clear_free(bytes, (size_t)size);
    }
    BIO_free(input);
    return ok && (ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE ||
                  FAIL(fault, REASON_INVALID_DOCUMENT, "a PEM block is damaged"));
}

bool jws_keys_read(slice text, arena *arena, jws_key_list *keys, fault *fault)
{
    size_t before = keys->count;
    text = slice_trim(text);
    bool ok = text.size == 0 || text.size > INT_MAX ||
              (text.data[0] == '{' ? jwk_read(text, arena, keys, fault) : read_pem(text, arena, keys, fault));
    /* What stays in this thread's queue would be blamed on its next TLS call. */
    ERR_clear_error();
    if (!ok)
        keys->count = before;
    return ok && (keys->count > before || FAIL(fault, REASON_INVALID_DOCUMENT,
                                               "found no signature key: expected PEM, a JWK or a JWK set"));
}

jws_algorithm jws_key_algorithm(const jws_key *key)
{
    return key->algorithm;
}

const char *jws_algorithm_name(jws_algorithm algorithm)
{
    static const char *const NAMES[] = {[JWS_ES256] = "ES256", [JWS_RS256] = "RS256", [JWS_HS256] = "HS256"};
    return NAMES[algorithm];
}

slice jws_key_id(const jws_key *key)
{
    return key->id;
}

void jws_key_append_public(buffer *out, const jws_key *key)
{
    if (!key->pair)
        return;
    BIO *pem = BIO_new(BIO_s_mem());
    if (pem && PEM_write_bio_PUBKEY(pem, key->pair) == 1) {
        char *text;
        long size = BIO_get_mem_data(pem, &text);
        buffer_append(out, (slice){text, (size_t)size});
    } else {
        out->failed = true;
        ERR_clear_error();
    }
    BIO_free(pem);
}
