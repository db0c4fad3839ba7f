/* Grants through the published interface, as a producer and a consumer use it. */
#include "unit.h"

#include "api/message.h"
#include "grant/change.h"

#define AMF "1f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"
#define UDM "3f3b1c52-8a0e-4c1d-9b57-2d6e1f0a7c34"
#define SECRET "a shared secret of thirty-two bytes or more"
#define NSSAI "/nudm-sdm/v2/imsi-001010000000001/nssai"
#define REGISTRATIONS "/nudm-uecm/v1/imsi-001010000000001/registrations"

enum {
    NOW = 1800000000,
    SERIAL = 500
};

typedef struct {
    arena *arena;
    grant_keys keys;
    sepp_verifier *verifier;
    sepp_message *result;
    sepp_error error;
} stage;

static void destroy_message(void *message)
{
    sepp_message_destroy(message);
}

static void destroy_grant(void *grant)
{
    sepp_grant_destroy(grant);
}

static void destroy_verifier(void *verifier)
{
    sepp_verifier_destroy(verifier);
}

static sepp_message *make_message(stage *s, const char *name, const char *value, const char *body)
{
    sepp_message *made = sepp_message_create(NULL);
    assert_true(made && arena_defer(s->arena, destroy_message, made) &&
                sepp_message_add_header(made, name, value, NULL) &&
                sepp_message_set_body(made, body, slice_of(body).size, NULL));
    return made;
}

static void set_verifier(stage *s, const char *id, const char *network)
{
    s->verifier = sepp_verifier_create(id, network, NULL);
    assert_true(s->verifier && arena_defer(s->arena, destroy_verifier, s->verifier) &&
                sepp_verifier_add_key(s->verifier, SEPP_KEY_SHARED, SECRET "\n", NULL));
}

static bool issue(const stage *s, bool has_session_key, buffer *out, fault *fault)
{
    grant_consumer consumer = {SLICE(AMF), SLICE("AMF"), {"999", "70"}};
    grant_terms terms = {SLICE("nrf"),  SLICE("root"), &consumer,  &SLICE(UDM), 1,
                         {"001", "01"}, NOW,           NOW + 3600, SERIAL};
    grant_form form = {s->keys.issuers.items[0], has_session_key ? s->keys.own.items[0] : NULL,
                       SCOPE_KEY_PER_SERVICE};
    service_list services = {{SLICE_INIT("nudm-sdm"), SLICE_INIT("nudm-uecm")}, 2};
    slice text;
    buffer_append(out,
                  SLICE("{\"nfInstances\":[{\"nfInstanceId\":\"" UDM "\",\"customInfo\":{\"accessGrants\":"));
    bool issued = grant_issue(out, &terms, &form, &services, fault);
    buffer_append(out, SLICE("}}]}"));
    return issued && buffer_finish(out, &text, fault);
}

static stage make_stage(arena *arena, bool has_session_key)
{
    stage s = {arena};
    fault fault;
    buffer result = buffer_in(arena);
    assert_true(grant_add_secret(&s.keys, SLICE(SECRET), arena, &fault) &&
                issue(&s, has_session_key, &result, &fault));
    s.result = make_message(&s, ":status", "200", result.data);
    set_verifier(&s, UDM, "001-01");
    return s;
}

static sepp_grant *find(stage *s, const char *service)
{
    sepp_grant *found = sepp_grant_find(s->result, UDM, service, &s->error);
    assert_true(arena_defer(s->arena, destroy_grant, found));
    return found;
}

static sepp_message *present(stage *s, const char *service, const char *path, int64_t now)
{
    sepp_message *request = make_message(s, ":path", path, "{\"a\": \"b c\"}");
    assert_true(sepp_message_add_header(request, ":method", "PUT", NULL) &&
                sepp_grant_present(find(s, service), request, now, NULL));
    return request;
}

static sepp_grant *verify(stage *s, const sepp_message *request, int64_t now)
{
    sepp_grant *verified = sepp_grant_verify(s->verifier, request, now, &s->error);
    assert_true(arena_defer(s->arena, destroy_grant, verified));
    return verified;
}

static void assert_refused(stage *s, const sepp_message *request, int64_t now, const char *in_detail)
{
    assert_null(verify(s, request, now));
    if (!strstr(s->error.detail, in_detail))
        fail_msg("expected <%s>, got <%s>", in_detail, s->error.detail);
}

static void both_ends_get_the_key_and_prove_it(void **state)
{
    stage s = make_stage(*state, true);
    sepp_grant *held = find(&s, "nudm-sdm");
    sepp_message *request = present(&s, "nudm-sdm", "/prefix" NSSAI, NOW);
    const char *name;
    const char *value;
    assert_true(sepp_message_get_header(request, 3, &name, &value));
    assert_string_equal(name, "sepp-grant-proof");
    sepp_grant *verified = verify(&s, request, NOW);
    assert_non_null(verified);
    assert_string_equal(sepp_grant_consumer(verified), AMF);
    assert_memory_equal(sepp_grant_session_key(verified), sepp_grant_session_key(held), SEPP_GRANT_KEY_SIZE);

    sepp_message *response = make_message(&s, ":status", "200", "[1, \"a b\"]");
    assert_false(sepp_grant_check_answer(held, request, response, NULL));
    assert_true(sepp_grant_answer(verified, request, response, NULL) &&
                sepp_message_set_body(response, "[1,\"a b\"]", 9, NULL) &&
                sepp_grant_check_answer(held, request, response, NULL));
    assert_false(sepp_grant_check_answer(held, present(&s, "nudm-sdm", NSSAI, NOW), response, NULL));
    assert_true(sepp_message_set_body(response, "[1,\"ab\"]", 8, NULL));
    assert_false(sepp_grant_check_answer(held, request, response, NULL));
    assert_null(find(&s, "nudm-pp"));
    assert_string_equal(s.error.reason, "not_found");
}

