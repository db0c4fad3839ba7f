#include "one_file.h"
#include "unit.h"

#define BODY_OF_T0 \
    "paths: {/a: {post: {requestBody: {content: {application/json: {schema: {$ref: '#/T0'}}}}}}}\n"

static type_table default_types(arena *arena)
{
    type_table types = {0};
    fault fault;
    assert_true(type_table_add(&types, type_table_default_text(), "types", arena, &fault));
    return types;
}

static const char *generated(arena *arena, one_file *file)
{
    type_table types = default_types(arena);
    generate_order order = one_file_order(file, &types);
    generate_result result;
    fault fault;
    if (!policy_generate(&order, arena, &result, &fault))
        fail_msg("%s", fault.detail);
    return result.policy.data;
}

static void test_a_name_is_known_by_its_last_words(void **state)
{
    static const struct {
        const char *name, *class;
    } CASES[] = {{"supi", CLASS_UEID},
                 {"targetSUPIList", CLASS_UEID},
                 {"x-imsis", CLASS_UEID},
                 {"NR_CELL_ID", CLASS_LOCATION},
                 {"ueIpv6Prefixes", CLASS_UEID},
                 {"kSeaf", CLASS_KEY},
                 {"intGroupId", CLASS_UEID},
                 {"nfGroupId", CLASS_NONSENSITIVE},
                 {"supiInd", NULL},
                 {"contract", NULL},
                 {"races", NULL},
                 {"callback", NULL},
                 {"", NULL}};
    type_table types = default_types(*state);
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        if (type_table_find_name(&types, slice_of(CASES[i].name), true) != CASES[i].class)
            fail_msg("%s has the wrong class", CASES[i].name);
}

/* Each type holds the next twice, so the last has 2^count places. */
static slice doubling_types(arena *arena, int count)
{
    buffer text = buffer_in(arena);
    buffer_append(&text, SLICE(BODY_OF_T0));
    for (int i = 0; i < count; i++)
        buffer_format(&text, "T%d: {properties: {a: {$ref: '#/T%d'}, b: {$ref: '#/T%d'}}}\n", i, i + 1,
                      i + 1);
    buffer_format(&text, "T%d: {properties: {who: {$ref: '#/Supi'}}}\nSupi: {}\n", count);
    return buffer_slice(&text);
}

static void test_places_are_exact_until_they_are_too_many(void **state)
{
    assert_non_null(strstr(generated(*state, &(one_file){doubling_types(*state, 2)}),
                           "- /a/a/who\n      - /a/b/who\n      - /b/a/who\n      - /b/b/who\n"));
    const char *policy = generated(*state, &(one_file){doubling_types(*state, 1000)});
    assert_non_null(strstr(policy, "/**/who\n"));
    assert_in_range(strlen(policy), 1, 10000);
}

static void test_references_in_a_circle_come_to_an_end(void **state)
{
    one_file file = {
        SLICE("paths: {/b: {$ref: '#/paths/~1b'}, /a: {$ref: '#/A'}}\n"
              "A: {post: {callbacks: {c: {'{x}': {$ref: '#/A'}}},\n"
              "  requestBody: {content: {application/json: {schema: {$ref: '#/T'}}}}}}\n"
              "T: {allOf: [{$ref: '#/T'}, {properties: {imsi: {$ref: '#/U'}}}]}\nU: {$ref: '#/U'}\n")};
    assert_non_null(strstr(generated(*state, &file), "- /imsi\n"));
    assert_int_equal(file.warnings, 2);
}

static void test_lack_of_memory_never_yields_part_of_a_policy(void **state)
{
    type_table types = default_types(*state);
    one_file file = {SLICE(BODY_OF_T0 "T0: {properties: {supi: {}, more: {items: {$ref: '#/T0'}}}}")};
    const char *whole = generated(*state, &file);
    generate_order order = one_file_order(&file, &types);
    bool done = false;
    for (size_t ordinal = 1; !done; ordinal++) {
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        arena_fail_allocation(arena, ordinal);
        generate_result result;
        fault fault;
        done = policy_generate(&order, arena, &result, &fault);
        if (done)
            assert_slice(result.policy, whole);
        else
            assert_int_equal(fault.reason, REASON_OUT_OF_MEMORY);
        arena_destroy(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_a_name_is_known_by_its_last_words),
        ARENA_TEST(test_places_are_exact_until_they_are_too_many),
        ARENA_TEST(test_references_in_a_circle_come_to_an_end),
        ARENA_TEST(test_lack_of_memory_never_yields_part_of_a_policy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
