/* Subscriber identifiers, keys, signatures and access tokens. */
#include "identity/identifier.h"
#include "readers.h"
#include "screen/token.h"

static const plmn HOME = {"001", "01"};

/* Whatever form can hold the identifier reads back to one that is written the same. */
static void require_forms_survive(const identifier *id, arena *arena, fault *fault)
{
    for (identifier_form form = IDENTIFIER_FORM_SBI; form <= IDENTIFIER_FORM_REDUCED; form++) {
        buffer first = buffer_in(arena);
        buffer second = buffer_in(arena);
        identifier again;
        if (!identifier_append(&first, id, form, fault)) {
            REQUIRE(first.size == 0);
            continue;
        }
        slice written = fuzz_isolate(fuzz_finish(&first), arena);
        REQUIRE(form >= IDENTIFIER_FORM_FULL ? identifier_decode(written, &again, fault)
                                             : identifier_parse(written, &again, fault));
        REQUIRE(identifier_append(&second, &again, form, fault) &&
                slice_equal(written, fuzz_finish(&second)));
    }
    char digits[IMSI_MOST_DIGITS + 1];
    REQUIRE(!identifier_imsi(id, digits) ||
            identifier_belongs_to(id, HOME) == slice_starts_with(slice_of(digits), SLICE("00101")) ||
            !id->mnc_is_guessed);
    identifier revealed;
    const slice key = SLICE("0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f20");
    REQUIRE(!identifier_reveal(id, key, &revealed, fault) || !identifier_is_concealed(id));
}

static void read_identifier(slice input, arena *arena, fault *fault)
{
    identifier id;
    if (identifier_parse(input, &id, fault))
        require_forms_survive(&id, arena, fault);
    if (identifier_decode(input, &id, fault))
        require_forms_survive(&id, arena, fault);
}

static void read_keys(slice input, arena *arena, fault *fault)
{
    jws_key_list keys = {0};
    if (!jws_keys_read(input, arena, &keys, fault))
        return;
    REQUIRE(keys.count > 0);
    if (jws_key_algorithm(keys.items[0]) == JWS_HS256)
        return;
    buffer out = buffer_in(arena);
    jws_key_append_public(&out, keys.items[0]);
    REQUIRE(jws_keys_read(fuzz_finish(&out), arena, &keys, fault));
}

static void check_token(slice text, arena *arena, fault *fault)
{
    const jws_key *key = jws_key_from_secret(SLICE("a secret that no seed has ever seen"), arena, fault);
    access_token token;
    REQUIRE(key);
    if (!token_read(text, arena, &token, fault))
        return;
    REQUIRE(!jws_verify(&token.signed_object, &(jws_key_list){&key, 1, 1}, arena, fault));
    plmn_list plmns = {&HOME, 1};
    REQUIRE(token_check_consumer(&token, plmns, arena, fault) || fault->reason != REASON_OUT_OF_MEMORY);
    token_use use = {1000, plmns, SLICE("nudm-sdm"), SLICE("4947a69a-f61b-4bc1-b9da-47c9c5d14b64")};
    if (token.claims.count && token_check_claims(&token, &use, arena, fault))
        REQUIRE(json_member(&token.claims, token.claims.nodes, SLICE("exp")));
}

static void read_authorization(slice input, arena *arena, fault *fault)
{
    check_token(token_from_authorization(input), arena, fault);
}

/* header|claims|signature, which are encoded here. */
static void read_claims(slice input, arena *arena, fault *fault)
{
    buffer out = buffer_in(arena);
    for (int i = 0; i < 3; i++) {
        buffer_append(&out, i ? SLICE(".") : SLICE(""));
        base64_append(&out, fuzz_take(&input), BASE64_URL);
    }
    check_token(fuzz_isolate(fuzz_finish(&out), arena), arena, fault);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {{"identifier", read_identifier},
                                          {"keys", read_keys},
                                          {"authorization", read_authorization},
                                          {"claims", read_claims}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
