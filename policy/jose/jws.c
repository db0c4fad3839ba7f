#include <openssl/ec.h>
#include <openssl/err.h>

#include "jose/key.h"
#include "text/encoding.h"
#include "json/json.h"

/* That of a 16384-bit RSA key, the largest that OpenSSL takes. */
enum {
    LONGEST_SIGNATURE = 2048
};

typedef struct {
    unsigned char bytes[LONGEST_SIGNATURE];
    size_t size;
} signature;

bool jws_split(slice compact, jws *out)
{
    out->signature = compact;
    out->protected_header = slice_cut(&out->signature, '.');
    out->payload = slice_cut(&out->signature, '.');
    return out->protected_header.size > 0 &&
           out->protected_header.size + out->payload.size + out->signature.size + 2 == compact.size &&
           slice_find_byte(out->signature, '.') == SLICE_NOT_FOUND;
}

/* RFC 7518 3.4: an ES256 signature is R and S side by side, where OpenSSL has DER. */
static bool convert_from_der(signature *value)
{
    const unsigned char *der = value->bytes;
    ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &der, (long)value->size);
    bool ok = pair && BN_bn2binpad(ECDSA_SIG_get0_r(pair), value->bytes, P256_SIZE) > 0 &&
              BN_bn2binpad(ECDSA_SIG_get0_s(pair), value->bytes + P256_SIZE, P256_SIZE) > 0;
    ECDSA_SIG_free(pair);
    value->size = (size_t)2 * P256_SIZE;
    return ok;
}

static bool convert_to_der(slice raw, signature *out)
{
    if (raw.size != (size_t)2 * P256_SIZE)
        return false;
    ECDSA_SIG *pair = ECDSA_SIG_new();
    BIGNUM *r = BN_bin2bn((const unsigned char *)raw.data, P256_SIZE, NULL);
    BIGNUM *s = BN_bin2bn((const unsigned char *)raw.data + P256_SIZE, P256_SIZE, NULL);
    int size = 0;
    if (pair && r && s && ECDSA_SIG_set0(pair, r, s) == 1) {
        unsigned char *der = out->bytes;
        size = i2d_ECDSA_SIG(pair, &der);
    } else {
        BN_free(r);
        BN_free(s);
    }
    ECDSA_SIG_free(pair);
    out->size = (size_t)size;
    return size > 0;
}

static bool sign(const jws_key *key, slice input, signature *out)
{
    const unsigned char *bytes = (const unsigned char *)input.data;
    if (key->algorithm == JWS_HS256)
        return EVP_Q_mac(NULL, "HMAC", NULL, "SHA256", NULL, key->secret.data, key->secret.size, bytes,
                         input.size, out->bytes, sizeof(out->bytes), &out->size);
    out->size = sizeof(out->bytes);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool ok = context && EVP_DigestSignInit(context, NULL, EVP_sha256(), NULL, key->pair) == 1 &&
              EVP_DigestSign(context, out->bytes, &out->size, bytes, input.size) == 1;
    EVP_MD_CTX_free(context);
    return ok && (key->algorithm != JWS_ES256 || convert_from_der(out));
}

static bool verify(const jws_key *key, slice input, slice claimed)
{
    signature other;
    if (key->algorithm == JWS_HS256)
        return sign(key, input, &other) && other.size == claimed.size &&
               CRYPTO_memcmp(other.bytes, claimed.data, other.size) == 0;
    if (key->algorithm == JWS_ES256) {
        if (!convert_to_der(claimed, &other))
            return false;
        claimed = (slice){(const char *)other.bytes, other.size};
    }
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool ok = context && EVP_DigestVerifyInit(context, NULL, EVP_sha256(), NULL, key->pair) == 1 &&
              EVP_DigestVerify(context, (const unsigned char *)claimed.data, claimed.size,
                               (const unsigned char *)input.data, input.size) == 1;
    EVP_MD_CTX_free(context);
    return ok;
}

