/* Contexts, identifiers and documents, with each allocation failing in turn. */
#include <sepp/identifier.h>

#include "exchange/protection_policy.h"
#include "screen/operations.h"
#include "starve.h"

#define SUPI "imsi-001010000000001"
#define BODY "{\"s\\u0075pi\":\"" SUPI "\",\"a\":[{\"b\":\"key=confidential\"}]}"
#define POLICY "rules: [{field: body, pointer: /**/b, regex: 'key=(\\w+)', protect: encrypt, type: UEID}]"

static sepp_context *visited, *home;

static sepp_context *make_context(bool initiator, sepp_error *error)
{
    static const uint8_t master[SEPP_MASTER_SIZE] = {1};
    static const char *const ids[] = {"00000000000000a1", "00000000000000b2"};
    return sepp_context_create(master, ids[initiator], ids[!initiator],
                               SEPP_INNER_PORTIONS | (initiator ? SEPP_INITIATOR : 0), error);
}

static bool create_context(sepp_error *error)
{
    sepp_context *made = make_context(true, error);
    sepp_context_destroy(made);
    return made != NULL;
}

static bool add_policy(sepp_error *error)
{
    return sepp_context_add_policy(visited, POLICY, error);
}

static sepp_message *make_message(bool is_request, sepp_error *error)
{
    static const char *const headers[][2] = {{":method", "PUT"},
                                             {":scheme", "http"},
                                             {":authority", "udm"},
                                             {":path", "/a/v1/" SUPI "?b=c"},
                                             {":status", "200"}};
    sepp_message *made = sepp_message_create(error);
    bool good = made && sepp_message_set_body(made, BODY, strlen(BODY), error);
    for (size_t i = is_request ? 0 : 4; good && i < (is_request ? 4 : 5); i++)
        good = sepp_message_add_header(made, headers[i][0], headers[i][1], error);
    if (good)
        return made;
    sepp_message_destroy(made);
    return NULL;
}

/* messages[0] is what is sent and messages[1] what arrives; `request` is such a pair too, or NULL. */
static bool cross(sepp_message *messages[2], sepp_message *const *request, sepp_error *error)
{
    messages[0] = make_message(!request, error);
    const char *wire =
        messages[0] ? sepp_protect(request ? home : visited, messages[0], request ? request[1] : NULL, error)
                    : NULL;
    messages[1] = wire ? sepp_unprotect(request ? visited : home, wire, strlen(wire),
                                        request ? request[0] : NULL, error)
                       : NULL;
    if (!messages[1])
        return false;
    slice body;
    body.data = sepp_message_get_body(messages[1], &body.size);
    assert_true(slice_find(body, SLICE(SUPI)) != SLICE_NOT_FOUND &&
                slice_ends_with(body, SLICE("confidential\"}]}")));
    return true;
}

static bool exchange(sepp_error *error)
{
    sepp_message *messages[4] = {0};
    bool good = cross(messages, NULL, error) && cross(messages + 2, messages, error);
    for (size_t i = 0; i < COUNT_OF(messages); i++)
        sepp_message_destroy(messages[i]);
    return good;
}

static void contexts_outlast_each_failure(UNUSED void **state)
{
    starve(create_context);
    visited = make_context(true, NULL);
    home = make_context(false, NULL);
    starve(add_policy);
    starve(exchange);
    sepp_context_destroy(visited);
    sepp_context_destroy(home);
}

static bool conceal_and_reveal(sepp_error *error)
{
    sepp_identifier *ids[4] = {sepp_identifier_parse(SUPI, 2, error)};
    size_t size = 0;
    ids[1] = ids[0] ? sepp_identifier_conceal(ids[0], "12", NULL, 0, error) : NULL;
    const char *binary = ids[1] ? sepp_identifier_get(ids[1], SEPP_IDENTIFIER_FULL, &size) : NULL;
    ids[2] = ids[1] ? sepp_identifier_decode(binary, size, error) : NULL;
    ids[3] = ids[2] ? sepp_identifier_reveal(ids[2], NULL, error) : NULL;
    if (ids[3])
        assert_string_equal(sepp_identifier_get(ids[3], SEPP_IDENTIFIER_SBI, NULL), SUPI);
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        sepp_identifier_destroy(ids[i]);
    return ids[3] != NULL;
}

static void identifiers_report_each_failure(UNUSED void **state)
{
    starve(conceal_and_reveal);
}

static bool read_allow_list(sepp_error *error)
{
    fault fault = {0};
    operation_list *list = operation_list_parse(
        SLICE("operations: [{name: a, path: [/a/b, /c], callback: d, sender_in: 'body:/e'}]"), "list",
        &fault);
    if (list) {
        assert_true(slice_ends_with(operation_list_json(list), SLICE("\"body:/e\"}]}")));
        operation_list_release(list);
    }
    return report(list != NULL, &fault, error);
}

static bool export_policy(sepp_error *error)
{
    fault fault = {0};
    policy *own =
        policy_parse(SLICE("{match: {method: PUT, path: ^/a/v1/b$}, rules: [{field: body, pointer: /c, "
                           "protect: encrypt, type: UEID}]}"),
                     &(policy_origin){"own", "own"}, &fault);
    policy_set *set = own ? policy_set_compile(&own, 1, &fault) : NULL;
    arena *arena = set ? arena_create(ARENA_UNLIMITED, NULL) : NULL;
    buffer out = buffer_in(arena);
    slice text;
    bool good = set && (arena || FAIL_MEMORY(&fault)) && protection_policy_append(&out, set, &fault) &&
                buffer_finish(&out, &text, &fault) && protection_policy_read(text, arena, &fault);
    arena_destroy(arena);
    if (set)
        policy_set_release(set);
    if (own)
        policy_release(own);
    return report(good, &fault, error);
}

static void documents_report_each_failure(UNUSED void **state)
{
    starve(read_allow_list);
    starve(export_policy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(contexts_outlast_each_failure),
                                       cmocka_unit_test(identifiers_report_each_failure),
                                       cmocka_unit_test(documents_report_each_failure)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
