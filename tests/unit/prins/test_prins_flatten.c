/* What we send. Each message must also arrive as it was. */
#include "checks.h"

#define OPAQUE "'payload':[" BINARY("", INDEX(0)) "]"

static const portion_list NOTHING;

/* Takes the marks off `text`, in which ( and ) enclose what is secret. */
static slice unmark(pair *p, const char *text, field_kind field, size_t index, portion_list *portions)
{
    slice marked = quoted(p->arena, text);
    buffer plain = buffer_in(p->arena);
    for (size_t i = 0, from = 0; i < marked.size; i++) {
        if (marked.data[i] == '(')
            from = plain.size;
        else if (marked.data[i] == ')')
            add_portion(p, portions, field, index, from, plain.size);
        else
            buffer_append_byte(&plain, marked.data[i]);
    }
    assert_done(p, buffer_finish(&plain, &marked, &p->fault));
    return marked;
}

static void assert_crosses(pair *p, const message *sent, const portion_list *portions, const char *in_block)
{
    slice wire;
    assert_done(p, pair_send(p, sent, portions, &wire));
    assert_holds(readable_block(p, wire), quoted(p->arena, in_block));
    assert_done(p, pair_receive(p, wire, NULL));
    assert_true(pair_same_head(sent, &p->opened.message));
    assert_int_equal(p->opened.message.body.size, sent->body.size);
    assert_memory_equal(p->opened.message.body.data, sent->body.data, sent->body.size);
    assert_null(portions_find_exposed(portions, &p->opened.encrypted));
}

typedef struct {
    const char *marked;
    const char *standard, *extended; /* in the readable block; NULL for the same */
} sample;

static void check_samples(pair *p, field_kind field, const sample *samples, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++) {
        const sample *each = &samples[i / 2];
        portion_list portions = {0};
        message request = make_request("/a", SLICE(""));
        slice text = unmark(p, each->marked, field, 0, &portions);
        slice *const places[] = {&request.authority, &request.path, &request.query, NULL, &request.body};
        if (field == FIELD_HEADER)
            add_header(p, &request, "x", text.data);
        else
            *places[field] = text;
        request.has_query = field == FIELD_QUERY;
        pair_use_extension(p, i % 2);
        assert_crosses(p, &request, &portions, i % 2 && each->extended ? each->extended : each->standard);
        if (field == FIELD_HEADER)
            assert_int_equal(p->opened.message.headers[0].never_index, portions.count > 0);
    }
}

#define CHECK_SAMPLES(p, field, samples) check_samples(p, field, samples, COUNT_OF(samples))

static void the_block_has_the_standard_form(void **state)
{
    pair *p = *state;
    portion_list portions = {0};
    message request = make_request("/v1/imsi-1/x?a=1&b=2", SLICE("{\"s\":\"t\"}"));
    add_header(p, &request, "a", "");
    add_header(p, &request, "a", "2");
    add_portion(p, &portions, FIELD_PATH, 0, 4, 10);
    add_portion(p, &portions, FIELD_QUERY, 0, 6, 7);
    add_portion(p, &portions, FIELD_BODY, 0, 5, 8);
    portions.items[2].protection = PROTECT_MODIFIABLE;
    p->sender.index_base = 1;
    // clang-format off
    assert_crosses(p, &request, &portions,
        "{'metaData':{'n32fContextId':'" RECEIVER_ID "','messageId':'0000000000000001','authorizedIpxId':'NULL'},"
        "'requestLine':{'method':'POST','scheme':'https','authority':'nf.example.org:8443',"
        "'path':'/v1/" INNER(1) "/x','protocolVersion':'2','queryFragment':'a=1&b=" INNER(2) "',"
        "'pathQueryProtectInd':['URI_PATH','URI_PARAM']},"
        "'headers':[{'header':'a','value':''},{'header':'a','value':'2'}],'payload':[" ENTRY("/s", "'t'") "]}");
    // clang-format on

    slice wire;
    assert_done(p, pair_send(p, &(message){.status = 404}, &NOTHING, &wire));
    assert_true(slice_ends_with(readable_block(p, wire), SLICE("},\"statusLine\":\"404\"}")));
    assert_holds(wire, SLICE("\"ciphertext\":\"\""));
}

