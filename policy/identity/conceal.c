/* The null scheme and ECIES (TS 33.501 C.2, C.3). */
#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/kdf.h>

#include "identity/curve.h"

/* The KDF's output, in its order. */
typedef struct {
    unsigned char encryption[16];
    unsigned char counter[16];
    unsigned char mac[32];
} ecies_keys;

/* All that has to be freed or wiped, however an operation ends. */
typedef struct {
    EVP_PKEY *home, *ephemeral;
    ecies_keys keys;
    char input[NAI_LONGEST_PART];
} ecies;

static void ecies_end(ecies *work)
{
    EVP_PKEY_free(work->home);
    EVP_PKEY_free(work->ephemeral);
    OPENSSL_cleanse(work, sizeof(*work));
    ERR_clear_error();
}

static bool derive_keys(EVP_PKEY *own, EVP_PKEY *other, slice ephemeral_key, ecies_keys *out)
{
    unsigned char secret[CURVE_SECRET_SIZE];
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, "SHA256", 0),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_KEY, secret, sizeof(secret)),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_INFO, (char *)ephemeral_key.data,
                                          ephemeral_key.size),
        OSSL_PARAM_construct_end(),
    };
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, OSSL_KDF_NAME_X963KDF, NULL);
    EVP_KDF_CTX *context = kdf ? EVP_KDF_CTX_new(kdf) : NULL;
    bool ok = context && curve_agree(own, other, secret) &&
              EVP_KDF_derive(context, (unsigned char *)out, sizeof(*out), parameters) == 1;
    EVP_KDF_CTX_free(context);
    EVP_KDF_free(kdf);
    OPENSSL_cleanse(secret, sizeof(secret));
    return ok;
}

/* In counter mode this both encrypts and decrypts. */
static bool apply_cipher(const ecies_keys *keys, slice input, char *out)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    int size;
    bool ok = context &&
              EVP_EncryptInit_ex(context, EVP_aes_128_ctr(), NULL, keys->encryption, keys->counter) == 1 &&
              EVP_EncryptUpdate(context, (unsigned char *)out, &size, (const unsigned char *)input.data,
                                (int)input.size) == 1;
    EVP_CIPHER_CTX_free(context);
    return ok;
}

static bool compute_mac(const ecies_keys *keys, slice ciphertext, char out[SCHEME_MAC_SIZE])
{
    unsigned char mac[32];
    if (!EVP_Q_mac(NULL, "HMAC", NULL, "SHA256", NULL, keys->mac, sizeof(keys->mac),
                   (const unsigned char *)ciphertext.data, ciphertext.size, mac, sizeof(mac), NULL))
        return false;
    memcpy(out, mac, SCHEME_MAC_SIZE);
    return true;
}

static bool seal(ecies *work, const concealment *how, identifier *id, fault *fault)
{
    work->home = curve_read_public(how->public_key);
    id->scheme = (uint8_t)curve_scheme(work->home);
    if (id->scheme == SCHEME_NULL)
        return FAIL(fault, REASON_INVALID_DOCUMENT,
                    "the key is no X25519 or P-256 public key in hexadecimal or PEM");
    work->ephemeral = how->ephemeral_key.size ? curve_read_private(how->ephemeral_key, id->scheme)
                                              : curve_generate(id->scheme);
    slice input = {work->input, identifier_pack(id, work->input)};
    id->key_id = how->key_id;
    id->size = scheme_key_size(id->scheme) + input.size + SCHEME_MAC_SIZE;
    scheme_output output;
    return (work->ephemeral && identifier_split_output(id, &output) &&
            curve_encode_public(work->ephemeral, id->value) &&
            derive_keys(work->ephemeral, work->home, output.ephemeral_key, &work->keys) &&
            apply_cipher(&work->keys, input, id->value + output.ephemeral_key.size) &&
            compute_mac(&work->keys, output.ciphertext, id->value + id->size - SCHEME_MAC_SIZE)) ||
           FAIL(fault, REASON_SYSTEM_FAILURE, "the identifier could not be encrypted with this key");
}

bool identifier_conceal(const identifier *id, const concealment *how, identifier *out, fault *fault)
{
    if (identifier_is_concealed(id))
        return REFUSE_IDENTIFIER(fault, "is concealed already");
    identifier suci = *id;
    slice routing_indicator = how->routing_indicator.size ? how->routing_indicator
                              : identifier_is_suci(id)    ? slice_of(id->routing_indicator)
                                                          : SLICE("0");
    /* A SUCI states its MNC, so a guess becomes a fact here. */
    suci.mnc_is_guessed = false;
    ecies work = {0};
    bool ok = identifier_set_routing_indicator(&suci, routing_indicator, fault) &&
              (how->public_key.size == 0 || seal(&work, how, &suci, fault));
    ecies_end(&work);
    if (ok)
        *out = suci;
    return ok;
}

static bool unseal(ecies *work, slice private_key, identifier *id, fault *fault)
{
    scheme_output output;
    if (!identifier_split_output(id, &output))
        return REFUSE_IDENTIFIER(fault, "has a scheme other than null, profile A or profile B");
    work->home = curve_read_private(private_key, id->scheme);
    if (curve_scheme(work->home) != id->scheme)
        return FAIL(fault, REASON_INVALID_DOCUMENT, "the SUCI needs a private %s key, in hexadecimal or PEM",
                    id->scheme == SCHEME_PROFILE_A ? "X25519" : "P-256");
    work->ephemeral = curve_decode_public(output.ephemeral_key);
    if (!work->ephemeral || !derive_keys(work->home, work->ephemeral, output.ephemeral_key, &work->keys))
        return FAIL(fault, REASON_INTEGRITY, "the SUCI's ephemeral key is not a valid point of the curve");
    char mac[SCHEME_MAC_SIZE];
    if (!compute_mac(&work->keys, output.ciphertext, mac) ||
        CRYPTO_memcmp(mac, output.mac.data, sizeof(mac)) != 0)
        return FAIL(fault, REASON_INTEGRITY,
                    "the MAC is wrong: the SUCI was altered, or made for another key");
    if (!apply_cipher(&work->keys, output.ciphertext, work->input))
        return FAIL(fault, REASON_SYSTEM_FAILURE, "the SUCI could not be decrypted");
    return identifier_unpack(id, (slice){work->input, output.ciphertext.size}, fault);
}

bool identifier_reveal(const identifier *id, slice private_key, identifier *out, fault *fault)
{
    identifier supi = *id;
    ecies work = {0};
    bool ok = !identifier_is_concealed(id) || unseal(&work, private_key, &supi, fault);
    ecies_end(&work);
    if (!ok)
        return false;
    memset(supi.routing_indicator, 0, sizeof(supi.routing_indicator));
    supi.scheme = SCHEME_NULL;
    supi.key_id = 0;
    *out = supi;
    return true;
}
