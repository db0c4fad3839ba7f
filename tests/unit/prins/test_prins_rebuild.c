/* What other implementations may send, and what they may not. */
#include "checks.h"

#define META "'metaData':{'n32fContextId':'" RECEIVER_ID "','messageId':'1','authorizedIpxId':'NULL'}"
#define LINE(rest) \
    "'requestLine':{'method':'GET','scheme':'http','authority':'nf','protocolVersion':'2'," rest "}"
#define PLAIN LINE("'path':'/a'")
#define PAYLOAD(entries) PLAIN ",'payload':[" entries "]"
#define HEADER(name, value) PLAIN ",'headers':[{'header':'" name "','value':" value "}]"
#define SECRETS(list) "{'dataToEncrypt':[" list "]}"
#define MULTIPART(entries) \
    HEADER("content-type", "'multipart/related; boundary=b'") ",'payload':[" entries "]"
#define REFERENCE(path, id, data) \
    BINARY(path "/data", data) "," BINARY(path "/contenttype", "'a/b'") "," ENTRY(path "/contentId", id)

static slice seal(pair *p, prins_flow flow, const char *members, const char *plaintext)
{
    slice block = quoted(p->arena, arena_format(p->arena, "{" META ",%s}", members));
    return pair_seal(p, flow, PAIR_JOSE, block, quoted(p->arena, plaintext));
}

static bool receive(pair *p, const char *members, const char *plaintext)
{
    return pair_receive(p, seal(p, FLOW_REQUEST_OUT, members, plaintext), NULL);
}

/* "path?query|name: value|body" */
static slice describe(pair *p)
{
    const message *got = &p->opened.message;
    buffer text = buffer_in(p->arena);
    buffer_format(&text, SLICE_FORMAT "%s" SLICE_FORMAT "|", SLICE_ARGS(got->path), got->has_query ? "?" : "",
                  SLICE_ARGS(got->query));
    for (size_t i = 0; i < got->header_count; i++)
        buffer_format(&text, SLICE_FORMAT ": " SLICE_FORMAT "|", SLICE_ARGS(got->headers[i].name),
                      SLICE_ARGS(got->headers[i].value));
    buffer_append(&text, got->body);
    return buffer_slice(&text);
}

// clang-format off
static const char *const ACCEPTED[][3] = {
    {PLAIN, "", "/a|"},
    {PLAIN ",'headers':[],'payload':null", "{}", "/a|"},
    {LINE("'path':'/a','queryFragment':'?b=1'"), SECRETS(""), "/a?b=1|"},
    {LINE("'path':'\\/a','queryFragment':'?'"), "", "/a?|"},
    {LINE("'path':'/{ \\'enc\\u0042lockIndex\\' :\\t1 }/\\u007b\\u0022enc\\\\u0042lockIndex\\':0\\u007d'"),
     SECRETS("'x','y'"), "/y/x|"},
    {LINE("'path':'/" INNER(1) "/" INNER(2) "','queryFragment':'t=" INNER(3) "'"), SECRETS("5,'a b?',{'k':[1]}"),
     "/5/a%20b%3F?t=%7B%22k%22%3A%5B1%5D%7D|"},
    {HEADER("X-A", "{'headerval':'v'}"), "", "/a|x-a: v|"},
    {HEADER("x", "{'headerval':" INDEX(1) "}"), SECRETS("{'headerval':'v'}"), "/a|x: v|"},
    {HEADER("x", "{ 'enc\\u0042lockIndex' : 0 }"), SECRETS("7"), "/a|x: 7|"},
    {HEADER("Content-Length", INDEX(0)), SECRETS("'9'"), "/a|"},
    {HEADER("x", "'" INNER(0) "'"), "", "/a|x: {'encBlockIndex':0}|"},
    {PAYLOAD(ENTRY("/l/1/x", "1") "," ENTRY("/a/b", "2") "," ENTRY("/l/0", "3") "," ENTRY("/\\u0061/c", "4") ","
             ENTRY("\\/l\\/1\\/y", "5")), "", "/a|{'l':[3,{'x':1,'y':5}],'a':{'b':2,'c':4}}"},
    {PAYLOAD(ENTRY("/l/0", "1") "," ENTRY("/l/1", INDEX(0))), SECRETS("2"), "/a|{'l':[1,2]}"},
    {PAYLOAD(ENTRY("/l", "[{'a':" INDEX(2) "}," INDEX(1) "," INDEX(1) "]")), SECRETS("1.0,[]"),
     "/a|{'l':[{'a':[]},1.0,1.0]}"},
    {PAYLOAD(BINARY("", "'Pz8_'")), "", "/a|???"},
    {MULTIPART(REFERENCE("/p", "'x'", "'Pz8\\/'") "," REFERENCE("/q", "'x'", INDEX(0))), SECRETS("'Pz8/'"),
     "/a|content-type: multipart/related; boundary=b|--b\r\nContent-Type: application/json\r\n\r\n"
     "{'p':{'contentId':'x'},'q':{'contentId':'x'}}\r\n"
     "--b\r\nContent-Type: a/b\r\nContent-Id: x\r\n\r\n???\r\n--b--\r\n"},
};