// clang-format off
static const sample AUTHORITIES[] = {{"(nf).example", "'authority':'" INNER(0) "'", "'" INNER(0) ".example'"}};
static const sample PATHS[] = {
    {"/a/x(1)y(2)/(b)", "'/a/" INNER(0) "/" INNER(1) "'", "'/a/x" INNER(0) "y" INNER(1) "/" INNER(2) "'"},
    {"/a/x(1/2)y/c", "'/a/" INNER(0) "/c'", "'/a/x" INNER(0) "y/c'"},
    {"/(a%2Fb)/{'x'}\xff", "'/" INNER(0) "/{\\'x\\'}\\udcff'"},
    {"(/a/b)", "'path':'" INNER(0) "'"},
};
static const sample QUERIES[] = {
    {"", "'queryFragment':''}"},
    {"?a", "'queryFragment':'??a'"},
    {"a=x(1)=y&b=2", "'a=" INNER(0) "&b=2'", "'a=x" INNER(0) "=y&b=2'"},
    {"a=1&(n)ame=(2)&c", "'a=1&" INNER(0) "&c'", "'a=1&" INNER(0) "ame=" INNER(1) "&c'"},
    {"(a=1&b=2)", "'queryFragment':'" INNER(0) "'"},
};
static const sample HEADERS[] = {
    {"()", "'value':" INDEX(0)},
    {"(Bearer x)", "'value':" INDEX(0)},
    {"user=(b\\ob); 'q'", "'value':" INDEX(0), "'user=" INNER(0) "; \\'q\\''"},
    {"caf\xe9 \xc3\xa9\t\xf0\x90\x82\x80", "caf\\udce9 \xc3\xa9\\t\xf0\x90\x82\x80"},
    {"\xe9(\x80\xff)", "'value':" INDEX(0), "'\\udce9" INNER(0) "'"},
};
static const sample BODIES[] = {
    {"{'b':1e999,'a':{'c':(-0.0)}}", ENTRY("/b", "1e999") "," ENTRY("/a/c", INDEX(0))},
    {"{'a':[1,('x')]}", ENTRY("/a", INDEX(0)), ENTRY("/a", "[1," INDEX(0) "]")},
    {"{'a':'\\n(\\u0041)b(c)'}", ENTRY("/a", INDEX(0)), ENTRY("/a", "'\\n" INNER(0) "b" INNER(1) "'")},
    {"{'a':'(all)'}", ENTRY("/a", INDEX(0))},
    {"[{'a':1},[2],3]", ENTRY("/0/a", "1") "," ENTRY("/1", "[2]") "," ENTRY("/2", "3")},
    {"{'a':{},'b':[]}", ENTRY("/a", "{}") "," ENTRY("/b", "[]")},
    {"{'m':{'x':1,'5':{'k':(2)}}}", ENTRY("/m", INDEX(0)), ENTRY("/m", "{'x':1,'5':{'k':" INDEX(0) "}}")},
    {"{'\\u0031':true}", ENTRY("", "{'\\u0031':true}")},
    {"{'m':({'imsi-1':{'a':1}})}", "[" ENTRY("/m", INDEX(0)) "]"},
    {"{'1':[({'imsi-1':1}),'a(b)']}", ENTRY("", INDEX(0)), ENTRY("", "{'1':[" INDEX(0) ",'a" INNER(1) "']}")},
    {"{'a/b~':{'':{'\\u00e9\\'':1,'-':2}}}", ENTRY("/a~1b~0//\\u00e9\\'", "1") "," ENTRY("/a~1b~0//-", "2")},
    {"null", ENTRY("", "null")},
    {"('x')", ENTRY("", INDEX(0))},
    {"[1,2]", ENTRY("", "[1,2]")},
    {"{'a':1,'a':2}", OPAQUE},
    {"{'a':", OPAQUE},
    {"a=1&b=2", OPAQUE},
};
// clang-format on

