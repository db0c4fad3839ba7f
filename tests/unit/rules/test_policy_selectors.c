#include "marked.h"

static void test_every_selector_in_every_field(void **state)
{
    static const char *const FIELDS[][3] = {
        {"authority", "GET ", " /a"},
        {"path", "GET nf ", ""},
        {"query", "GET nf /a?", ""},
        {"query:q", "GET nf /a?p=ab/cd/ef&q=", "&r=1"},
        {"query:*", "GET nf /a?q=", ""},
        {"header:X-Y", GET "x-z: ab/cd/ef\nx-y: ", ""},
        {"header:*", GET "x-y: ", ""},
        {"part:one", PARTS ROOT_PART("{}") PART("x/y", "two", "ab/cd/ef") "--b\r\nContent-Id: <one>\r\n\r\n",
         "\r\n" END_PARTS},
        {"part:*", PARTS ROOT_PART("[\"ab/cd/ef\"]") "--b\r\nContent-Id: one\r\n\r\n", "\r\n" END_PARTS},
        {"body", BODY "{\"x\":\"", "\"}"},
        {"body', pointer: '/x", BODY "{\"w\":\"ab/cd/ef\",\"x\":\"", "\"}"},
        {"query:q', pointer: '/x", "GET nf /a?q=%7B%22w%22:%22ab/cd/ef%22,%22x%22:%22", "%22%7D"},
        {"header:x-y', pointer: '/x", GET "x-y: {\"w\":\"ab/cd/ef\",\"x\":\"", "\"}"},
        {"header:x-y', pointer: '/x", GET "x-y: %7B%22x%22:%22", "%22%7D"},
    };
    static const char *const SELECTORS[][2] = {
        {"regex: 'c.'", "ab/«cd»/ef"},
        {"regex: '(a)b.*(e)f'", "«a»b/cd/«e»f"},
        {"regex: '/(.)'", "ab/«c»d/«e»f"},
        {"regex: 'zzzz'", "ab/cd/ef"},
        {"literal: /", "ab«/»cd«/»ef"},
        {"literal: b/cd/", "a«b/cd/»ef"},
        {"segment: 2", "ab/«cd»/ef"},
        {"segment: 4", "ab/cd/ef"},
        {"segment: 2, delimiter: d/", "ab/cd/«ef»"},
        {"bytes: [[0, 1], [6, 99]]", "«a»b/cd/«ef»"},
        {"bits: [[9, 17]]", "a«b/»cd/ef"},
    };
    for (size_t i = 0; i < COUNT_OF(FIELDS); i++)
        for (size_t j = 0; j < COUNT_OF(SELECTORS); j++)
            EXPECT(arena_format(*state, "%s%s%s", FIELDS[i][1], SELECTORS[j][1], FIELDS[i][2]),
                   arena_format(*state, ENCRYPT("field: '%s', %s"), FIELDS[i][0], SELECTORS[j][0]));
}

static void test_no_selector_takes_the_whole_field(void **state)
{
    EXPECT("GET «nf» /a?b=c", ENCRYPT("field: authority"));
    EXPECT("GET nf «/a/b»?b=c", ENCRYPT("field: path"));
    EXPECT("GET nf /a?«b=c&d»", ENCRYPT("field: query"));
    EXPECT("GET nf /a?%62=«c»&d=e&b=«f%20»&b=", ENCRYPT("field: 'query:b'"));
    EXPECT(GET "x: «1»\ny: 2\nx: «»\n", ENCRYPT("field: 'header:x'"));
    EXPECT(BODY "{\"a\":«1»,\"b\":{\"c\":«[1,\"x\"]»,\"d\":«{}»},\"e\":[{\"f\":«null»}]}",
           ENCRYPT("field: body"));
    EXPECT(PARTS ROOT_PART("{}") PART("a/b", "p", "«1»") PART("c/d", "q", "2") END_PARTS,
           ENCRYPT("field: 'part:*', content_type: A/*"));
}

