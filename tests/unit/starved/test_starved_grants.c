/* Grants, with each allocation failing in turn. JSON strings have escapes, since only those need memory. */
#include <openssl/pem.h>

#include "api/message.h"
#include "grant/change.h"
#include "starve.h"

#define AMF "1f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"
#define UDM_TAIL "f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"
#define UDM "3" UDM_TAIL
#define SECRET "a shared secret of thirty-two bytes or more"
#define NSSAI "/nudm-sdm/v2/imsi-001010000000001/nssai"

enum {
    NOW = 1800000000,
    SERIAL = 500
};

static grant_keys keys;
static grant_form form;
static sepp_message *result;
static slice withdrawal_list;

static bool issue(arena *arena, slice *out, fault *fault)
{
    grant_consumer consumer = {SLICE(AMF), SLICE("AMF"), {"999", "70"}};
    grant_terms terms = {SLICE("nrf"),  SLICE("root"), &consumer,  &SLICE(UDM), 1,
                         {"001", "01"}, NOW,           NOW + 3600, SERIAL};
    service_list services = {{SLICE_INIT("nudm-sdm"), SLICE_INIT("nudm-uecm")}, 2};
    buffer text = buffer_in(arena);
    buffer_append(&text, SLICE("{\"nfInstances\":[{\"nfInstanceId\":\"\\u0033" UDM_TAIL
                               "\",\"customInfo\":{\"accessGrants\":"));
    bool issued = grant_issue(&text, &terms, &form, &services, fault);
    buffer_append(&text, SLICE("}}]}"));
    return issued && buffer_finish(&text, out, fault);
}

static bool issue_and_use(arena *arena, fault *fault)
{
    slice text;
    json_document json;
    grant held;
    grant verified;
    message request = {SLICE("GET"), .path = SLICE(NSSAI)};
    grant_verifier verifier = {keys, SLICE(UDM), {&(plmn){"001", "01"}, 1}};
    if (!issue(arena, &text, fault) || !json_scan(text, JSON_DEFAULT_LIMITS, arena, &json, fault) ||
        !grant_find(&json, json_find(&json, json.nodes, SLICE("/nfInstances/0")), SLICE("nudm-sdm"), arena,
                    &held, fault) ||
        !grant_present(&held, &request, NOW, arena, fault) ||
        !grant_verify(&verifier, &request, NOW, arena, &verified, fault))
        return false;
    assert_int_equal(verified.has_session_key, form.recipient != NULL);
    assert_memory_equal(verified.session_key, held.session_key, GRANT_KEY_SIZE);
    request.method = SLICE("DELETE");
    return !form.recipient || refused(grant_verify(&verifier, &request, NOW, arena, &verified, fault),
                                      REASON_TOKEN_INVALID, fault);
}

static void use_secret(arena *arena)
{
    fault fault;
    keys = (grant_keys){0};
    assert_true(grant_add_secret(&keys, SLICE(SECRET), arena, &fault));
    form = (grant_form){keys.issuers.items[0], keys.own.items[0], SCOPE_KEY_PER_SERVICE};
}

static const jws_key *add_key(EVP_PKEY *key, arena *arena, jws_key_list *list)
{
    BIO *pem = BIO_new(BIO_s_mem());
    assert_true(PEM_write_bio_PrivateKey(pem, key, NULL, NULL, 0, NULL, NULL));
    char *text;
    size_t size = (size_t)BIO_get_mem_data(pem, &text);
    fault fault;
    assert_true(jws_keys_read((slice){text, size}, arena, list, &fault));
    BIO_free(pem);
    EVP_PKEY_free(key);
    return list->items[list->count - 1];
}

static void each_form_is_issued_and_verified(void **state)
{
    use_secret(*state);
    const grant_form forms[] = {form,
                                {form.signer},
                                {add_key(EVP_EC_gen("P-256"), *state, &keys.issuers),
                                 add_key(EVP_EC_gen("P-256"), *state, &keys.own), SCOPE_PER_SERVICE, true},
                                {form.signer, add_key(EVP_RSA_gen(2048), *state, &keys.own), SCOPE_SHARED}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        form = forms[i];
        starve_arena(issue_and_use);
    }
}

static sepp_message *make_message(const char *name, const char *value, slice body, sepp_error *error)
{
    sepp_message *made = sepp_message_create(error);
    if (made && sepp_message_add_header(made, name, value, error) &&
        sepp_message_set_body(made, body.data, body.size, error))
        return made;
    sepp_message_destroy(made);
    return NULL;
}

static bool is_refused(sepp_verifier *verifier, const sepp_message *request, const char *why,
                       sepp_error *error)
{
    assert_null(sepp_grant_verify(verifier, request, NOW, error));
    return strstr(error->detail, why) != NULL;
}

static bool call_and_withdraw(sepp_error *error)
{
    sepp_verifier *verifier = sepp_verifier_create(UDM, "001-01", error);
    sepp_message *request = verifier ? make_message(":path", NSSAI "?a=b", SLICE("{\"a\": 1}"), error) : NULL;
    sepp_message *response = request ? make_message(":status", "200", SLICE("[1]"), error) : NULL;
    sepp_grant *held = response ? sepp_grant_find(result, UDM, "nudm-sdm", error) : NULL;
    bool good = held && sepp_verifier_add_key(verifier, SEPP_KEY_SHARED, SECRET, error) &&
                sepp_grant_present(held, request, NOW, error);
    sepp_grant *verified = good ? sepp_grant_verify(verifier, request, NOW, error) : NULL;
    good = verified && sepp_grant_answer(verified, request, response, error) &&
           sepp_grant_check_answer(held, request, response, error) &&
           is_refused(verifier, request, "used before", error) &&
           sepp_verifier_set_withdrawals(verifier, withdrawal_list.data, error) &&
           sepp_grant_present(held, request, NOW, error) && is_refused(verifier, request, "withdrawn", error);
    sepp_grant_destroy(verified);
    sepp_grant_destroy(held);
    sepp_message_destroy(response);
    sepp_message_destroy(request);
    sepp_verifier_destroy(verifier);
    return good;
}