static void portions_widen_unless_the_extension_is_agreed(void **state)
{
    CHECK_SAMPLES(*state, FIELD_AUTHORITY, AUTHORITIES);
    CHECK_SAMPLES(*state, FIELD_PATH, PATHS);
    CHECK_SAMPLES(*state, FIELD_QUERY, QUERIES);
    CHECK_SAMPLES(*state, FIELD_HEADER, HEADERS);
    CHECK_SAMPLES(*state, FIELD_BODY, BODIES);
}

#define ROOT(json) "--b\r\nContent-Type: application/json\r\n\r\n" json "\r\n"
#define PART(id, data) "--b\r\nContent-Type: application/x\r\nContent-Id: " id "\r\n\r\n" data "\r\n"
#define END "--b--\r\n"
#define TWO_REFERENCES "{'p':{'contentId':'x','n':1},'q':[{'contentId':'y'}]}"

static message make_multipart(pair *p, const char *body)
{
    message request = make_request("/a", quoted(p->arena, body));
    add_header(p, &request, "content-type", "multipart/related; boundary=\"b\"");
    return request;
}

static void parts_follow_their_references(void **state)
{
    pair *p = *state;
    message request = make_multipart(p, ROOT(TWO_REFERENCES) PART("x", "abc") PART("y", "1234567") END);
    portion_list portions = {0};
    add_portion(p, &portions, FIELD_PART, 2, 1, 4);
    add_portion(p, &portions, FIELD_PART_ID, 2, 0, 1);
    // clang-format off
    assert_crosses(p, &request, &portions,
        ENTRY("/p/contentId", "'x'") "," BINARY("/p/contenttype", "'application/x'") ","
        BINARY("/p/data", "'YWJj'") "," ENTRY("/p/n", "1") "," ENTRY("/q/0/contentId", INDEX(0)) ","
        BINARY("/q/0/contenttype", "'application/x'") "," BINARY("/q/0/data", INDEX(1)));
    request = make_multipart(p, ROOT("{'contentId':'<x>','q':{'contentId':'<x>'}}") PART("<x>", "") END);
    assert_crosses(p, &request, &NOTHING, BINARY("/data", "''") "," ENTRY("/q/contentId", "'<x>'") "]");

    pair_use_extension(p, true);
    request = make_multipart(p, ROOT(TWO_REFERENCES) PART("x", "abc") PART("y", "1234567") END);
    assert_crosses(p, &request, &portions, BINARY("/q/0/data", "'MQ==" INNER(1) "NTY3'"));
    request = make_multipart(p, ROOT("{'a':1}") END);
    assert_crosses(p, &request, &NOTHING, ENTRY("/a", "1"));
    // clang-format on
}

static void parts_that_entries_cannot_express_travel_whole(void **state)
{
    pair *p = *state;
    static const char *const WHOLE[] = {
        ROOT(TWO_REFERENCES) PART("y", "1") PART("x", "2") END,
        ROOT(TWO_REFERENCES) PART("x", "1") PART("z", "2") END,
        ROOT(TWO_REFERENCES) PART("<x>", "1") END,
        ROOT(TWO_REFERENCES) PART("x\r\nContent-Transfer-Encoding: binary", "1") END,
        ROOT(TWO_REFERENCES) "--b\r\nContent-Type: application/x\r\n\r\n1\r\n" END,
        ROOT("[{'contentId':'x'},{'contentId':'x'}]") PART("x", "1") PART("x", "2") END,
        ROOT("{'p':{'contentId':'x','data':1}}") PART("x", "1") END,
        ROOT("{'p':{'contenttype':1,'contentId':'x'}}") PART("x", "1") END,
        ROOT("{'1':{'contentId':'x'}}") PART("x", "1") END,
        PART("x", "1") ROOT(TWO_REFERENCES) END,
        "--b\r\nContent-Type: application/problem+json\r\n\r\n{'contentId':'x'}\r\n" PART("x", "1") END,
        ROOT("{'a':1}") END,
    };
    portion_list portions = {0};
    add_portion(p, &portions, FIELD_BODY, 0, 1, 2);
    for (size_t i = 0; i < COUNT_OF(WHOLE); i++) {
        message request = make_multipart(p, WHOLE[i]);
        assert_crosses(p, &request, &portions, OPAQUE);
    }
}

