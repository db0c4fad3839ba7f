#include "unit.h"

#include <iconv.h>

#include "document/document.h"

static const document_node *parse(arena *arena, slice text)
{
    fault fault;
    const document_node *root = document_parse(text, "f", arena, &fault);
    if (!root)
        fail_msg("%s", fault.detail);
    return root;
}

static void assert_reads_as(arena *arena, slice text, const char *json)
{
    buffer out = buffer_in(arena);
    document_append_json(&out, parse(arena, text));
    assert_slice(buffer_slice(&out), json);
}

static void assert_refused(arena *arena, slice text, const char *detail)
{
    fault fault;
    assert_null(document_parse(text, "f", arena, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, detail);
}

static slice encode(arena *arena, const char *text, const char *encoding)
{
    size_t left = strlen(text);
    size_t room = 4 * left;
    char *start = arena_allocate(arena, room);
    char *end = start;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, (char **)&text, &left, &end, &room), 0);
    iconv_close(converter);
    return (slice){start, (size_t)(end - start)};
}

static void every_encoding_and_line_end_reads_alike(void **state)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    static const char *const texts[] = {"a: é😀\nb: |\n  x\n", "\uFEFFa: é😀\r\nb: |\r\n  x\r\n",
                                        "a: é😀\rb: |\r  x", "\t{\r\n\t\"a\": \"é😀\",\r\n\t\"b\": \"x\\n\"}"};
    for (size_t i = 0; i < COUNT_OF(encodings); i++)
        for (size_t j = 0; j < COUNT_OF(texts); j++)
            assert_reads_as(*state, encode(*state, texts[j], encodings[i]), "{\"a\":\"é😀\",\"b\":\"x\\n\"}");
}

