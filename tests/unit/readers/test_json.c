#include <cjson/cJSON.h>

#include "trials.h"
#include "json/json.h"

static json_document scan(slice text, arena *arena)
{
    json_document document = {0};
    fault fault;
    if (!json_scan(text, JSON_DEFAULT_LIMITS, arena, &document, &fault))
        fail_msg("%s", fault.detail);
    return document;
}

static reason verdict(slice text, json_limits limits, arena *arena)
{
    json_document document;
    fault fault;
    return json_scan(text, limits, arena, &document, &fault) ? REASON_NONE : fault.reason;
}

static void spans_keep_the_spelling(void **state)
{
    json_document d = scan(SLICE(" {\"a\" : [1.50E+2, \"\\u0041\"], \"\\u0062\":{}, \"\":null}\n"), *state);
    assert_int_equal(d.count, 6);
    assert_int_equal(d.nodes[0].span, 6);
    assert_int_equal(d.nodes[0].flags, JSON_NESTED);
    assert_slice(json_spelling(&d, &d.nodes[1]), "[1.50E+2, \"\\u0041\"]");
    assert_int_equal(d.nodes[1].flags, 0);
    assert_slice(json_spelling(&d, &d.nodes[2]), "1.50E+2");
    assert_int_equal(d.nodes[3].flags, JSON_ESCAPED);
    assert_true(json_string_is(&d, &d.nodes[3], SLICE("A")));
    assert_false(json_string_is(&d, &d.nodes[3], SLICE("AB")));
    assert_ptr_equal(json_member(&d, d.nodes, SLICE("b")), &d.nodes[4]);
    assert_int_equal(json_member(&d, d.nodes, SLICE(""))->type, JSON_NULL);
    assert_null(json_member(&d, &d.nodes[1], SLICE("")));
}