static void gzip_is_flattened_inflated(void **state)
{
    pair *p = *state;
    const char *const bodies[][2] = {{"{\"a\":1}", ENTRY("/a", "1")}, {"text", OPAQUE}};
    message request = make_request("/a", SLICE("not gzip"));
    add_header(p, &request, "content-encoding", "GZIP");
    assert_crosses(p, &request, &NOTHING, OPAQUE);
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        assert_done(p, gzip_deflate(slice_of(bodies[i][0]), p->arena, &request.body, &p->fault));
        assert_crosses(p, &request, &NOTHING, bodies[i][1]);
        assert_slice(p->opened.content.bytes, bodies[i][0]);
    }
}

static void the_reserved_name_is_refused_however_encoded(void **state)
{
    pair *p = *state;
    static const char *const SPELLINGS[] = {"encBlockIndex",         "\\u0065ncBlockInde\\u0078",
                                            "enc%42lockIndex",       "enc%2542lockIndex",
                                            "enc%5Cu0042lockIndex",  "enc\\\\u0042lockIndex",
                                            "enc\\u002542lockIndex", "BBBBBBBBBBBBBBBBBBBBencBlockIndex"};
    for (size_t i = 0; i < 4 * COUNT_OF(SPELLINGS); i++) {
        message request = make_request("/a", SLICE(""));
        add_header(p, &request, "x", "");
        slice *const places[] = {&request.path, &request.query, &request.headers[0].value, &request.body};
        *places[i % 4] = slice_of(arena_format(p->arena, "{\"%0250d%s\":0}", 0, SPELLINGS[i / 4]));
        slice wire;
        assert_refused(p, pair_send(p, &request, &NOTHING, &wire), REASON_RESERVED_NAME, "encBlockIndex");
    }
    assert_int_equal(prins_keys_usage(p->sender.keys), 0);
    message near_miss = make_request("/encBlock%20Index/encBlockInde", SLICE(""));
    assert_crosses(p, &near_miss, &NOTHING, "encBlockInde'");
}

static void long_names_stop_at_the_limit(void **state)
{
    pair *p = *state;
    buffer body = buffer_in(p->arena);
    buffer_format(&body, "{\"n%050000d\":[", 0);
    for (int i = 0; i < 20000; i++)
        buffer_append(&body, SLICE("[],"));
    buffer_append(&body, SLICE("[]]}"));
    message request = make_request("/a", buffer_slice(&body));
    p->sender.flattened_limit = 1 << 20;
    slice wire;
    assert_refused(p, pair_send(p, &request, &NOTHING, &wire), REASON_TOO_LARGE, "flattens");
    assert_true(arena_size(p->arena) < 8 << 20);
}

static bool attempt_send(pair *p, const void *request)
{
    portion items[] = {{FIELD_PATH, PROTECT_MODIFIABLE, 0, 0, 1},
                       {FIELD_PATH, PROTECT_ENCRYPT, 0, 1, 2},
                       {FIELD_PART, PROTECT_ENCRYPT, 1, 0, 1}};
    slice wire;
    return pair_send(p, request, &(portion_list){items, COUNT_OF(items)}, &wire) &&
           pair_receive(p, wire, NULL);
}

static void each_allocation_may_fail(void **state)
{
    pair *p = *state;
    message request =
        make_multipart(p, ROOT("{'~\\n':" TWO_REFERENCES "}") PART("x", "abc") PART("y", "1") END);
    add_header(p, &request, "X-Upper", "\xff");
    assert_survives_each_failure(p, attempt_send, &request);
    request = make_multipart(p, ROOT("{}") PART("x", "abc") END);
    assert_survives_each_failure(p, attempt_send, &request);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(the_block_has_the_standard_form), PAIR_TEST(portions_widen_unless_the_extension_is_agreed),
        PAIR_TEST(parts_follow_their_references),   PAIR_TEST(parts_that_entries_cannot_express_travel_whole),
        PAIR_TEST(gzip_is_flattened_inflated),      PAIR_TEST(the_reserved_name_is_refused_however_encoded),
        PAIR_TEST(long_names_stop_at_the_limit),    PAIR_TEST(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
