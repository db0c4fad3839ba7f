/* JSON Web Keys (RFC 7517, RFC 7518 section 6). */
#include <openssl/core_names.h>
#include <openssl/param_build.h>

#include "jose/key.h"
#include "text/encoding.h"
#include "json/json.h"

enum {
    LONGEST_MEMBER = 2048,
    MOST_NUMBERS = 8
};

typedef struct {
    const json_document *document;
    const json_node *object;
    /* Key material is decoded here, on the stack, where it can be wiped. */
    char bytes[LONGEST_MEMBER];
    OSSL_PARAM_BLD *parameters;
    BIGNUM *numbers[MOST_NUMBERS];
    size_t number_count;
} jwk;

static const json_node *member(const jwk *key, const char *name)
{
    return json_member(key->document, key->object, slice_of(name));
}

static bool member_is(const jwk *key, const char *name, const char *value)
{
    return json_string_is(key->document, member(key, name), slice_of(value));
}

/* Empty if the member is absent or no base64url. The next call overwrites it. */
static slice decode_member(jwk *key, const char *name)
{
    const json_node *node = member(key, name);
    buffer bytes = {.data = key->bytes, .capacity = sizeof(key->bytes)};
    if (!node || node->type != JSON_STRING || node->to - node->from > sizeof(key->bytes) ||
        !base64_decode(&bytes, json_raw_string(key->document, node), BASE64_URL))
        return (slice){0};
    return buffer_slice(&bytes);
}

static bool add_number(jwk *key, const char *name, const char *parameter)
{
    slice bytes = decode_member(key, name);
    BIGNUM *number = BN_secure_new();
    key->numbers[key->number_count++] = number;
    return number && bytes.size && BN_bin2bn((const unsigned char *)bytes.data, (int)bytes.size, number) &&
           OSSL_PARAM_BLD_push_BN(key->parameters, parameter, number) == 1;
}

static EVP_PKEY *build_pair(const jwk *key, const char *type)
{
    OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(key->parameters);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
    EVP_PKEY *pair = NULL;
    if (parameters && context && EVP_PKEY_fromdata_init(context) == 1)
        EVP_PKEY_fromdata(context, &pair, member(key, "d") ? EVP_PKEY_KEYPAIR : EVP_PKEY_PUBLIC_KEY,
                          parameters);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    return pair;
}

static bool read_coordinate(jwk *key, const char *name, unsigned char out[P256_SIZE])
{
    slice bytes = decode_member(key, name);
    if (bytes.size == 0 || bytes.size > P256_SIZE)
        return false;
    memcpy(out + P256_SIZE - bytes.size, bytes.data, bytes.size);
    return true;
}

static EVP_PKEY *read_elliptic(jwk *key)
{
    unsigned char point[1 + 2 * P256_SIZE] = {4}; /* SEC 1 2.3.3: uncompressed */
    bool ok = read_coordinate(key, "x", point + 1) && read_coordinate(key, "y", point + 1 + P256_SIZE) &&
              OSSL_PARAM_BLD_push_utf8_string(key->parameters, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) == 1 &&
              OSSL_PARAM_BLD_push_octet_string(key->parameters, OSSL_PKEY_PARAM_PUB_KEY, point,
                                               sizeof(point)) == 1 &&
              (!member(key, "d") || add_number(key, "d", OSSL_PKEY_PARAM_PRIV_KEY));
    return ok ? build_pair(key, "EC") : NULL;
}

static EVP_PKEY *read_rsa(jwk *key)
{
    static const char *const NUMBERS[MOST_NUMBERS][2] = {
        {"n", OSSL_PKEY_PARAM_RSA_N},          {"e", OSSL_PKEY_PARAM_RSA_E},
        {"d", OSSL_PKEY_PARAM_RSA_D},          {"p", OSSL_PKEY_PARAM_RSA_FACTOR1},
        {"q", OSSL_PKEY_PARAM_RSA_FACTOR2},    {"dp", OSSL_PKEY_PARAM_RSA_EXPONENT1},
        {"dq", OSSL_PKEY_PARAM_RSA_EXPONENT2}, {"qi", OSSL_PKEY_PARAM_RSA_COEFFICIENT1},
    };
    size_t count = !member(key, "d") ? 2 : !member(key, "p") ? 3 : MOST_NUMBERS;
    for (size_t i = 0; i < count; i++)
        if (!add_number(key, NUMBERS[i][0], NUMBERS[i][1]))
            return NULL;
    return build_pair(key, "RSA");
}

/* False for a key that is meant for something else. */
static bool find_algorithm(const jwk *key, jws_algorithm *out)
{
    if (member_is(key, "kty", "EC") && member_is(key, "crv", "P-256"))
        *out = JWS_ES256;
    else if (member_is(key, "kty", "RSA"))
        *out = JWS_RS256;
    else if (member_is(key, "kty", "oct"))
        *out = JWS_HS256;
    else
        return false;
    return (!member(key, "use") || member_is(key, "use", "sig")) &&
           (!member(key, "alg") || member_is(key, "alg", jws_algorithm_name(*out)));
}

static jws_key *make_key(jwk *key, jws_algorithm algorithm, arena *arena, fault *fault)
{
    if (algorithm == JWS_HS256)
        return jws_key_copy_secret(decode_member(key, "k"), arena, fault);
    key->parameters = OSSL_PARAM_BLD_new();
    EVP_PKEY *pair = !key->parameters ? NULL : algorithm == JWS_ES256 ? read_elliptic(key) : read_rsa(key);
    OSSL_PARAM_BLD_free(key->parameters);
    for (size_t i = 0; i < key->number_count; i++)
        BN_clear_free(key->numbers[i]);
    return jws_key_from_pair(pair, arena, fault);
}

static bool add_key(const json_document *document, const json_node *object, arena *arena, jws_key_list *keys,
                    fault *fault)
{
    jwk source = {.document = document, .object = object};
    jws_algorithm algorithm;
    if (!find_algorithm(&source, &algorithm))
        return true;
    jws_key *key = make_key(&source, algorithm, arena, fault);
    OPENSSL_cleanse(source.bytes, sizeof(source.bytes));
    if (!key)
        return false;
    const json_node *id = member(&source, "kid");
    if (id && id->type == JSON_STRING) {
        buffer text = buffer_in(arena);
        json_append_unescaped(&text, json_raw_string(document, id));
        if (!buffer_finish(&text, &key->id, fault))
            return false;
    }
    return jws_keys_add(keys, key, arena, fault);
}

bool jwk_read(slice text, arena *arena, jws_key_list *keys, fault *fault)
{
    json_document document;
    if (!json_scan(text, JSON_DEFAULT_LIMITS, arena, &document, fault)) {
        if (fault->reason != REASON_OUT_OF_MEMORY)
            fault->reason = REASON_INVALID_DOCUMENT;
        return false;
    }
    const json_node *set = json_member(&document, document.nodes, SLICE("keys"));
    if (!set)
        return add_key(&document, document.nodes, arena, keys, fault);
    JSON_FOR_EACH(object, set) {
        if (!add_key(&document, object, arena, keys, fault))
            return false;
    }
    return true;
}
