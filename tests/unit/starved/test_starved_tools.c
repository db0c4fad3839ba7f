/* Device binding, radio capabilities, the audit and the generator, with each allocation failing in turn. */
#include "audit/audit.h"
#include "device/binding.h"
#include "device/capability.h"
#include "device/credential.h"
#include "one_file.h"
#include "starve.h"

static const bits256 SECRET = {{1}}, OTHER_SECRET = {{2}}, ANCHOR = {{3}};
static type_table types;
static policy_query no_policies;
static slice whole_policy;

static bool bind_device(arena *arena, fault *fault)
{
    const jws_key *root = credential_from_secret(&SECRET, arena, fault);
    const jws_key *other = root ? credential_from_secret(&OTHER_SECRET, arena, fault) : NULL;
    temp_key issued;
    temp_key kept = {0};
    binding_check check;
    slice text;
    slice response;
    bits256 bound[2];
    if (!other || !binding_issue(root, arena, &issued, &text, fault) ||
        !binding_challenge(&issued, text, arena, &check, &text, fault) ||
        !refused(binding_respond(other, &kept, &ANCHOR, text, arena, &response, bound, fault),
                 REASON_UNAUTHENTICATED, fault) ||
        !binding_respond(root, &kept, &ANCHOR, text, arena, &response, bound, fault) ||
        !binding_conclude(&check, &ANCHOR, response, bound + 1, fault) ||
        !binding_hide_name(&ANCHOR, SLICE("imei-1"), arena, &text, fault) ||
        !binding_reveal_name(&ANCHOR, text, arena, &response, fault))
        return false;
    assert_memory_equal(bound, bound + 1, sizeof(*bound));
    assert_slice(response, "imei-1");
    return true;
}

static bool report_capabilities(arena *arena, fault *fault)
{
    nas_context core;
    if (!nas_start(&ANCHOR, SLICE("001010000000001"), &core, fault))
        return false;
    nas_context device = core;
    capability_check check;
    capability_report sent;
    nas_message statement;
    if (!capability_enquire(&core, (capability_method){CAPABILITY_EXCHANGE_KEY}, 1, arena, &check, fault) ||
        !capability_answer(&device, &check.enquiry, 1, SLICE("all bands"), arena, &sent, fault))
        return false;
    capability_report altered = {SLICE("one band"), sent.count, sent.mac};
    return refused(capability_judge(&check, &core, &altered, arena, fault), REASON_INTEGRITY, fault) &&
           capability_judge(&check, &core, &sent, arena, fault) &&
           capability_state(&device, CAPABILITY_HASH, sent.content, arena, &statement, fault) &&
           refused(capability_compare(&core, &statement, altered.content, arena, fault), REASON_INTEGRITY,
                   fault);
}

static void no_other_device_or_altered_report_passes(UNUSED void **state)
{
    starve_arena(bind_device);
    starve_arena(report_capabilities);
}

static bool read_types(arena *arena, fault *fault)
{
    types = (type_table){0};
    if (!type_table_add(
            &types,
            SLICE("{version: 1, types: {UEID: [Supi]}, names: {UEID: [supi], KEY_MATERIAL: [kseaf]}}"),
            "types", arena, fault))
        return false;
    assert_ptr_equal(type_table_find_name(&types, SLICE("kseaf"), false), CLASS_KEY);
    assert_ptr_equal(type_table_find_type(&types, SLICE("Supi"), (slice){0}), CLASS_UEID);
    return true;
}

static bool find_leaks(arena *arena, fault *fault)
{
    audit *audit = audit_create(&no_policies, CONTENT_DEFAULT_LIMITS, &types, arena, fault);
    audit_exchange exchange = {&(message){SLICE("POST"), .path = SLICE("/a/imsi%2D001010000000001"),
                                          .body = SLICE("{\"kseaf\":\"ab\\u0063def123456\"}")},
                               &(message){.status = 200, .body = SLICE("[\"ABCDEF123456\"]")}};
    audit_report found;
    if (!audit || !audit_learn(audit, &exchange, arena, fault) ||
        !audit_judge(audit, &exchange, arena, fault) || !audit_finish(audit, &found, fault))
        return false;
    assert_int_equal(found.leak_count, 3);
    return true;
}

static void the_audit_misses_no_leak(void **state)
{
    fault fault;
    starve_arena(read_types);
    assert_true(read_types(*state, &fault));
    no_policies.matcher = policy_matcher_create();
    starve_arena(find_leaks);
    policy_matcher_destroy(no_policies.matcher);
}

static bool generate(arena *arena, slice *out, fault *fault)
{
    one_file file = {SLICE(
        "servers: [{url: '{apiRoot}/a/v1'}]\n"
        "paths:\n"
        "  /{who}:\n"
        "    parameters: [{name: who, in: path, schema: {$ref: '#/Supi'}}, {name: supi, in: query}]\n"
        "    post:\n"
        "      requestBody: &body {content: {application/json: {schema: {$ref: '#/Tree'}}}}\n"
        "      responses: {200: *body}\n"
        "      callbacks: {done: {'{$request.body#/uri}/done': {post: {requestBody: *body}}}}\n"
        "Tree: {properties: {kseaf: {}, a: {items: {$ref: '#/Tree'}}, b: {allOf: [{$ref: '#/Supi'}]}}}\n"
        "Supi: {}\n")};
    generate_order order = one_file_order(&file, &types);
    generate_result result = {0};
    bool good = policy_generate(&order, arena, &result, fault);
    *out = result.policy;
    return good;
}

static bool generate_again(arena *arena, fault *fault)
{
    slice text;
    if (!generate(arena, &text, fault))
        return false;
    assert_slice(text, whole_policy.data);
    return true;
}

static void the_generator_drops_no_rule(void **state)
{
    fault fault;
    assert_true(read_types(*state, &fault) && generate(*state, &whole_policy, &fault));
    assert_true(slice_find(whole_policy, SLICE("/kseaf")) != SLICE_NOT_FOUND);
    starve_arena(generate_again);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_other_device_or_altered_report_passes),
                                       ARENA_TEST(the_audit_misses_no_leak),
                                       ARENA_TEST(the_generator_drops_no_rule)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
