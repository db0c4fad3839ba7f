#include "exchange.h"

/* Single quotes stand for double ones. */
static const char *standard(const char *signature, const char *elements, arena *arena)
{
    char *text = arena_format(arena,
                              "{'apiIeMappingList':[{'apiSignature':%s,'apiMethod':'POST','IeList':[%s]}],"
                              "'dataTypeEncPolicy':['UEID','VENDOR']}",
                              signature, elements);
    for (char *at = text; (at = strchr(at, '\''));)
        *at = '"';
    return text;
}

static const protection_policy *read_elements(const char *elements, arena *arena)
{
    return read_theirs(slice_of(standard("'{apiRoot}/a.b/{ueId}/c/{other}'", elements, arena)), arena);
}

/* The selected texts, each followed by `!` if it is encrypted and by `~` if it is modifiable. */
static slice selected(const policy_set *set, const message *request, const message *subject, arena *arena)
{
    portion_list portions = select_portions(set, request, subject, arena);
    buffer out = buffer_in(arena);
    for (size_t i = 0; i < portions.count; i++) {
        portion each = portions.items[i];
        slice field = each.field == FIELD_PATH    ? subject->path
                      : each.field == FIELD_QUERY ? subject->query
                                                  : subject->body;
        buffer_append(&out, slice_range(field, each.from, each.to));
        buffer_append_byte(&out, each.protection == PROTECT_ENCRYPT ? '!' : '~');
    }
    return finished(&out);
}

static const char MIXED[] = "{'ieLoc':'URI_PATH','ieType':'UEID','reqIe':'{ueId}'},"
                            "{'ieLoc':'URI_PARAM','ieType':'VENDOR','reqIe':'q'},"
                            "{'ieLoc':'BODY','ieType':'UEID','reqIe':'x','rspIe':'/y'},"
                            "{'ieLoc':'BODY','ieType':'LOCATION','reqIe':'/y'},"
                            "{'ieLoc':'FUTURE','ieType':'UEID','reqIe':'/y'},"
                            "{'ieLoc':'BODY','ieType':'OTHER','reqIe':'m','isModifiable':true},"
                            "{'ieLoc':'BODY','ieType':'OTHER','reqIe':'/"
                            "n','isModifiableByIpx':{'one.example':true,'two.example':false}}";
static const char BODY[] = "{\"x\":1,\"y\":2,\"m\":3,\"n\":4}";

static void listed_types_are_encrypted_in_their_operation_only(void **state)
{
    const policy_set *set = protection_policy_encryption(read_elements(MIXED, *state));
    message request = make_request("POST", "/a.b/me/c/it?q=5&r=6", BODY);
    message response = {.status = 200, .body = request.body};
    assert_slice(selected(set, &request, &request, *state), "me!5!1!");
    assert_slice(selected(set, &request, &response, *state), "2!");
    message others[] = {make_request("PUT", "/a.b/me/c/it", BODY),
                        make_request("POST", "/axb/me/c/it", BODY)};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_slice(selected(set, &others[i], &others[i], *state), "");
    assert_null(protection_policy_encryption(
        read_elements("{'ieLoc':'BODY','ieType':'OTHER','reqIe':'/y'}", *state)));
}

static void each_intermediary_has_its_own_permissions(void **state)
{
    const protection_policy *theirs = read_elements(MIXED, *state);
    message request = make_request("POST", "/a.b/me/c/it", BODY);
    static const char *const EXPECTED[][2] = {
        {"ONE.example", "3~4~"}, {"two.example", "3~"}, {"other", "3~"}};
    for (size_t i = 0; i < COUNT_OF(EXPECTED); i++) {
        const policy_set *set = protection_policy_modification(theirs, &request, slice_of(EXPECTED[i][0]));
        assert_slice(selected(set, &request, &request, *state), EXPECTED[i][1]);
    }
    request = make_request("POST", "/prefix/a.b/me/c/it", BODY);
    assert_non_null(protection_policy_modification(theirs, &request, SLICE("other")));
    request = make_request("POST", "/a.b/me/c", BODY);
    assert_null(protection_policy_modification(theirs, &request, SLICE("other")));
}

static void a_callback_is_found_by_its_header(void **state)
{
    const protection_policy *theirs =
        read_theirs(slice_of(standard("{'callbackType':'Notify'}",
                                      "{'ieLoc':'BODY','ieType':'UEID','reqIe':'/x'}", *state)),
                    *state);
    message request = make_request("POST", "/any", BODY);
    assert_null(protection_policy_modification(theirs, &request, SLICE("one")));
    fault fault;
    assert_true(message_add_header(&request, *state, SLICE("3gpp-sbi-callback"),
                                   SLICE("Notify; apiversion=2"), &fault));
    assert_slice(selected(protection_policy_encryption(theirs), &request, &request, *state), "1!");
    const policy_set *modifiable = protection_policy_modification(theirs, &request, SLICE("one"));
    assert_non_null(modifiable);
    assert_slice(selected(modifiable, &request, &request, *state), "");
}

