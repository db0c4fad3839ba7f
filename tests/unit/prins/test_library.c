/* The public interface. */
#include <sepp/sepp.h>

#include "checks.h"

static const uint8_t MASTER[SEPP_MASTER_SIZE] = {1};

static sepp_message *make_message(const char *const (*headers)[2], size_t count, const char *body)
{
    sepp_message *made = sepp_message_create(NULL);
    for (size_t i = 0; i < count; i++)
        assert_true(sepp_message_add_header(made, headers[i][0], headers[i][1], NULL));
    assert_true(sepp_message_set_body(made, body, strlen(body), NULL));
    return made;
}

static void assert_header(const sepp_message *subject, size_t index, const char *name, const char *value)
{
    const char *actual[2];
    assert_true(sepp_message_get_header(subject, index, &actual[0], &actual[1]));
    assert_string_equal(actual[0], name);
    assert_string_equal(actual[1], value);
}

static void an_exchange_crosses_with_its_secrets_hidden(void **state)
{
    pair *p = *state;
    static const char *const REQUEST[][2] = {{":method", "GET"},
                                             {":scheme", "http"},
                                             {":authority", "udm"},
                                             {":path", "/nudm-sdm/v2/imsi-001010000000001/nssai?a=1"},
                                             {"X-Private", "confidential"}};
    static const char *const RESPONSE[][2] = {{":status", "200"}};
    const char *body = "{\"echo\":\"confidential\",\"dnn\":\"internet\"}";
    sepp_error error;
    sepp_context *visited =
        sepp_context_create(MASTER, SENDER_ID, RECEIVER_ID, SEPP_INITIATOR | SEPP_A256GCM, NULL);
    sepp_context *home = sepp_context_create(MASTER, RECEIVER_ID, SENDER_ID, SEPP_A256GCM, NULL);
    assert_false(sepp_context_add_policy(visited, "rules: [{field: nothing}]", &error));
    assert_string_equal(error.reason, "invalid_document");
    assert_true(
        sepp_context_add_policy(visited, "rules: [{field: 'header:x-private', protect: encrypt}]", NULL));

    sepp_message *request = make_message(REQUEST, COUNT_OF(REQUEST), "");
    slice wire = slice_of(sepp_protect(visited, request, NULL, NULL));
    assert_null(strstr(readable_block(p, wire).data, "001010000000001"));
    sepp_message *arrived = sepp_unprotect(home, wire.data, wire.size, NULL, NULL);
    assert_header(arrived, 3, ":path", REQUEST[3][1]);
    assert_header(arrived, 4, "x-private", "confidential");
    assert_null(sepp_unprotect(home, wire.data, wire.size, NULL, &error));
    assert_string_equal(error.reason, "replay");
    assert_int_equal(error.status, 403);

    sepp_message *response = make_message(RESPONSE, COUNT_OF(RESPONSE), body);
    assert_null(sepp_protect(home, response, NULL, &error));
    assert_string_equal(error.reason, "incorrect_field");
    wire = slice_of(sepp_protect(home, response, arrived, NULL));
    assert_null(strstr(readable_block(p, wire).data, "confidential"));
    assert_holds(readable_block(p, wire), SLICE("internet"));
    sepp_message *answer = sepp_unprotect(visited, wire.data, wire.size, request, NULL);
    assert_header(answer, 0, ":status", "200");
    slice got;
    got.data = sepp_message_get_body(answer, &got.size);
    assert_slice(got, body);

    sepp_message *const messages[] = {request, arrived, response, answer, NULL};
    for (size_t i = 0; i < COUNT_OF(messages); i++)
        sepp_message_destroy(messages[i]);
    sepp_context_destroy(visited);
    sepp_context_destroy(home);
}

static void bad_arguments_are_explained(void **state UNUSED)
{
    sepp_error error;
    assert_null(sepp_context_create(MASTER, "1", RECEIVER_ID, 0, &error));
    assert_non_null(strstr(error.detail, "16 hexadecimal"));
    assert_null(sepp_context_create(MASTER, SENDER_ID, RECEIVER_ID, 1U << 20, &error));
    assert_non_null(strstr(error.detail, "flag"));

    sepp_context *context = sepp_context_create(MASTER, SENDER_ID, RECEIVER_ID, 0, NULL);
    sepp_message *partial = sepp_message_create(NULL);
    assert_true(sepp_message_add_header(partial, ":method", "GET", NULL));
    assert_false(sepp_message_add_header(partial, ":method", "PUT", NULL));
    assert_false(sepp_message_add_header(partial, ":status", "99", NULL));
    const char *text;
    assert_false(sepp_message_get_header(partial, 1, &text, &text));
    assert_null(sepp_protect(context, partial, NULL, &error));
    assert_string_equal(error.reason, "missing_field");
    assert_null(sepp_unprotect(context, "{}", 2, partial, &error));
    assert_non_null(strstr(error.detail, "neither protected"));
    sepp_message_destroy(partial);
    sepp_context_destroy(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {PAIR_TEST(an_exchange_crosses_with_its_secrets_hidden),
                                       cmocka_unit_test(bad_arguments_are_explained)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