static bool write_header(const jws_key *key, slice key_id, arena *arena, slice *out, fault *fault)
{
    buffer header = buffer_in(arena);
    buffer_append(&header, SLICE("{\"alg\":"));
    json_append_string(&header, slice_of(jws_algorithm_name(key->algorithm)));
    if (key_id.size) {
        buffer_append(&header, SLICE(",\"kid\":"));
        json_append_string(&header, key_id);
    }
    buffer_append_byte(&header, '}');
    return buffer_finish(&header, out, fault);
}

bool jws_sign(const jws_key *key, slice key_id, slice payload, arena *arena, jws *out, fault *fault)
{
    slice header;
    if (!write_header(key, key_id, arena, &header, fault))
        return false;
    buffer text = buffer_in(arena);
    base64_append(&text, header, BASE64_URL);
    buffer_append_byte(&text, '.');
    base64_append(&text, payload, BASE64_URL);
    if (text.failed)
        return FAIL_MEMORY(fault);
    signature made;
    if (!sign(key, buffer_slice(&text), &made)) {
        ERR_clear_error();
        return FAIL(fault, REASON_SYSTEM_FAILURE, "the key can't sign: it may lack its private half");
    }
    buffer_append_byte(&text, '.');
    base64_append(&text, (slice){(const char *)made.bytes, made.size}, BASE64_URL);
    slice compact;
    return buffer_finish(&text, &compact, fault) && jws_split(compact, out);
}

bool jws_sign_compact(const jws_key *key, buffer *payload, slice *out, fault *fault)
{
    jws parts;
    if (!buffer_finish(payload, out, fault) || !jws_sign(key, key->id, *out, payload->arena, &parts, fault))
        return false;
    /* The parts are those of one text, which ends in a NUL. */
    *out = slice_of(parts.protected_header.data);
    return true;
}

/* RFC 7515 section 2 forbids padding, which would give one signature a second spelling. */
static bool decode(slice text, arena *arena, slice *out, fault *fault)
{
    buffer bytes = buffer_in(arena);
    if (slice_ends_with(text, SLICE("=")) || !base64_decode(&bytes, text, BASE64_URL))
        return FAIL(fault, REASON_UNAUTHENTICATED, "the JWS is not base64url");
    return buffer_finish(&bytes, out, fault);
}

static bool read_header(slice encoded, arena *arena, json_document *out, fault *fault)
{
    static const slice REFUSED[] = {SLICE_INIT("jwk"), SLICE_INIT("jku"), SLICE_INIT("x5u"),
                                    SLICE_INIT("crit")};
    slice text;
    if (!decode(encoded, arena, &text, fault))
        return false;
    if (!json_scan(text, JSON_DEFAULT_LIMITS, arena, out, fault))
        return fault->reason != REASON_OUT_OF_MEMORY &&
               FAIL(fault, REASON_UNAUTHENTICATED, "the JWS header is not JSON");
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++)
        if (json_member(out, out->nodes, REFUSED[i]))
            return FAIL(fault, REASON_UNAUTHENTICATED, "the JWS header has `%s`", REFUSED[i].data);
    return true;
}

const jws_key *jws_verify(const jws *signed_object, const jws_key_list *keys, arena *arena, fault *fault)
{
    buffer joined = buffer_in(arena);
    buffer_append(&joined, signed_object->protected_header);
    buffer_append_byte(&joined, '.');
    buffer_append(&joined, signed_object->payload);
    json_document header;
    slice input;
    slice claimed;
    if (!buffer_finish(&joined, &input, fault) ||
        !read_header(signed_object->protected_header, arena, &header, fault) ||
        !decode(signed_object->signature, arena, &claimed, fault))
        return NULL;
    const json_node *algorithm = json_member(&header, header.nodes, SLICE("alg"));
    const char *problem = "no trusted key is for the JWS's algorithm";
    for (size_t i = 0; i < keys->count; i++) {
        const jws_key *key = keys->items[i];
        if (!json_string_is(&header, algorithm, slice_of(jws_algorithm_name(key->algorithm))))
            continue;
        if (verify(key, input, claimed))
            return key;
        ERR_clear_error();
        problem = "no trusted key made the signature";
    }
    fault_set(fault, REASON_UNAUTHENTICATED, "%s", problem);
    return NULL;
}