static void test_pointers(void **state)
{
    EXPECT(BODY "{\"a\":{\"b\":«\"x\"»,\"c\":\"x\"},\"b\":1}", ENCRYPT("field: body, pointer: /a/b"));
    EXPECT(BODY "{\"a\":[«\"x\"»,«2»],\"b\":[3]}", ENCRYPT("field: body, pointer: /a/*"));
    EXPECT(BODY "[0,1,2,3,4,5,6,7,8,9,{\"10\":«1»},{\"10\":2}]", ENCRYPT("field: body, pointer: /10/10"));
    EXPECT(BODY "{\"k\":«1»,\"a\":[{\"k\":{\"k\":«2»}},{\"j\":3}]}", ENCRYPT("field: body, pointer: /**/k"));
    EXPECT(BODY "{\"a\":{\"x\":{\"a\":{\"b\":«1»}}},\"b\":2}", ENCRYPT("field: body, pointer: /**/a/**/b"));
    EXPECT(BODY "{\"a/b\":«1»,\"~\":«2»,\"\":«3»,\"\\u006b\":«4»,\"a\":5}",
           ENCRYPT("field: body, pointer: [/a~1b, /~0, /, /k]"));
    EXPECT(BODY "«null»", ENCRYPT("field: body, pointer: ''"));
    EXPECT("GET nf /a?t={\"a\":{\"b\":«1»,\"c\":[\"«x»\"]},\"d\":2}&u=1",
           ENCRYPT("field: query, pointer: /a"));
}

static void test_selectors_in_a_body(void **state)
{
    EXPECT(BODY "{\"a\":«{\"id7\":1}»,\"b\":\"x«id8»\",\"c\":«\"id9\"»}",
           ENCRYPT("field: body, regex: 'id\\d'"));
    EXPECT(BODY "{\"a\":123,\"b\":\"1«2»3\"}", ENCRYPT("field: body, literal: 2"));
    EXPECT(BODY "{\"a\":«123»,\"b\":\"123\"}", ENCRYPT("field: body, pointer: /a, literal: 2"));
    EXPECT(BODY "{\"a\":[\"x-«1»\",\"y-«2»\"]}",
           ENCRYPT("field: body, pointer: /a, segment: 2, delimiter: '-'"));
}

static void test_escapes_hide_nothing(void **state)
{
    const char *const policy = ENCRYPT("field: [path, query, 'header:*', body], regex: 'user-(\\w\\w)'");
    EXPECT("GET nf /%75ser%2d«%61b»c?x=user%2D«a%62»c\nl: /%75ser-«a%62»c", policy);
    EXPECT(BODY "[\"\\u0075ser-«\\u0061b»c\",\"http:\\/\\/x\\/user%2d«a\\u0025\\u00362»c\"]", policy);
    EXPECT("GET nf /a?x=%22%5Cu0075ser-«ab»c%22\nj: {\"a\":\"user-«\\u0061b»c\"}", policy);
    EXPECT(BODY "[\"a«\\ud83d\\ude00»b\",\"a«é»b\"]", ENCRYPT("field: body, bytes: [[2, 3]]"));
    EXPECT("GET nf /«%C3%A9»b", ENCRYPT("field: path, bytes: [[1, 2]]"));
    EXPECT(BODY "[\"«éé»é\"]", ENCRYPT("field: body, regex: '^..'"));
}

static void test_an_escaped_delimiter_stays_data(void **state)
{
    EXPECT("GET nf /x/«a%2Fb»/y", ENCRYPT("field: path, regex: '^/x/([^/?#]+)/y$'"));
    EXPECT("GET nf /x/a%2Fb/«y»/z", ENCRYPT("field: path, regex: '^/x/[^/]+/([^/]+)'"));
    EXPECT("GET nf /x/a%2Fb/«y»", ENCRYPT("field: path, segment: 3"));
    EXPECT("GET nf /a?x=«1%262»&y=3", ENCRYPT("field: query, regex: 'x=([^&]+)'"));
    EXPECT("GET nf /«a%2Fb»/«a/b»", ENCRYPT("field: path, literal: a/b"));
    EXPECT("GET nf /a?x=1%2C«2»&x=1%2C2,«3»", ENCRYPT("field: 'query:x', segment: 2, delimiter: ','"));
}