static bool sign(const char *claims, arena *arena, slice *out, fault *fault)
{
    buffer text = buffer_in(arena);
    buffer_append(&text, slice_of(claims));
    return jws_sign_compact(form.signer, &text, out, fault);
}

static void no_replayed_or_withdrawn_grant_passes(void **state)
{
    use_secret(*state);
    slice text = {0};
    fault fault;
    assert_true(issue(*state, &text, &fault) &&
                sign("{\"seppWithdrawals\":1,\"serial\":501,\"void\":{\"999-070 * \\u0033" UDM_TAIL
                     "\":{\"*\":501}}}",
                     *state, &withdrawal_list, &fault));
    result = make_message(":status", "200", text, NULL);
    starve(call_and_withdraw);
    sepp_message_destroy(result);
}

static bool use_escaped_grant(arena *arena, fault *fault)
{
    json_document json;
    grant held;
    grant verified;
    message request = {SLICE("GET"), .path = SLICE(NSSAI)};
    grant_verifier verifier = {keys, SLICE(UDM), {&(plmn){"001", "01"}, 1}};
    if (!json_scan(SLICE("{\"customInfo\":{\"accessGrants\":{\"version\":1,\"changeKey\":\"\\u0061\","
                         "\"items\":[{\"services\":[\"a\"],\"grant\":\"\\u0061\"}]}}}"),
                   JSON_DEFAULT_LIMITS, arena, &json, fault) ||
        !grant_find(&json, json.nodes, SLICE("a"), arena, &held, fault) ||
        !sign("{\"iss\":\"nrf\",\"sub\":\"\\u0061mf\",\"aud\":[\"\\u0033" UDM_TAIL
              "\"],\"scope\":\"\\u006eudm-sdm\",\"exp\":1900000000,"
              "\"producerPlmnId\":{\"mcc\":\"\\u003001\",\"mnc\":\"01\"}}",
              arena, &held.text, fault) ||
        !grant_present(&held, &request, NOW, arena, fault) ||
        !grant_verify(&verifier, &request, NOW, arena, &verified, fault))
        return false;
    assert_slice(verified.consumer, "amf");
    verifier.plmns = (plmn_list){&(plmn){"001", "02"}, 1};
    assert_false(grant_verify(&verifier, &request, NOW, arena, &verified, fault));
    return strstr(fault->detail, "producerPlmnId") != NULL;
}

static bool apply_change(arena *arena, fault *fault)
{
    slice text;
    slice standing;
    grant_change change;
    if (!sign("{\"seppGrantChange\":1,\"action\":\"withdraw\",\"services\":[\"\\u006eudm-sdm\"],"
              "\"consumerPlmn\":\"\\u002a\","
              "\"consumer\":\"*\",\"producer\":\"*\",\"sequence\":1,\"nbf\":0,\"exp\":1900000000}",
              arena, &text, fault) ||
        !change_verify(text, &(change_keys){.operations = keys.issuers, .root_key = SLICE("root")}, NOW,
                       arena, &change, fault) ||
        !standing_apply(SLICE(""), &change, SERIAL, arena, &standing, fault))
        return false;
    assert_int_equal(change.author, AUTHOR_OPERATIONS);
    assert_false(standing_allows(standing, SLICE("nudm-sdm"), arena));
    return refused(standing_apply(standing, &change, SERIAL + 1, arena, &text, fault), REASON_REPLAY, fault);
}

static bool ask_for_another_slice(arena *arena, fault *fault)
{
    json_document json;
    grant_consumer consumer = {SLICE(AMF), SLICE("AMF")};
    if (!json_scan(SLICE("{\"nfServices\":[{\"serviceName\":\"a\"}],\"allowedNssais\":[{\"sst\":1,\"sd\":"
                         "\"\\u003000001\"}]}"),
                   JSON_DEFAULT_LIMITS, arena, &json, fault) ||
        !json_scan(SLICE("[{\"sst\":1}]"), JSON_DEFAULT_LIMITS, arena, &consumer.slices, fault))
        return false;
    assert_false(access_allows(&json, json.nodes, SLICE("a"), &consumer, arena));
    return true;
}

static void claims_changes_and_profiles_are_read_whole_or_not_at_all(void **state)
{
    use_secret(*state);
    starve_arena(use_escaped_grant);
    starve_arena(apply_change);
}

static void a_slice_that_cannot_be_read_allows_nothing(UNUSED void **state)
{
    starve_arena(ask_for_another_slice);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ARENA_TEST(each_form_is_issued_and_verified),
                                       ARENA_TEST(no_replayed_or_withdrawn_grant_passes),
                                       ARENA_TEST(claims_changes_and_profiles_are_read_whole_or_not_at_all),
                                       cmocka_unit_test(a_slice_that_cannot_be_read_allows_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
