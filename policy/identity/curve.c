#include "identity/curve.h"

#include <openssl/core_names.h>
#include <openssl/param_build.h>
#include <openssl/pem.h>

#include "text/encoding.h"

enum {
    SCALAR_SIZE = 32,
    UNCOMPRESSED_SIZE = 1 + 2 * SCALAR_SIZE,
    LONGEST_PEM = 65536
};

static EVP_PKEY *make_p256(slice point, const BIGNUM *scalar)
{
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    bool built = builder &&
                 OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) &&
                 (scalar ? OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, scalar) : 1) &&
                 OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PUB_KEY, point.data, point.size);
    OSSL_PARAM *parameters = built ? OSSL_PARAM_BLD_to_param(builder) : NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
    EVP_PKEY *key = NULL;
    if (parameters && context && EVP_PKEY_fromdata_init(context) == 1)
        EVP_PKEY_fromdata(context, &key, scalar ? EVP_PKEY_KEYPAIR : EVP_PKEY_PUBLIC_KEY, parameters);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(builder);
    return key;
}

/* OpenSSL does not work out the public half of a bare scalar by itself. */
static EVP_PKEY *make_p256_pair(const uint8_t bytes[SCALAR_SIZE])
{
    EC_GROUP *group = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
    EC_POINT *point = group ? EC_POINT_new(group) : NULL;
    BIGNUM *scalar = BN_secure_new();
    unsigned char encoded[UNCOMPRESSED_SIZE];
    bool ok = point && scalar && BN_bin2bn(bytes, SCALAR_SIZE, scalar) &&
              EC_POINT_mul(group, point, scalar, NULL, NULL, NULL) == 1 &&
              EC_POINT_point2oct(group, point, POINT_CONVERSION_UNCOMPRESSED, encoded, sizeof(encoded),
                                 NULL) == sizeof(encoded);
    EVP_PKEY *key = ok ? make_p256((slice){(const char *)encoded, sizeof(encoded)}, scalar) : NULL;
    BN_clear_free(scalar);
    EC_POINT_free(point);
    EC_GROUP_free(group);
    return key;
}

EVP_PKEY *curve_decode_public(slice bytes)
{
    if (bytes.size == SCALAR_SIZE)
        return EVP_PKEY_new_raw_public_key(EVP_PKEY_X25519, NULL, (const unsigned char *)bytes.data,
                                           bytes.size);
    return bytes.size == 1 + SCALAR_SIZE || bytes.size == UNCOMPRESSED_SIZE ? make_p256(bytes, NULL) : NULL;
}

/* Takes `0x`, and the colons and white space that OpenSSL prints. Returns the size, or 0. */
static size_t read_hex(slice text, uint8_t out[UNCOMPRESSED_SIZE])
{
    text = slice_trim(text);
    slice_skip(&text, SLICE("0x"));
    size_t size = 0;
    for (; text.size; size++) {
        if (size == UNCOMPRESSED_SIZE || !hex_decode(slice_range(text, 0, 2), &out[size], 1))
            return 0;
        text = slice_from(text, 2);
        slice_skip(&text, SLICE(":"));
        text = slice_trim(text);
    }
    return size;
}

static EVP_PKEY *read_pem(slice text, bool is_private)
{
    BIO *input = text.size && text.size <= LONGEST_PEM ? BIO_new_mem_buf(text.data, (int)text.size) : NULL;
    /* With no password at all, OpenSSL would ask for one on the terminal. */
    char password[] = "";
    EVP_PKEY *key =
        input ? (is_private ? PEM_read_bio_PrivateKey : PEM_read_bio_PUBKEY)(input, NULL, NULL, password)
              : NULL;
    BIO_free(input);
    return key;
}

EVP_PKEY *curve_read_public(slice text)
{
    uint8_t bytes[UNCOMPRESSED_SIZE];
    size_t size = read_hex(text, bytes);
    if (size)
        return curve_decode_public((slice){(const char *)bytes, size});
    return read_pem(text, slice_find(text, SLICE("PRIVATE KEY")) != SLICE_NOT_FOUND);
}

EVP_PKEY *curve_read_private(slice text, unsigned scheme)
{
    uint8_t bytes[UNCOMPRESSED_SIZE];
    EVP_PKEY *key = read_hex(text, bytes) != SCALAR_SIZE ? read_pem(text, true)
                    : scheme == SCHEME_PROFILE_A
                        ? EVP_PKEY_new_raw_private_key(EVP_PKEY_X25519, NULL, bytes, SCALAR_SIZE)
                        : make_p256_pair(bytes);
    OPENSSL_cleanse(bytes, sizeof(bytes));
    return key;
}

EVP_PKEY *curve_generate(unsigned scheme)
{
    return scheme == SCHEME_PROFILE_A ? EVP_PKEY_Q_keygen(NULL, NULL, "X25519")
                                      : EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
}

unsigned curve_scheme(const EVP_PKEY *key)
{
    char group[32];
    if (key && EVP_PKEY_is_a(key, "X25519"))
        return SCHEME_PROFILE_A;
    bool is_p256 = key && EVP_PKEY_get_group_name(key, group, sizeof(group), NULL) == 1 &&
                   strcmp(group, SN_X9_62_prime256v1) == 0;
    return is_p256 ? SCHEME_PROFILE_B : SCHEME_NULL;
}

bool curve_encode_public(const EVP_PKEY *key, char *out)
{
    unsigned char bytes[UNCOMPRESSED_SIZE];
    size_t size;
    if (EVP_PKEY_get_octet_string_param(key, OSSL_PKEY_PARAM_PUB_KEY, bytes, sizeof(bytes), &size) != 1)
        return false;
    /* SEC 1 2.3.3: compressed, a point is the parity of Y, and then X. */
    if (size == UNCOMPRESSED_SIZE)
        bytes[0] = 2 + (bytes[size - 1] & 1);
    memcpy(out, bytes, scheme_key_size(curve_scheme(key)));
    return true;
}

bool curve_agree(EVP_PKEY *own, EVP_PKEY *other, unsigned char out[CURVE_SECRET_SIZE])
{
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, own, NULL);
    size_t size = CURVE_SECRET_SIZE;
    bool ok = context && EVP_PKEY_derive_init(context) == 1 &&
              EVP_PKEY_derive_set_peer(context, other) == 1 && EVP_PKEY_derive(context, out, &size) == 1 &&
              size == CURVE_SECRET_SIZE;
    EVP_PKEY_CTX_free(context);
    return ok;
}
