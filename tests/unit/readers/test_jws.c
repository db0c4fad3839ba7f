#include <openssl/core_names.h>
#include <openssl/pem.h>

#include "jose/jws.h"
#include "text/encoding.h"
#include "trials.h"

static void free_pair(void *pair)
{
    EVP_PKEY_free(pair);
}

/* On the curve, or else RSA with `bits`. */
static EVP_PKEY *generate(const char *curve, size_t bits, arena *arena)
{
    EVP_PKEY *pair =
        curve ? EVP_PKEY_Q_keygen(NULL, NULL, "EC", curve) : EVP_PKEY_Q_keygen(NULL, NULL, "RSA", bits);
    assert_true(pair && arena_defer(arena, free_pair, pair));
    return pair;
}

static slice as_pem(EVP_PKEY *pair, bool as_certificate, arena *arena)
{
    BIO *pem = BIO_new(BIO_s_mem());
    X509 *certificate = X509_new();
    X509_gmtime_adj(X509_getm_notBefore(certificate), 0);
    X509_gmtime_adj(X509_getm_notAfter(certificate), 60);
    assert_true(X509_set_pubkey(certificate, pair) && X509_sign(certificate, pair, EVP_sha256()));
    assert_true(as_certificate ? PEM_write_bio_X509(pem, certificate)
                               : PEM_write_bio_PrivateKey(pem, pair, NULL, NULL, 0, NULL, NULL));
    char *text;
    long size = BIO_get_mem_data(pem, &text);
    slice copy = slice_of(arena_copy(arena, (slice){text, (size_t)size}));
    X509_free(certificate);
    BIO_free(pem);
    return copy;
}

static void append_number(buffer *out, const EVP_PKEY *pair, const char *name, const char *parameter)
{
    BIGNUM *number = NULL;
    unsigned char bytes[256];
    assert_true(EVP_PKEY_get_bn_param(pair, parameter, &number));
    int size = BN_bn2bin(number, bytes);
    BN_free(number);
    buffer_format(out, ",\"%s\":\"", name);
    base64_append(out, (slice){(const char *)bytes, (size_t)size}, BASE64_URL);
    buffer_append_byte(out, '"');
}

static slice as_jwk_set(const EVP_PKEY *pair, arena *arena)
{
    bool rsa = EVP_PKEY_is_a(pair, "RSA");
    buffer out = buffer_in(arena);
    buffer_format(
        &out,
        "{\"keys\":[{\"kty\":\"OKP\"},{\"kty\":\"oct\",\"k\":\"AA\",\"use\":\"enc\"},{\"kid\":\"k1\",%s",
        rsa ? "\"kty\":\"RSA\"" : "\"kty\":\"EC\",\"crv\":\"P-256\"");
    append_number(&out, pair, rsa ? "n" : "x", rsa ? OSSL_PKEY_PARAM_RSA_N : OSSL_PKEY_PARAM_EC_PUB_X);
    append_number(&out, pair, rsa ? "e" : "y", rsa ? OSSL_PKEY_PARAM_RSA_E : OSSL_PKEY_PARAM_EC_PUB_Y);
    append_number(&out, pair, "d", rsa ? OSSL_PKEY_PARAM_RSA_D : OSSL_PKEY_PARAM_PRIV_KEY);
    buffer_append(&out, SLICE("}]}"));
    return finished(&out);
}

static jws_key_list read_keys(slice text, arena *arena)
{
    jws_key_list keys = {0};
    fault fault;
    if (!jws_keys_read(text, arena, &keys, &fault))
        fail_msg("%s", fault.detail);
    assert_int_equal(keys.count, 1);
    return keys;
}

static jws sign(jws_key_list keys, arena *arena)
{
    jws made = {0};
    fault fault;
    assert_true(keys.count && jws_sign(keys.items[0], SLICE("a\"b"), SLICE("payload"), arena, &made, &fault));
    return made;
}

static void every_form_of_a_key_verifies_its_signatures(void **state)
{
    EVP_PKEY *pairs[] = {
        [JWS_ES256] = generate("P-256", 0, *state), [JWS_RS256] = generate(NULL, 2048, *state)};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        jws_key_list jwk = read_keys(as_jwk_set(pairs[i], *state), *state);
        assert_int_equal(jws_key_algorithm(jwk.items[0]), i);
        assert_slice(jws_key_id(jwk.items[0]), "k1");
        buffer public_half = buffer_in(*state);
        jws_key_append_public(&public_half, jwk.items[0]);
        slice forms[] = {as_pem(pairs[i], false, *state), as_pem(pairs[i], true, *state),
                         finished(&public_half)};
        jws made[] = {sign(jwk, *state), sign(read_keys(forms[0], *state), *state)};
        fault fault;
        for (size_t j = 0; j < COUNT_OF(forms); j++) {
            jws_key_list keys = read_keys(forms[j], *state);
            jws unmade;
            assert_non_null(jws_verify(&made[0], &keys, *state, &fault));
            assert_non_null(jws_verify(&made[1], &keys, *state, &fault));
            assert_int_equal(jws_sign(keys.items[0], SLICE(""), SLICE("x"), *state, &unmade, &fault), j == 0);
        }
    }
}