static void bad_text_is_refused_with_its_place_and_cause(void **state)
{
    static const struct {
        slice text;
        const char *detail;
    } cases[] = {
        {SLICE_INIT("a: 1\nb: caf\xe9\n"), "f:2:7: this is not UTF-8, perhaps a legacy code page"},
        {SLICE_INIT("\xff\xfe"
                    "a\0\n\0\0\xd8"
                    "b\0"),
         "f:2:1: the text starts like UTF-16"},
        {SLICE_INIT("abc: \0 1"), "f:1:6: a NUL byte"},
        {SLICE_INIT("a: 1\nb: \x01"), "f:2:4: control characters"},
        {SLICE_INIT("a:\n\tb: 1"), "spaces, not tabs"},
        {SLICE_INIT("```yaml\na: 1\n```"), "remove the ``` lines"},
        {SLICE_INIT("// mine\n{\n\"a\": 1}"), "starts with #, not //"},
        {SLICE_INIT("a:\xc2\xa0x\nb: 1"), "no-break space"},
        {SLICE_INIT("*.org: 1"), "in quotes"},
        {SLICE_INIT("a: [::1]:80"), "IPv6 address in quotes"},
        {SLICE_INIT("a: [${B}]"), "${NAME} in quotes"},
        {SLICE_INIT("a: \"\\w\""), "single quotes"},
        {SLICE_INIT("a: !secret x"), "unknown tag"},
        {SLICE_INIT("a: 1\nb: 2\n'a': 3"), "f:3:1: duplicate key `a`: it is already on line 1"},
        {SLICE_INIT("{\n\t\"a\": 1,\n\t\"\\u0061\": 2}"), "f:3:2: duplicate key `a`"},
        {SLICE_INIT("{a,b,c,d,e,f,g,h,i,j,k,l,m,n,c}"), "duplicate key `c`"},
        {SLICE_INIT("{\"a\\u0000b\": 1}"), "a key must be plain text"},
        {SLICE_INIT("[a]: 1"), "a key must be plain text"},
        {SLICE_INIT("a: 1\n---\nb: 2"), "f:3:1: a second document"},
        {SLICE_INIT("&a [*a]"), "no anchor before it"},
        {SLICE_INIT("<<: 1"), "`<<` takes a map"},
        {SLICE_INIT("{\"a\": 1\n\"b\": 2}"), "f:2:"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(*state, cases[i].text, cases[i].detail);
}

static void scalars_stay_text(void **state)
{
    assert_reads_as(*state,
                    SLICE("---\n[001-01, off, 00101, 12, -1.5e3, 1., '12', !!str 12, true, ~, 'null']\n---"),
                    "[\"001-01\",\"off\",\"00101\",12,-1.5e3,\"1.\",\"12\",\"12\",true,null,\"null\"]");
    assert_reads_as(*state, SLICE("# nothing"), "null");
}

static void json_has_all_its_escapes_and_keys_of_any_length(void **state)
{
    const char *text = arena_format(*state, "{\n\t\"%02000d\"\n:\"\\ud83d\\ude00\\/\",\n\t\"b\": [null]}", 0);
    const document_node *root = parse(*state, slice_of(text));
    assert_int_equal(strlen(root->children[0].key), 2000);
    assert_slice(root->children[0].text, "😀/");
    assert_int_equal(document_get(root, "b")->line, 4);
    assert_int_equal(document_get(root, "b")->column, 2);
}

static void own_keys_win_over_merged_ones(void **state)
{
    assert_reads_as(
        *state, SLICE("- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {<<: [*a, *b], x: 3}\n- {'<<': *a}"),
        "[{\"x\":1,\"y\":1},{\"y\":2,\"z\":2},{\"x\":3,\"y\":1,\"z\":2},{\"<<\":{\"x\":1,\"y\":1}}]");
}

static void expansion_and_depth_are_bounded(void **state)
{
    buffer wide = buffer_in(*state);
    buffer deep = buffer_in(*state);
    buffer nested = buffer_in(*state);
    buffer_append(&wide, SLICE("- &n0 x\n"));
    buffer_append(&deep, SLICE("- &n0 x\n"));
    for (int i = 0; i < 100; i++) {
        buffer_format(&wide, "- &n%d [*n%d, *n%d]\n", i + 1, i, i);
        buffer_format(&deep, "- &n%d [*n%d]\n", i + 1, i);
        buffer_append_byte(&nested, '[');
    }
    assert_refused(*state, buffer_slice(&wide), "aliases make the document too large");
    assert_refused(*state, buffer_slice(&deep), "levels deep");
    assert_refused(*state, buffer_slice(&nested), "levels deep");
}

static void a_stray_key_is_told_its_nearest(void **state)
{
    static const char *const known[] = {"listen", "cert", "key", "client_ca", NULL};
    static const char *const cases[][2] = {
        {"lisetn: 1", "`listen`"}, {"certificate: 1", "`cert`"}, {"KEY: 1", "`key`"}};
    fault fault;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(document_check_keys(parse(*state, slice_of(cases[i][0])), known, &fault));
        assert_fault(&fault, REASON_INVALID_DOCUMENT, cases[i][1]);
    }
    assert_true(document_check_keys(parse(*state, SLICE("key: 1")), known, &fault));
}

static void a_far_key_is_told_all_keys_if_they_fit(void **state)
{
    const char *known[100] = {"listen", "cert"};
    fault fault;
    assert_false(document_check_keys(parse(*state, SLICE("certificate: 1")), known, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, "; the nearest known key is `cert`");
    assert_false(document_check_keys(parse(*state, SLICE("port: 1")), known, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT,
                 "`port`; no known key is close (the nearest is `cert`); known here: listen, cert");
    for (size_t i = 2; i < COUNT_OF(known) - 1; i++)
        known[i] = "another";
    assert_false(document_check_keys(parse(*state, SLICE("port: 1")), known, &fault));
    assert_true(slice_ends_with(slice_of(fault.detail), SLICE("(the nearest is `cert`)")));
}

static void quantities_have_units_and_bounds(void **state)
{
    fault fault;
    uint64_t number = 0;
    size_t size = 0;
    assert_true(document_read_duration(parse(*state, SLICE("5m")), &number, &fault));
    assert_int_equal(number, 300000);
    assert_false(document_read_duration(parse(*state, SLICE("5")), &number, &fault));
    assert_false(document_read_duration(parse(*state, SLICE("999999999999999999d")), &number, &fault));
    assert_true(document_read_size(parse(*state, SLICE("64 KiB")), &size, &fault));
    assert_int_equal(size, 65536);
    assert_true(document_read_size(parse(*state, SLICE("16MB")), &size, &fault));
    assert_int_equal(size, 16000000);
    assert_false(document_read_size(parse(*state, SLICE("1.5MB")), &size, &fault));
    assert_false(document_read_number(parse(*state, SLICE("0")), 1, 9, &number, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, "from 1 to 9, not `0`");
}

static void a_plmn_has_three_spellings(void **state)
{
    const document_node *list = parse(*state, SLICE("[001-01, 00101, {mcc: 001, mnc: 01}]"));
    fault fault;
    plmn id;
    for (size_t i = 0; i < list->count; i++) {
        id = (plmn){0};
        assert_true(document_read_plmn(&list->children[i], &id, &fault));
        assert_string_equal(id.mcc, "001");
        assert_string_equal(id.mnc, "01");
    }
    assert_false(document_read_plmn(parse(*state, SLICE("{mcc: 1, mnc: 1}")), &id, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, "leading zeros");
    assert_false(document_read_plmn(parse(*state, SLICE("001-01-000007ed9d5")), &id, &fault));
    assert_fault(&fault, REASON_INVALID_DOCUMENT, "SNPN");
}

static void each_allocation_may_fail(UNUSED void **state)
{
    static const char *const texts[] = {"a: &a {x: [1, 2]}\r\nb: {<<: *a, y: z}",
                                        "{\"a\\n\": [\"\\t\", {}]}"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        bool failed = true;
        for (size_t ordinal = 1; failed; ordinal++) {
            arena *arena = arena_create(ARENA_UNLIMITED, NULL);
            fault fault = {0};
            arena_fail_allocation(arena, ordinal);
            const document_node *root = document_parse(slice_of(texts[i]), "f", arena, &fault);
            failed = arena_has_failed(arena);
            assert_true(failed ? !root && fault.reason == REASON_OUT_OF_MEMORY : root != NULL);
            arena_destroy(arena);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(every_encoding_and_line_end_reads_alike),
        ARENA_TEST(bad_text_is_refused_with_its_place_and_cause),
        ARENA_TEST(scalars_stay_text),
        ARENA_TEST(json_has_all_its_escapes_and_keys_of_any_length),
        ARENA_TEST(own_keys_win_over_merged_ones),
        ARENA_TEST(expansion_and_depth_are_bounded),
        ARENA_TEST(a_stray_key_is_told_its_nearest),
        ARENA_TEST(a_far_key_is_told_all_keys_if_they_fit),
        ARENA_TEST(quantities_have_units_and_bounds),
        ARENA_TEST(a_plmn_has_three_spellings),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