#define POINTER "INVALID_JSON_POINTER"
#define BAD_INDEX "INVALID_INDEX_TO_ENCRYPTED_BLOCK"
#define BAD_HEADER "INVALID_HTTP_HEADER"

static const char *const REFUSED[][4] = {
    {"'statusLine':'200'", "", BAD_HEADER, "requestLine"},
    {LINE("'path':'a'"), "", BAD_HEADER, "requestLine"},
    {LINE("'path':'/a b'"), "", BAD_HEADER, "requestLine"},
    {LINE("'path':'/a?b'"), "", BAD_HEADER, "requestLine"},
    {LINE("'path':'/" INNER(0) "'"), SECRETS("'\\r\\n'"), BAD_HEADER, "requestLine"},
    {LINE("'path':'/','queryFragment':'\\u0000'"), "", BAD_HEADER, "requestLine"},
    {"'requestLine':{'method':'G T','scheme':'http','authority':'nf','path':'/'}", "", BAD_HEADER, "requestLine"},
    {"'requestLine':{'method':'GET','scheme':'file','authority':'nf','path':'/'}", "", BAD_HEADER, "requestLine"},
    {"'requestLine':{'method':'GET','scheme':'http','authority':'a@b','path':'/'}", "", BAD_HEADER, "requestLine"},
    {HEADER(":path", "'/'"), "", BAD_HEADER, "headers/0"},
    {HEADER("", "'a'"), "", BAD_HEADER, "headers/0"},
    {HEADER("Connection", "'close'"), "", BAD_HEADER, "headers/0"},
    {HEADER("te", "'gzip'"), "", BAD_HEADER, "headers/0"},
    {HEADER("x", "'a\\r\\nb: c'"), "", BAD_HEADER, "headers/0"},
    {HEADER("x", INDEX(0)), SECRETS("'\\u0000'"), BAD_HEADER, "headers/0"},
    {HEADER("x", "[]"), "", BAD_HEADER, "headers/0"},
    {HEADER("x", INDEX(0)), "", BAD_INDEX, "headers/0"},
    {HEADER("x", INDEX(2)), SECRETS("'a'"), BAD_INDEX, "headers/0"},
    {HEADER("x", INDEX(-1)), SECRETS("'a'"), BAD_INDEX, "headers/0"},
    {HEADER("x", INDEX(0)), SECRETS("'a','b'"), BAD_INDEX, "dataToEncrypt/1"},
    {PAYLOAD(ENTRY("/a", INDEX(0)) "," ENTRY("/b", INDEX(2))), SECRETS("1,2"), BAD_INDEX, "payload/1"},
    {PAYLOAD(ENTRY("/a", "{'b':1,'encBlockIndex':0}")), SECRETS("1"), BAD_INDEX, "payload/0"},
    {PLAIN, "[", BAD_INDEX, "dataToEncrypt"},
    {PLAIN, "{'dataToEncrypt':{}}", BAD_INDEX, "dataToEncrypt"},
    {PLAIN ",'payload':{}", "", POINTER, "payload"},
    {PAYLOAD("1"), "", POINTER, "payload/0"},
    {PAYLOAD(ENTRY("a", "1")), "", POINTER, "payload/0"},
    {PAYLOAD(ENTRY("/a~2", "1")), "", POINTER, "payload/0"},
    {PAYLOAD(ENTRY("/a/4000000000", "1")), "", POINTER, "payload/0"},
    {PAYLOAD(ENTRY("/0", "1") "," ENTRY("/0", "1")), "", POINTER, "payload/1"},
    {PAYLOAD(ENTRY("", "1") "," ENTRY("/a", "1")), "", POINTER, "payload/1"},
    {PAYLOAD(ENTRY("/a", "1") "," ENTRY("/a/b", "1")), "", POINTER, "payload"},
    {PAYLOAD(BINARY("", "''") "," ENTRY("/a", "1")), "", POINTER, "payload/1"},
    {PAYLOAD(BINARY("", "'*'")), "", POINTER, "payload/0"},
    {PAYLOAD(REFERENCE("/p", "'x'", "''")), "", BAD_HEADER, "payload"},
    {MULTIPART(REFERENCE("/p", "1", "''")), "", POINTER, "payload/0"},
    {MULTIPART(REFERENCE("/p", "'x\\r\\ny: z'", "''")), "", BAD_HEADER, "payload/0"},
    {MULTIPART(REFERENCE("/p", "'x'", "'DQotLWINCg0KeA=='")), "", BAD_HEADER, "payload/0"},
    {MULTIPART(REFERENCE("/p", "'x'", "''") "," REFERENCE("/q", "'x'", "'AA'")), "", POINTER, "payload/3"},
};
// clang-format on

