#include <unistd.h>

#include "cli/file.h"
#include "identity/curve.h"
#include "readers/trials.h"
#include "text/encoding.h"
#include "json/json.h"

static const char VECTORS[] = "../shared/vectors.json";

static slice in_hex(slice bytes, arena *arena)
{
    buffer out = buffer_in(arena);
    hex_append(&out, bytes);
    return finished(&out);
}

static identifier conceal(const char *supi, const concealment *how)
{
    identifier id;
    fault fault;
    if (!identifier_parse(slice_of(supi), &id, &fault) || !identifier_conceal(&id, how, &id, &fault))
        fail_msg("%s", fault.detail);
    return id;
}

static void assert_reveals(const identifier *suci, slice key, const char *supi, arena *arena)
{
    identifier id;
    buffer text = buffer_in(arena);
    fault fault;
    if (!identifier_reveal(suci, key, &id, &fault) ||
        !identifier_append(&text, &id, IDENTIFIER_FORM_SBI, &fault))
        fail_msg("%s", fault.detail);
    assert_slice(finished(&text), supi);
}

static slice member(const json_document *document, const json_node *object, const char *name)
{
    const json_node *node = json_member(document, object, slice_of(name));
    return node ? json_raw_string(document, node) : (slice){0};
}

/* TS 33.501 C.4 */
static void the_published_vectors_are_reproduced(void **state)
{
    if (access(VECTORS, R_OK) != 0)
        skip();
    slice text;
    json_document d = {0};
    fault fault;
    assert_true(file_read(VECTORS, *state, &text, &fault) &&
                json_scan(text, JSON_DEFAULT_LIMITS, *state, &d, &fault));
    size_t count = 0;
    JSON_FOR_EACH(vector, json_member(&d, d.nodes, SLICE("suci"))) {
        concealment how = {.public_key = member(&d, vector, "hn_pubkey"),
                           .ephemeral_key = member(&d, vector, "eph_privkey")};
        if (how.ephemeral_key.size == 0)
            continue;
        const char *supi = member(&d, vector, "plaintext").size == 10 ? "imsi-00101001002086"
                                                                      : "nai-verylongusername1@3gpp.com";
        identifier suci = conceal(supi, &how);
        scheme_output output;
        assert_true(identifier_split_output(&suci, &output));
        assert_slice(member(&d, vector, "eph_pubkey"), in_hex(output.ephemeral_key, *state).data);
        assert_slice(member(&d, vector, "ciphertext"), in_hex(output.ciphertext, *state).data);
        assert_slice(member(&d, vector, "mactag"), in_hex(output.mac, *state).data);
        assert_reveals(&suci, member(&d, vector, "hn_privkey"), supi, *state);
        count++;
    }
    assert_true(count >= 3);
}

static slice make_keys(uint64_t *seed, unsigned scheme, concealment *how, arena *arena)
{
    slice private_key = in_hex(random_text(seed, 32, SLICE(""), arena), arena);
    EVP_PKEY *pair = curve_read_private(private_key, scheme);
    char bytes[33];
    assert_true(pair && curve_encode_public(pair, bytes));
    EVP_PKEY_free(pair);
    *how =
        (concealment){SLICE_INIT("12"), in_hex((slice){bytes, scheme_key_size(scheme)}, arena), .key_id = 9};
    return private_key;
}

static void any_supi_comes_back_and_no_altered_suci_does(void **state)
{
    uint64_t seed = 11;
    for (size_t trial = 0; trial < 120; trial++) {
        unsigned scheme = trial % 2 ? SCHEME_PROFILE_A : SCHEME_PROFILE_B;
        concealment how;
        slice key = make_keys(&seed, scheme, &how, *state);
        slice digits = random_text(&seed, 6 + random_below(&seed, 10), SLICE("0123456789"), *state);
        const char *supi =
            arena_format(*state, trial % 3 ? "imsi-%.*s" : "nai-%.*s@a.example", SLICE_ARGS(digits));
        identifier suci = conceal(supi, &how);
        assert_int_equal(suci.scheme, scheme);
        assert_int_equal(suci.key_id, 9);
        assert_reveals(&suci, key, supi, *state);
        identifier other = conceal(supi, &how);
        assert_memory_not_equal(other.value, suci.value, suci.size);
        suci.value[random_below(&seed, suci.size)] ^= 1;
        fault fault;
        assert_false(identifier_reveal(&suci, key, &other, &fault));
        assert_int_equal(fault.reason, REASON_INTEGRITY);
    }
}

static void wrong_keys_are_refused(void **state)
{
    uint64_t seed = 12;
    concealment how;
    slice other_key = make_keys(&seed, SCHEME_PROFILE_A, &how, *state);
    slice key = make_keys(&seed, SCHEME_PROFILE_A, &how, *state);
    identifier suci = conceal("imsi-999700000000001", &how);
    identifier out;
    fault fault;
    assert_false(identifier_reveal(&suci, other_key, &out, &fault));
    assert_fault(&fault, REASON_INTEGRITY, "MAC");
    assert_false(identifier_reveal(&suci, SLICE("abcd"), &out, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, "X25519");
    assert_false(identifier_conceal(&suci, &how, &out, &fault));
    assert_fault(&fault, REASON_INCORRECT_FIELD, "already");
    memset(suci.value, 0, 32);
    assert_false(identifier_reveal(&suci, key, &out, &fault));
    assert_fault(&fault, REASON_INTEGRITY, "point");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(the_published_vectors_are_reproduced),
        ARENA_TEST(any_supi_comes_back_and_no_altered_suci_does),
        ARENA_TEST(wrong_keys_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
