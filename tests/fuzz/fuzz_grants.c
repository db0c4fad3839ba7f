/* Grants, proofs, changes, lists of withdrawals and profiles. Payloads are signed here, to reach what lies
 * behind the signature. */
#include "grant/change.h"
#include "jose/key.h"
#include "readers.h"
#include "text/encoding.h"

#define UDM "3f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"

enum {
    NOW = 1000
};

static const plmn HOME = {"001", "01"};

static grant_keys make_keys(arena *arena, fault *fault)
{
    grant_keys keys = {0};
    REQUIRE(grant_add_secret(&keys, SLICE("a secret that no seed has ever seen"), arena, fault));
    return keys;
}

static slice sign(const grant_keys *keys, slice payload, arena *arena, fault *fault)
{
    buffer text = buffer_in(arena);
    buffer_append(&text, payload);
    REQUIRE(jws_sign_compact(keys->issuers.items[0], &text, &payload, fault));
    return fuzz_isolate(payload, arena);
}

/* header|key|iv|ciphertext|tag, from someone without the keys */
static void read_encrypted(slice input, arena *arena, fault *fault)
{
    static EVP_PKEY *pair;
    if (!pair)
        pair = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    grant_keys keys = make_keys(arena, fault);
    REQUIRE(EVP_PKEY_up_ref(pair) &&
            jws_keys_add(&keys.own, jws_key_from_pair(pair, arena, fault), arena, fault));
    buffer text = buffer_in(arena);
    for (int i = 0; i < 5; i++) {
        buffer_append(&text, i ? SLICE(".") : SLICE(""));
        base64_append(&text, fuzz_take(&input), BASE64_URL);
    }
    REQUIRE(!grant_open(&keys, fuzz_isolate(fuzz_finish(&text), arena), arena, &input, fault));
}

/* withdrawals|claims|request */
static void read_request(slice input, arena *arena, fault *fault)
{
    grant_verifier verifier = {make_keys(arena, fault), SLICE(UDM), {&HOME, 1}};
    slice signed_list = sign(&verifier.keys, fuzz_take(&input), arena, fault);
    withdrawals *list = withdrawals_read(signed_list, &verifier.keys.issuers, SLICE(UDM), NULL, fault);
    grant held = {.text = sign(&verifier.keys, fuzz_take(&input), arena, fault), .has_session_key = true};
    grant verified;
    message request = fuzz_take_request(input, arena);
    verifier.withdrawals = list;
    REQUIRE(!grant_check_proof(&held, &request, NOW, arena, fault));
    if (grant_present(&held, &request, NOW, arena, fault)) {
        REQUIRE(grant_check_proof(&held, &request, NOW, arena, fault));
        REQUIRE(!grant_verify(&verifier, &request, NOW, arena, &verified, fault) ||
                !verified.has_session_key ||
                memcmp(verified.session_key, held.session_key, GRANT_KEY_SIZE) == 0);
    }
    withdrawals_release(list);
}

/* change|change|... */
static void read_changes(slice input, arena *arena, fault *fault)
{
    grant_keys keys = make_keys(arena, fault);
    slice standing = {0};
    for (uint64_t serial = 1; input.size; serial++) {
        grant_change change;
        slice after;
        if (!change_verify(sign(&keys, fuzz_take(&input), arena, fault),
                           &(change_keys){.operations = keys.issuers, .root_key = SLICE("root")}, NOW, arena,
                           &change, fault) ||
            !standing_apply(standing, &change, serial, arena, &after, fault))
            continue;
        standing = after;
        REQUIRE(!standing_apply(standing, &change, serial, arena, &after, fault) &&
                fault->reason == REASON_REPLAY);
        for (size_t i = 0; i < change.services.count; i++)
            REQUIRE(standing_allows(standing, change.services.items[i], arena) ==
                    (change.action != CHANGE_WITHDRAW));
    }
}

static void read_profile(slice input, arena *arena, fault *fault)
{
    grant_consumer consumer = {SLICE(UDM), SLICE("AMF"), HOME, true, {SLICE_INIT("amf.example.org")}, 1};
    consumer.slices = fuzz_require_json(SLICE("[{\"sst\":1,\"sd\":\"00000a\"}]"), arena);
    json_document json;
    service_list services = {0};
    grant found;
    if (!json_scan(fuzz_isolate(input, arena), JSON_DEFAULT_LIMITS, arena, &json, fault))
        return;
    access_list_services(&json, json.nodes, arena, &services);
    for (size_t i = 0; i < services.count; i++)
        access_allows(&json, json.nodes, services.items[i], &consumer, arena);
    REQUIRE(!grant_find(&json, json.nodes, SLICE("nudm-sdm"), arena, &found, fault) || found.text.size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {{"encrypted", read_encrypted},
                                          {"request", read_request},
                                          {"changes", read_changes},
                                          {"profile", read_profile}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