static void other_forms_are_accepted(void **state)
{
    pair *p = *state;
    for (size_t i = 0; i < COUNT_OF(ACCEPTED); i++) {
        slice wire = seal(p, FLOW_REQUEST_OUT, ACCEPTED[i][0], ACCEPTED[i][1]);
        assert_survives_each_failure(p, attempt_receive, &wire);
        assert_slice(describe(p), quoted(p->arena, ACCEPTED[i][2]).data);
    }
}

static void what_cannot_be_rebuilt_is_refused_with_its_place(void **state)
{
    pair *p = *state;
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++) {
        assert_refused(p, receive(p, REFUSED[i][0], REFUSED[i][1]), REASON_RECONSTRUCTION, REFUSED[i][3]);
        assert_true(p->opened.authentic);
        assert_string_equal(p->opened.reconstruction_reason, REFUSED[i][2]);
        assert_string_equal(p->opened.failed_attribute, REFUSED[i][3]);
    }
}

static void the_status_line_is_read_leniently(void **state)
{
    pair *p = *state;
    const char *const lines[] = {"'201'",  "201",   "'201 Created'", "'HTTP/2.0 201 Created'",
                                 "'2010'", "'100'", "null"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        slice wire = seal(p, FLOW_RESPONSE_OUT, arena_format(p->arena, "'statusLine':%s", lines[i]), "");
        bool done = pair_receive(p, wire, &(prins_message_id){"1"});
        if (i < 4)
            assert_true(done && p->opened.message.status == 201);
        else
            assert_refused(p, done, REASON_RECONSTRUCTION, "statusLine");
    }
}