static void a_recursive_ie_inherits_from_its_ancestor(void **state)
{
    const protection_policy *theirs =
        read_elements("{'ieLoc':'BODY','ieType':'RECURSIVE_NON_LEAF','reqIe':'/t/sub','ancestorIe':'t'},"
                      "{'ieLoc':'BODY','ieType':'UEID','reqIe':'/t/id'}",
                      *state);
    message request = make_request(
        "POST", "/a.b/me/c/it", "{\"id\":0,\"t\":{\"id\":1,\"sub\":{\"id\":2,\"v\":9,\"sub\":{\"id\":3}}}}");
    assert_slice(selected(protection_policy_encryption(theirs), &request, &request, *state), "1!2!3!");
}

static void an_operator_may_load_a_partners_document(void **state)
{
    const policy_set *set =
        compile_set(standard("'https://udm.example/a.b/{ueId}/c/{other}'", MIXED, *state), false, *state);
    message request = make_request("POST", "/a.b/me/c/it?q=5", BODY);
    assert_slice(selected(set, &request, &request, *state), "me!5!1!3~4~");
}

static void differences_are_named(void **state)
{
    const policy_set *ours = compile_set("match: {path: '^/a\\.b/[^/]+/c/[^/]+$'}\nrules:\n"
                                         "- {message: request, field: body, pointer: /x, protect: encrypt}\n"
                                         "- {field: body, pointer: /**/deep, protect: encrypt}",
                                         false, *state);
#define SAME "{'ieLoc':'BODY','ieType':'UEID','reqIe':'x'}"
    static const char *const CASES[][2] = {
        {SAME, NULL},
        {SAME ",{'ieLoc':'BODY','ieType':'UEID','rspIe':'/p/q/deep/r'}", NULL},
        {"{'ieLoc':'BODY','ieType':'OTHER','reqIe':'x'}", "BODY /x is encrypted only in this SEPP's"},
        {SAME ",{'ieLoc':'BODY','ieType':'UEID','rspIe':'x'}", "response of POST /a.b/"},
        {SAME ",{'ieLoc':'URI_PATH','ieType':'UEID','reqIe':'ueId'}",
         "URI_PATH IE is encrypted only in the peer's"},
        {SAME ",{'ieLoc':'HEADER','ieType':'OTHER','reqIe':'h','isModifiable':true}",
         "modifiable only in the peer's"},
    };
    fault fault;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_int_equal(protection_policy_agrees(read_elements(CASES[i][0], *state), ours, *state, &fault),
                         !CASES[i][1]);
        if (CASES[i][1])
            assert_fault(&fault, REASON_PARAMETER_MISMATCH, CASES[i][1]);
    }
    ours = compile_set("match: {path: '^/a\\.b/[^/]+/c/[^/]+$'}\nrules: [{field: body, protect: encrypt}]",
                       false, *state);
    assert_false(protection_policy_agrees(read_elements(SAME, *state), ours, *state, &fault));
    assert_fault(&fault, REASON_PARAMETER_MISMATCH, "BODY as a whole is encrypted only in this SEPP's");
    assert_true(protection_policy_agrees(
        read_theirs(slice_of(standard("'/elsewhere'", MIXED, *state)), *state), ours, *state, &fault));
}

static void broken_and_oversized_documents_are_refused(void **state)
{
    buffer many = buffer_in(*state);
    for (size_t i = 0; i < 5000; i++)
        buffer_format(&many, "%s{'ieLoc':'BODY','ieType':'UEID','reqIe':'a','rspIe':'b'}", i ? "," : "");
    const char *const cases[][2] = {
        {"{}", "apiIeMappingList"},
        {"{\"apiIeMappingList\":7}", "list"},
        {standard("{}", "", *state), "callbackType"},
        {standard("'/a'", "{'ieType':'UEID'}", *state), "ieLoc"},
        {standard("'/a'", "{'ieLoc':'BODY','ieType':'OTHER','isModifiableByIpx':[]}", *state),
         "isModifiableByIpx"},
        {standard(arena_format(*state, "'/%0600d'", 0), "", *state), "longer"},
        {standard("'/a'", finished(&many).data, *state), "more than"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        fault fault;
        assert_null(protection_policy_read(slice_of(cases[i][0]), *state, &fault));
        assert_fault(&fault, REASON_INVALID_DOCUMENT, cases[i][1]);
    }
}

static void damage_is_refused_or_harmless(void **state)
{
    slice sample = slice_of(standard("'{apiRoot}/a.b/{ueId}/c/{other}'", MIXED, *state));
    uint64_t seed = 9;
    for (size_t trial = 0; trial < 2000; trial++) {
        arena *own = arena_create(ARENA_UNLIMITED, NULL);
        fault fault;
        if (!protection_policy_read(random_damage(&seed, sample, SLICE("{}/*~(\\\"a1 "), own), own, &fault))
            assert_fault(&fault, REASON_INVALID_DOCUMENT, "protectionPolicyInfo");
        arena_destroy(own);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(listed_types_are_encrypted_in_their_operation_only),
        ARENA_TEST(each_intermediary_has_its_own_permissions),
        ARENA_TEST(a_callback_is_found_by_its_header),
        ARENA_TEST(a_recursive_ie_inherits_from_its_ancestor),
        ARENA_TEST(an_operator_may_load_a_partners_document),
        ARENA_TEST(differences_are_named),
        ARENA_TEST(broken_and_oversized_documents_are_refused),
        ARENA_TEST(damage_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
