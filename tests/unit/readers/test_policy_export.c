#include "exchange.h"

static slice export(const policy_set *set, arena *arena)
{
    buffer out = buffer_in(arena);
    fault fault;
    assert_true(protection_policy_append(&out, set, &fault));
    return finished(&out);
}

static slice export_rules(const char *rules, arena *arena)
{
    return export(compile_set(arena_format(arena, "rules: [%s]", rules), false, arena), arena);
}

static void assert_agrees_with_itself(const policy_set *set, const protection_policy *exported, arena *arena)
{
    fault fault;
    if (!protection_policy_agrees(exported, set, arena, &fault))
        fail_msg("%s", fault.detail);
}

static void a_template_rule_becomes_an_operation(void **state)
{
    assert_slice(
        export_rules(
            "{match: {method: GET}, field: path, regex: '^/a/v1/(?<ueId>[^/]+)/b$', protect: encrypt, type: "
            "UEID},"
            "{match: {path: ^/a/}, field: body, pointer: [/k, /**/z], protect: encrypt},"
            "{match: {path: ^/other/}, field: body, pointer: /no, protect: encrypt, type: LOCATION},"
            "{match: {path: /b$}, message: response, field: body, pointer: [/m, /k/x], protect: modifiable}",
            *state),
        "{\"apiIeMappingList\":[{\"apiSignature\":\"{apiRoot}/a/v1/{ueId}/"
        "b\",\"apiMethod\":\"GET\",\"IeList\":["
        "{\"ieLoc\":\"URI_PATH\",\"ieType\":\"UEID\",\"reqIe\":\"{ueId}\"},"
        "{\"ieLoc\":\"BODY\",\"ieType\":\"OTHER\",\"reqIe\":\"/k\",\"rspIe\":\"/k\"},"
        "{\"ieLoc\":\"BODY\",\"ieType\":\"NONSENSITIVE\",\"rspIe\":\"/m\",\"isModifiable\":true}]}],"
        "\"dataTypeEncPolicy\":[\"UEID\",\"LOCATION\",\"OTHER\"]}");
    assert_slice(
        export_rules("{match: {callback: Notify}, message: request, field: 'header:X', protect: modifiable}",
                     *state),
        "{\"apiIeMappingList\":[{\"apiSignature\":{\"callbackType\":\"Notify\"},\"apiMethod\":\"POST\","
        "\"IeList\":["
        "{\"ieLoc\":\"HEADER\",\"ieType\":\"NONSENSITIVE\",\"reqIe\":\"x\",\"isModifiable\":true}]}]}");
}

static void what_the_standard_cannot_say_is_left_out(void **state)
{
    static const char *const RULES[] = {
        "{field: body, pointer: /a, protect: encrypt}",
        "{match: {path: '^/a/\\d+$'}, field: body, pointer: /a, protect: encrypt}",
        "{match: {path: '^/a|/b$'}, field: body, pointer: /a, protect: encrypt}",
        "{match: {path: ^/a$}, field: body, pointer: /**/a, protect: encrypt}",
        "{match: {path: ^/a$}, field: body, pointer: /a, regex: x, protect: encrypt}",
        "{match: {path: ^/a$}, field: ['header:*', 'part:x', query, authority], protect: encrypt}",
        "{match: {path: ^/a$, callback: N}, field: body, protect: encrypt}",
        "{match: {path: ^/a$}, field: body, protect: integrity}",
        ("{match: {path: ^/a$}, field: 'query:q', protect: encrypt}, {field: body, pointer: /**/m, protect: "
         "modifiable}"),
    };
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        assert_slice(export_rules(RULES[i], *state), "");
}

static void builtin_alone_has_something_to_say(void **state)
{
    const policy_set *set = compile_set(NULL, true, *state);
    slice json = export(set, *state);
    assert_non_null(strstr(json.data, "{apiRoot}/nausf-auth/v1/ue-authentications"));
    assert_non_null(strstr(json.data, "\"reqIe\":\"authorization\""));
    assert_slice(export(compile_set(NULL, true, *state), *state), json.data);
    assert_agrees_with_itself(set, read_theirs(json, *state), *state);
}

static void a_huge_policy_is_cut_to_what_a_peer_can_learn(void **state)
{
    buffer text = buffer_in(*state);
    buffer_append(&text, SLICE("rules:\n"));
    for (size_t i = 0; i < 1000; i++)
        buffer_format(
            &text,
            "- {match: {path: '^/api%zu/[^/]+$'}, field: body, pointer: [/a, /b, /c], protect: encrypt}\n",
            i);
    const policy_set *set = compile_set(finished(&text).data, true, *state);
    const protection_policy *exported = read_theirs(export(set, *state), *state);
    assert_non_null(protection_policy_encryption(exported));
    assert_agrees_with_itself(set, exported, *state);
}

#define PICK(seed, choices) (choices)[random_below(seed, COUNT_OF(choices))]