static void bad_grammar_is_refused(void **state)
{
    static const char *const BAD[] = {"",
                                      " ",
                                      "{",
                                      "[",
                                      "]",
                                      "[1,]",
                                      "[,1]",
                                      "[1 2]",
                                      "[1}",
                                      "{\"a\"}",
                                      "{\"a\":}",
                                      "{\"a\":1,}",
                                      "{a:1}",
                                      "{,}",
                                      "[[]1]",
                                      "{\"a\":{}\"b\":1}",
                                      "01",
                                      "-",
                                      "+1",
                                      "1.",
                                      ".5",
                                      "1e",
                                      "1e+-1",
                                      "tru",
                                      "nulll",
                                      "NaN",
                                      "1 2",
                                      "'a'",
                                      "\"a",
                                      "\"\\x\"",
                                      "\"\\u12\"",
                                      "\"\\",
                                      "\"\t\"",
                                      "\"\xff\"",
                                      "\"\xed\xa0\x80\"",
                                      "\xef\xbb\xbf{}",
                                      "[1]\f"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        if (verdict(slice_of(BAD[i]), JSON_DEFAULT_LIMITS, *state) != REASON_MALFORMED)
            fail_msg("took <%s>", BAD[i]);
    json_document document;
    fault fault;
    assert_false(json_scan(SLICE("[1]\0"), JSON_DEFAULT_LIMITS, *state, &document, &fault));
    assert_fault(&fault, REASON_MALFORMED, "offset 3");
}

static slice wide_object(size_t count, const char *last_name, arena *arena)
{
    buffer text = buffer_in(arena);
    buffer_append_byte(&text, '{');
    for (size_t i = 0; i < count; i++)
        buffer_format(&text, "\"n%06zun\":{\"x\":1,\"y\":2},", i);
    buffer_format(&text, "\"%s\":0}", last_name);
    return finished(&text);
}

static void duplicate_names_are_found_at_any_size(void **state)
{
    static const size_t COUNTS[] = {1, 2, 47, 48, 49, 100000};
    for (size_t i = 0; i < COUNT_OF(COUNTS); i++) {
        assert_int_equal(verdict(wide_object(COUNTS[i], "x", *state), JSON_DEFAULT_LIMITS, *state),
                         REASON_NONE);
        assert_int_equal(verdict(wide_object(COUNTS[i], "n000000n", *state), JSON_DEFAULT_LIMITS, *state),
                         REASON_MALFORMED);
        assert_int_equal(
            verdict(wide_object(COUNTS[i], "\\u006e000000n", *state), JSON_DEFAULT_LIMITS, *state),
            REASON_MALFORMED);
    }
    assert_int_equal(verdict(SLICE("[{\"\":1,\"\":2}]"), JSON_DEFAULT_LIMITS, *state), REASON_MALFORMED);
}

static void limits_are_exact_and_depth_needs_no_stack(void **state)
{
    assert_int_equal(verdict(SLICE("[[1,2],{}]"), (json_limits){2, 3}, *state), REASON_NONE);
    assert_int_equal(verdict(SLICE("[[1,2],{}]"), (json_limits){1, 3}, *state), REASON_TOO_COMPLEX);
    assert_int_equal(verdict(SLICE("[[1,2],{}]"), (json_limits){2, 2}, *state), REASON_TOO_COMPLEX);
    buffer deep = buffer_in(*state);
    for (size_t i = 0; i < 2000000; i++)
        buffer_append_byte(&deep, i < 1000000 ? '[' : ']');
    assert_int_equal(verdict(finished(&deep), (json_limits){SIZE_MAX, 1}, *state), REASON_NONE);
}

/* The short string takes the plain path, and the long one the vector path. */
static void every_byte_is_judged_alike_at_every_position(void **state)
{
    for (int byte = 0; byte < 256; byte++) {
        char brief[] = {'"', (char)byte, 'x', '"'};
        reason expected = verdict((slice){brief, sizeof(brief)}, JSON_DEFAULT_LIMITS, *state);
        assert_int_equal(expected == REASON_NONE, byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\');
        char text[100];
        for (size_t at = 1; at < sizeof(text) - 2; at++) {
            memset(text, 'x', sizeof(text));
            text[0] = text[sizeof(text) - 1] = '"';
            text[at] = (char)byte;
            assert_int_equal(verdict((slice){text, sizeof(text)}, JSON_DEFAULT_LIMITS, *state), expected);
        }
    }
}

static void pointers_follow_rfc_6901(void **state)
{
    json_document d =
        scan(SLICE("{\"a/b\":[[7],{\"~\":8}],\"\":{\"0\":9},\"\\u007e1\":[5,18446744073709551616]}"), *state);
    static const char *const FOUND[][2] = {
        {"/a~1b/0/0", "7"}, {"/a~1b/1/~0", "8"}, {"//0", "9"}, {"/~01/0", "5"}};
    static const char *const ABSENT[] = {"a~1b",    "/a/b",      "/a~1b/2", "/a~1b/01",
                                         "/a~1b/-", "/a~1b/1/~", "/~01/2",  "//0/0"};
    for (size_t i = 0; i < COUNT_OF(FOUND); i++)
        assert_slice(json_spelling(&d, json_find(&d, d.nodes, slice_of(FOUND[i][0]))), FOUND[i][1]);
    for (size_t i = 0; i < COUNT_OF(ABSENT); i++)
        assert_null(json_find(&d, d.nodes, slice_of(ABSENT[i])));
    assert_ptr_equal(json_find(&d, d.nodes, SLICE("")), d.nodes);
    uint64_t number = 0;
    assert_true(json_read_number(&d, json_find(&d, d.nodes, SLICE("/~01/0")), &number));
    assert_int_equal(number, 5);
    assert_false(json_read_number(&d, json_find(&d, d.nodes, SLICE("/~01/1")), &number));
}

static void strings_survive_escaping(void **state)
{
    buffer out = buffer_in(*state);
    json_append_unescaped(&out, SLICE("\\ud83d\\udcf6\\ud83dx\\/\\n"));
    json_append_string(&out, SLICE("\xc3\xa9\xff\x01"));
    assert_slice(finished(&out), "\xf0\x9f\x93\xb6\xef\xbf\xbdx/\n\"\xc3\xa9\xef\xbf\xbd\\u0001\"");
    uint64_t seed = 3;
    for (size_t size = 0; size < 500; size++) {
        slice text = random_text(&seed, size, SLICE("abcdefghijklmnopqrstu\"\\/\0\b\n\x1f\x7f"), *state);
        out = buffer_in(*state);
        json_append_string(&out, text);
        json_document d = scan(finished(&out), *state);
        slice back;
        assert_true(json_read_string(&d, d.nodes, *state, &back));
        assert_true(slice_equal(back, text) && json_string_is(&d, d.nodes, text));
    }
}

static size_t count_values(const cJSON *value)
{
    size_t count = 1;
    for (const cJSON *child = value->child; child; child = child->next)
        count += count_values(child);
    return count;
}

static void whatever_is_taken_is_json_to_another_parser(void **state)
{
    slice sample =
        SLICE("{\"a\":[1,-2.5e3,true,null,[],{}],\"b\":{\"c\":\"x\\n\\u00e9\",\"d\":[[0],false]}}");
    uint64_t seed = 4;
    size_t taken = 0;
    for (size_t i = 0; i < 20000; i++) {
        slice text = random_damage(&seed, sample, SLICE("{}[]:,\"\\ 01.e-ab"), *state);
        json_document document;
        fault fault;
        if (!json_scan(text, JSON_DEFAULT_LIMITS, *state, &document, &fault))
            continue;
        cJSON *other = cJSON_ParseWithOpts(arena_copy(*state, text), NULL, true);
        assert_int_equal(other ? count_values(other) : 0, document.count);
        cJSON_Delete(other);
        taken++;
    }
    assert_in_range(taken, 500, 10000);
}

static bool scan_escaped_names(arena *arena, fault *fault)
{
    json_document document;
    return json_scan(SLICE("{\"\\n\":[1,2,3,4,5,6,7,8,9],\"\\t\":2}"), JSON_DEFAULT_LIMITS, arena, &document,
                     fault);
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(scan_escaped_names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(spans_keep_the_spelling),
        ARENA_TEST(bad_grammar_is_refused),
        ARENA_TEST(duplicate_names_are_found_at_any_size),
        ARENA_TEST(limits_are_exact_and_depth_needs_no_stack),
        ARENA_TEST(every_byte_is_judged_alike_at_every_position),
        ARENA_TEST(pointers_follow_rfc_6901),
        ARENA_TEST(strings_survive_escaping),
        ARENA_TEST(whatever_is_taken_is_json_to_another_parser),
        cmocka_unit_test(lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