static void test_odd_bytes_do_not_evade_a_regex(void **state)
{
    const char *const policy = ENCRYPT("field: path, regex: '^/x/(.+)/y$'");
    EXPECT("GET nf /x/«a%FFb»/y", policy);
    EXPECT("GET nf /x/«a%0Ab%00»/y", policy);
    EXPECT("GET nf /x/«a»/y%0A", policy);
    EXPECT("GET nf «/%FF%C3%A9»", ENCRYPT("field: path, regex: 'é+'"));
}

static void test_what_can_not_be_evaluated_is_encrypted_whole(void **state)
{
    EXPECT(GET "x: «{\"a\":1»\ny: «%5B1»\nz: plain", ENCRYPT("field: 'header:*', pointer: /b"));
    EXPECT("GET nf /a?x=«plain»&y=plain", ENCRYPT("field: 'query:x', pointer: /b"));
    const char *const costly = "field: body, regex: '^(a|aa)+(?<!a)'";
    EXPECT(BODY "[«\"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\"»,\"b\"]",
           arena_format(*state, ENCRYPT("%s"), costly));
    /* Cheap at each position, but not at all of them together. */
    EXPECT(arena_format(*state, BODY "[«\"%0*d-x\"»]", 20000, 0),
           ENCRYPT("field: body, regex: '\\d+(?=y)|0x'"));
    EXPECT(arena_format(*state, BODY "[\"%0*d-«x»\"]", 200000, 0),
           ENCRYPT("field: body, regex: '^\\d+-(x)'"));
}

static void test_the_api_root_prefix_is_not_in_the_path(void **state)
{
    policy_query query = QUERY(*state, ENCRYPT("match: {path: ^/api/}, field: path, segment: 2"));
    query.prefix_size = strlen("/prefix");
    expect_exchange(*state, query, "GET nf /prefix/api/«b»/c", NULL);
}

/* The walk looks ahead only so far, which may end inside a value or just at a name that matters. */
static void test_several_pointers_find_names_at_any_distance(void **state)
{
    policy_query query =
        QUERY(*state, ENCRYPT("field: body, pointer: [/**/a, /*/b, /x/c]"),
              "{id: other, rules: [{match: {method: POST}, protect: encrypt, field: body, pointer: /**/d}]}");
    for (size_t gap = 0; gap < 140; gap++) {
        buffer text = buffer_in(*state);
        buffer_append(&text, SLICE(BODY "{\"x\":{"));
        for (const char *name = "dcba"; *name; name++) {
            for (size_t i = 0; i < gap; i++)
                buffer_format(&text, "\"%c%zu\":%s,", *name, i, i % 5 == 4 ? "{\"b\":[1,2]}" : "0");
            buffer_format(&text, "\"%c\":«1»%s", *name, name[1] ? "," : "}}");
        }
        expect_exchange(*state, query, text.data, NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_every_selector_in_every_field),
        ARENA_TEST(test_no_selector_takes_the_whole_field),
        ARENA_TEST(test_pointers),
        ARENA_TEST(test_several_pointers_find_names_at_any_distance),
        ARENA_TEST(test_selectors_in_a_body),
        ARENA_TEST(test_escapes_hide_nothing),
        ARENA_TEST(test_an_escaped_delimiter_stays_data),
        ARENA_TEST(test_odd_bytes_do_not_evade_a_regex),
        ARENA_TEST(test_what_can_not_be_evaluated_is_encrypted_whole),
        ARENA_TEST(test_the_api_root_prefix_is_not_in_the_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