static const char *random_policy(uint64_t *seed, arena *arena)
{
    static const char *const PATHS[] = {
        "^/a/[^/]+$", "^/a/b$", "^/a/",      "^/(a|b)/([^/]+)$", "^/(?:a|b)/[^/]+/c$",     "^/a/v\\d+$",
        "^/[^/]+/b",  "/c$",    "^/a/\\d+$", "^/a$|^/b/b$",      "^/([^/]+)/([^/?#]+)/c$", "^/a/b?$"};
    static const char *const FIELDS[] = {"path",
                                         "path, segment: 2",
                                         "path, segment: 1, delimiter: b",
                                         "'query:q'",
                                         "'query:q', bytes: [[0, 1]]",
                                         "body",
                                         "body, pointer: /x",
                                         "body, pointer: /x/*",
                                         "body, pointer: [/**/y, /z]",
                                         "body, pointer: /z, literal: t"};
    static const char *const METHODS[] = {"GET", "POST", "[GET, PUT]"};
    static const char *const MESSAGES[] = {"request", "response", "both"};
    static const char *const PROTECTIONS[] = {"encrypt", "encrypt, type: UEID", "encrypt, type: NONSENSITIVE",
                                              "integrity", "modifiable, type: UEID"};
    buffer text = buffer_in(arena);
    if (random_below(seed, 4) == 0)
        buffer_format(&text, "match: {path: '%s'}\n", PICK(seed, PATHS));
    buffer_append(&text, SLICE("rules:\n"));
    for (size_t count = 1 + random_below(seed, 6); count > 0; count--) {
        buffer_format(&text, "- {message: %s, ", PICK(seed, MESSAGES));
        buffer_format(&text, "protect: %s, ", PICK(seed, PROTECTIONS));
        buffer_format(&text, "match: {method: %s", PICK(seed, METHODS));
        if (random_below(seed, 4))
            buffer_format(&text, ", path: '%s'", PICK(seed, PATHS));
        if (random_below(seed, 4))
            buffer_format(&text, "}, field: %s}\n", PICK(seed, FIELDS));
        else
            buffer_format(&text, "}, field: path, regex: '%s'}\n", PICK(seed, PATHS));
    }
    return finished(&text).data;
}

/* Returns how many portions the learned set encrypts. */
static size_t check_no_wider(const policy_set *original, const policy_set *learned, const char *text,
                             arena *arena)
{
    static const char *const TARGETS[] = {"/a",    "/a/b?q=12", "/a/7",       "/b/b",
                                          "/a/v2", "/a/x%2Fy",  "/b/x/c?q=1", "/c/b/c"};
    const char *body = "{\"x\":{\"y\":1,\"w\":[2]},\"z\":\"text\",\"v\":3}";
    size_t count = 0;
    for (size_t i = 0; i < 4 * COUNT_OF(TARGETS); i++) {
        message request = make_request(i & 1 ? "GET" : "POST", TARGETS[i / 4], body);
        message response = {.status = 200, .body = request.body};
        const message *subject = i & 2 ? &response : &request;
        portion_list ours = select_portions(original, &request, subject, arena);
        portion_list theirs = select_portions(learned, &request, subject, arena);
        if (portions_find_exposed(&theirs, &ours))
            fail_msg("the export encrypts more of %s than\n%s", TARGETS[i / 4], text);
        count += theirs.count;
    }
    return count;
}

static void an_export_agrees_with_its_source_and_encrypts_no_more(UNUSED void **state)
{
    uint64_t seed = 8;
    size_t encrypted = 0;
    for (size_t trial = 0; trial < 1000; trial++) {
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        const char *text = random_policy(&seed, arena);
        const policy_set *set = compile_set(text, false, arena);
        slice json = export(set, arena);
        if (json.size) {
            const protection_policy *exported = read_theirs(json, arena);
            assert_agrees_with_itself(set, exported, arena);
            encrypted += check_no_wider(set, protection_policy_encryption(exported), text, arena);
        }
        arena_destroy(arena);
    }
    assert_true(encrypted > 500);
}

static bool export_read_and_compare(arena *arena, fault *fault)
{
    struct arena *own = arena_create(ARENA_UNLIMITED, NULL);
    const policy_set *set = compile_set("match: {path: '^/a/[^/]+$'}\nrules: [{field: path, protect: "
                                        "encrypt}, {field: body, protect: modifiable}]",
                                        false, own);
    buffer out = buffer_in(arena);
    const protection_policy *theirs = protection_policy_append(&out, set, fault)
                                          ? protection_policy_read(buffer_slice(&out), arena, fault)
                                          : NULL;
    bool ok = theirs && protection_policy_agrees(theirs, set, arena, fault);
    arena_destroy(own);
    return ok;
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(export_read_and_compare);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_template_rule_becomes_an_operation),
        ARENA_TEST(what_the_standard_cannot_say_is_left_out),
        ARENA_TEST(builtin_alone_has_something_to_say),
        ARENA_TEST(a_huge_policy_is_cut_to_what_a_peer_can_learn),
        cmocka_unit_test(an_export_agrees_with_its_source_and_encrypts_no_more),
        cmocka_unit_test(lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