static void only_the_signer_and_only_the_same_text_pass(void **state)
{
    jws_key_list keys = read_keys(as_pem(generate("P-256", 0, *state), false, *state), *state);
    slice signer = as_pem(generate("P-256", 0, *state), false, *state);
    jws made = sign(read_keys(signer, *state), *state);
    fault fault;
    assert_null(jws_verify(&made, &keys, *state, &fault));
    assert_fault(&fault, REASON_UNAUTHENTICATED, "signature");
    assert_true(jws_keys_read(signer, *state, &keys, &fault));
    assert_ptr_equal(jws_verify(&made, &keys, *state, &fault), keys.items[1]);
    slice compact = slice_of(made.protected_header.data);
    uint64_t seed = 7;
    for (size_t trial = 0; trial < 300; trial++) {
        slice damaged = random_damage(&seed, compact, SLICE("ABCQgw019-_.="), *state);
        assert_int_equal(jws_split(damaged, &made) && jws_verify(&made, &keys, *state, &fault),
                         slice_equal(damaged, compact));
    }
    assert_false(jws_split(SLICE("a.b"), &made));
    assert_false(jws_split(SLICE("a.b.c.d"), &made));
}

static bool passes_with_header(const char *header, slice secret, const jws_key_list *keys, arena *arena)
{
    buffer text = buffer_in(arena);
    base64_append(&text, slice_of(header), BASE64_URL);
    buffer_append(&text, SLICE(".e30"));
    unsigned char mac[32];
    assert_non_null(EVP_Q_mac(NULL, "HMAC", NULL, "SHA256", NULL, secret.data, secret.size,
                              (unsigned char *)text.data, text.size, mac, sizeof(mac), NULL));
    buffer_append_byte(&text, '.');
    base64_append(&text, (slice){(const char *)mac, sizeof(mac)}, BASE64_URL);
    jws made;
    fault fault;
    return jws_split(finished(&text), &made) && jws_verify(&made, keys, arena, &fault);
}

static void the_header_chooses_neither_key_nor_algorithm(void **state)
{
    jws_key_list keys = read_keys(SLICE("{\"kty\":\"oct\",\"k\":\"c2VjcmV0\"}"), *state);
    assert_true(passes_with_header("{\"alg\":\"HS256\"}", SLICE("secret"), &keys, *state));
    static const char *const BAD[] = {"{}",
                                      "[]",
                                      "{\"alg\":\"none\"}",
                                      "{\"alg\":\"ES256\"}",
                                      "{\"alg\":\"none\",\"alg\":\"HS256\"}",
                                      "{\"alg\":\"HS256\",\"jwk\":{}}",
                                      "{\"alg\":\"HS256\",\"\\u006aku\":\"\"}",
                                      "{\"alg\":\"HS256\",\"x5u\":\"\"}",
                                      "{\"alg\":\"HS256\",\"crit\":[]}"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        assert_false(passes_with_header(BAD[i], SLICE("secret"), &keys, *state));
    slice certificate = as_pem(generate("P-256", 0, *state), true, *state);
    keys = read_keys(certificate, *state);
    assert_false(passes_with_header("{\"alg\":\"HS256\"}", certificate, &keys, *state));
}

static void unfit_keys_are_refused_by_name(void **state)
{
    const struct {
        slice text;
        const char *problem;
    } cases[] = {
        {SLICE(""), "no signature key"},
        {SLICE("words"), "no signature key"},
        {SLICE("{\"kty\":"), "JSON"},
        {SLICE("{\"kty\":\"oct\"}"), "empty"},
        {SLICE("{\"kty\":\"EC\",\"crv\":\"P-256\",\"x\":\"AQ\",\"y\":\"AQ\"}"), "damaged"},
        {slice_range(as_pem(generate("P-256", 0, *state), true, *state), 0, 100), "damaged"},
        {as_pem(generate("P-384", 0, *state), false, *state), "P-256"},
        {as_pem(generate(NULL, 1024, *state), false, *state), "2048"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        jws_key_list keys = {0};
        fault fault;
        assert_false(jws_keys_read(cases[i].text, *state, &keys, &fault));
        assert_fault(&fault, REASON_INVALID_DOCUMENT, cases[i].problem);
    }
}

static bool read_sign_and_verify(arena *arena, fault *fault)
{
    struct arena *own = arena_create(ARENA_UNLIMITED, NULL);
    EVP_PKEY *pair = generate("P-256", 0, own);
    jws_key_list keys = {0};
    jws made;
    bool ok = jws_keys_read(as_jwk_set(pair, own), arena, &keys, fault) &&
              jws_keys_read(as_pem(pair, true, own), arena, &keys, fault) &&
              jws_key_from_secret(SLICE("s"), arena, fault) &&
              jws_sign(keys.items[0], SLICE("k"), SLICE("x"), arena, &made, fault) &&
              jws_verify(&made, &keys, arena, fault);
    arena_destroy(own);
    return ok;
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(read_sign_and_verify);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(every_form_of_a_key_verifies_its_signatures),
        ARENA_TEST(only_the_signer_and_only_the_same_text_pass),
        ARENA_TEST(the_header_chooses_neither_key_nor_algorithm),
        ARENA_TEST(unfit_keys_are_refused_by_name),
        cmocka_unit_test(lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