static void limits_hold_while_rebuilding(void **state)
{
    pair *p = *state;
    p->receiver.limits.json.depth = 3;
    assert_done(p, receive(p, PAYLOAD(ENTRY("/a/b/c", "1")), ""));
    assert_refused(p, receive(p, PAYLOAD(ENTRY("/a/b/c/d", "1")), ""), REASON_TOO_COMPLEX, "deep");
    assert_refused(p, receive(p, PAYLOAD(ENTRY("/a/b", "[[1]]")), ""), REASON_TOO_COMPLEX, "deep");

    const char *secret = arena_format(p->arena, SECRETS("'%0600d'"), 0);
    p->receiver.flattened_limit = 1000;
    assert_done(p, receive(p, PAYLOAD(ENTRY("", INDEX(0))), secret));
    assert_refused(p, receive(p, PAYLOAD(ENTRY("", "[" INDEX(0) "," INDEX(0) "]")), secret), REASON_TOO_LARGE,
                   "add up");
    p->receiver.limits.inflated = 400;
    assert_refused(p, receive(p, PAYLOAD(ENTRY("", INDEX(0))), secret), REASON_TOO_LARGE, "rebuilt body");
    assert_refused(p, receive(p, PAYLOAD(BINARY("", INDEX(0))), secret), REASON_TOO_LARGE, "rebuilt body");
    p->receiver.flattened_limit = 700;
    assert_refused(p, receive(p, PAYLOAD(ENTRY("", INDEX(0))), secret), REASON_TOO_LARGE, "flattened");
}

static void the_envelope_is_checked(void **state)
{
    pair *p = *state;
    static const struct {
        const char *jose, *metadata;
        reason reason;
        const char *detail;
    } CASES[] = {
        {"{'alg':'none','enc':'A128GCM'}", NULL, REASON_INTEGRITY, "alg dir"},
        {"{'alg':'dir','enc':'A256GCM'}", NULL, REASON_INTEGRITY, "enc A128GCM"},
        {"{'alg':'dir','enc':'A128GCM','zip':'DEF'}", NULL, REASON_INTEGRITY, "zip"},
        {"", NULL, REASON_INTEGRITY, "protected header"},
        {NULL, "'n32fContextId':'" SENDER_ID "','messageId':'1'", REASON_INTEGRITY, "recipient"},
        {NULL, "'n32fContextId':'" RECEIVER_ID "'", REASON_MISSING_FIELD, "messageId"},
        {NULL, "'n32fContextId':'1','messageId':'x'", REASON_INCORRECT_FIELD, "messageId"},
        {NULL, "'n32fContextId':'1','messageId':'1','authorizedIpxId':''", REASON_FORBIDDEN, "originates"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *block = "{" META "," PLAIN "}";
        if (CASES[i].metadata)
            block = arena_format(p->arena, "{'metaData':{%s}," PLAIN "}", CASES[i].metadata);
        slice jose = CASES[i].jose ? quoted(p->arena, CASES[i].jose) : PAIR_JOSE;
        slice wire = pair_seal(p, FLOW_REQUEST_OUT, jose, quoted(p->arena, block), SLICE(""));
        assert_refused(p, pair_receive(p, wire, NULL), CASES[i].reason, CASES[i].detail);
    }
    assert_refused(p, pair_receive(p, SLICE("[]"), NULL), REASON_MISSING_FIELD, "reformattedData");
    assert_refused(p, pair_receive(p, SLICE("{"), NULL), REASON_MALFORMED, "N32-f body");

    slice wire = seal(p, FLOW_REQUEST_OUT, PLAIN, "");
    size_t tag = slice_find(wire, SLICE("\"tag\":\""));
    slice short_tag = slice_of(arena_format(p->arena, "%.*s\"}}", (int)tag + 7 + 16, wire.data));
    assert_refused(p, pair_receive(p, short_tag, NULL), REASON_INTEGRITY, "tag is not 16 bytes");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(other_forms_are_accepted),
        PAIR_TEST(what_cannot_be_rebuilt_is_refused_with_its_place),
        PAIR_TEST(the_status_line_is_read_leniently),
        PAIR_TEST(limits_hold_while_rebuilding),
        PAIR_TEST(the_envelope_is_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