static void a_proof_is_good_once_and_for_its_own_service(void **state)
{
    stage s = make_stage(*state, true);
    assert_non_null(verify(&s, present(&s, "nudm-sdm", NSSAI, NOW), NOW));
    sepp_message *request = present(&s, "nudm-sdm", NSSAI, NOW + 150);
    assert_refused(&s, request, NOW + 89, "seconds off");
    assert_non_null(verify(&s, request, NOW + 90));
    for (int64_t now = NOW + 90; now <= NOW + 210; now += 20)
        assert_refused(&s, request, now, "used before");
    assert_refused(&s, request, NOW + 211, "seconds off");
    assert_refused(&s, present(&s, "nudm-uecm", NSSAI, NOW), NOW, "does not fit");
}

static void a_grant_holds_only_for_its_time_service_producer_and_networks(void **state)
{
    for (int has_session_key = 0; has_session_key < 2; has_session_key++) {
        stage s = make_stage(*state, has_session_key);
        sepp_grant *verified = verify(&s, present(&s, "nudm-sdm", NSSAI, NOW + 3599), NOW + 3599);
        assert_int_equal(sepp_grant_session_key(verified) != NULL, has_session_key);
        assert_refused(&s, present(&s, "nudm-sdm", NSSAI, NOW + 3600), NOW + 3600, "expired");
        assert_refused(&s, present(&s, "nudm-sdm", "/nudm-pp/v1/x", NOW), NOW, "scope");
        assert_refused(&s, make_message(&s, ":path", NSSAI, ""), NOW, "no access token");
        sepp_message *request = present(&s, "nudm-sdm", NSSAI, NOW);
        assert_true(sepp_message_add_header(request, "3gpp-Sbi-Originating-Network-Id", "999-71", NULL));
        assert_refused(&s, request, NOW, "consumerPlmnId");
        set_verifier(&s, AMF, "001-01");
        assert_refused(&s, present(&s, "nudm-sdm", NSSAI, NOW), NOW, "audience");
        set_verifier(&s, UDM, "001-02");
        assert_refused(&s, present(&s, "nudm-sdm", NSSAI, NOW), NOW, "producerPlmnId");
    }
}

static bool set_list(stage *s, const jws_key *key, unsigned serial, const char *members)
{
    buffer list = buffer_in(s->arena);
    slice text;
    fault fault;
    buffer_format(&list, "{\"seppWithdrawals\":1,\"serial\":%u,%s}", serial, members);
    assert_true(jws_sign_compact(key, &list, &text, &fault));
    return sepp_verifier_set_withdrawals(s->verifier, text.data, &s->error);
}

static void withdrawals_void_earlier_grants_and_cannot_be_undone(void **state)
{
    stage s = make_stage(*state, true);
    const jws_key *issuer = s.keys.issuers.items[0];
    assert_true(set_list(&s, issuer, 501, "\"void\":{\"999-070 * " UDM "\":{\"*\":501,\"nudm-uecm\":500}}"));
    assert_false(set_list(&s, issuer, 500, "\"void\":{}"));
    assert_string_equal(s.error.reason, "replay");
    assert_false(set_list(&s, s.keys.own.items[0], 502, "\"void\":{}"));
    assert_false(set_list(&s, issuer, 502, "\"producer\":\"" AMF "\",\"void\":{}"));
    assert_refused(&s, present(&s, "nudm-sdm", NSSAI, NOW), NOW, "withdrawn");
    assert_non_null(verify(&s, present(&s, "nudm-uecm", REGISTRATIONS, NOW), NOW));
}

static void no_altered_character_is_accepted(void **state)
{
    stage s = make_stage(*state, true);
    sepp_message *request = present(&s, "nudm-sdm", NSSAI, NOW);
    for (size_t i = 0; i < request->message.header_count; i++) {
        for (char *at = (char *)request->message.headers[i].value.data; *at; at++) {
            *at ^= 1;
            assert_null(verify(&s, request, NOW));
            *at ^= 1;
        }
    }
    assert_non_null(verify(&s, request, NOW));
}

static void any_allocation_may_fail(void **state)
{
    stage s = make_stage(*state, true);
    const message *request = &present(&s, "nudm-sdm", NSSAI, NOW)->message;
    grant_verifier verifier = {s.keys, SLICE(UDM), {&(plmn){"001", "01"}, 1}};
    for (size_t ordinal = 1, failed = 1; failed; ordinal++) {
        arena *scratch = arena_create(ARENA_UNLIMITED, NULL);
        buffer result = buffer_in(scratch);
        grant verified;
        fault fault;
        arena_fail_allocation(scratch, ordinal);
        bool ok = issue(&s, true, &result, &fault) &&
                  grant_verify(&verifier, request, NOW, scratch, &verified, &fault);
        failed = arena_has_failed(scratch);
        assert_int_equal(ok, !failed);
        arena_destroy(scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(both_ends_get_the_key_and_prove_it),
        ARENA_TEST(a_proof_is_good_once_and_for_its_own_service),
        ARENA_TEST(a_grant_holds_only_for_its_time_service_producer_and_networks),
        ARENA_TEST(withdrawals_void_earlier_grants_and_cannot_be_undone),
        ARENA_TEST(no_altered_character_is_accepted),
        ARENA_TEST(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
