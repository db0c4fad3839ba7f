#include "message/content.h"
#include "trials.h"

#define MULTIPART "multipart/related; boundary=b"

static bool try_read(const char *type, const char *coding, slice body, arena *arena, content *out,
                     fault *fault)
{
    header headers[] = {{SLICE_INIT("content-type"), slice_of(type)},
                        {SLICE_INIT("content-encoding"), slice_of(coding)}};
    message subject = {
        .headers = type ? headers : headers + 1, .header_count = !!type + !!coding, .body = body};
    return content_read(&subject, (content_limits){{.depth = 4, .leaves = 100}, .inflated = 100000}, arena,
                        out, fault);
}

static content read_body(const char *type, const char *coding, slice body, arena *arena)
{
    content result;
    fault fault;
    if (!try_read(type, coding, body, arena, &result, &fault))
        fail_msg("%s", fault.detail);
    return result;
}

static slice compressed(slice bytes, arena *arena)
{
    fault fault;
    assert_true(gzip_deflate(bytes, arena, &bytes, &fault));
    return bytes;
}

static void the_declared_type_decides(void **state)
{
    static const struct {
        const char *type, *body;
        content_kind kind;
        bool defect;
    } CASES[] = {
        {"application/json", "", CONTENT_NONE},
        {"Application/JSON ; charset=utf-8", "null", CONTENT_JSON},
        {"application/3gppHal+json", "{}", CONTENT_JSON},
        {"application/json-patch+JSON", "[]", CONTENT_JSON},
        {NULL, "{}", CONTENT_JSON},
        {NULL, "a=b", CONTENT_OPAQUE},
        {"text/plain; x=+json", "{}", CONTENT_OPAQUE},
        {"application/json-seq", "{}", CONTENT_OPAQUE},
        {"application/json", "{", CONTENT_OPAQUE, true},
        {"application/json", "{\"a\":1,\"a\":2}", CONTENT_OPAQUE, true},
        {"multipart/related", "--b\r\n\r\nx\r\n--b--", CONTENT_OPAQUE, true},
        {MULTIPART "; boundary=c", "--b\r\n\r\nx\r\n--b--", CONTENT_OPAQUE, true},
        {MULTIPART, "--b--\r\n", CONTENT_OPAQUE, true},
        {MULTIPART, "--b\r\n\r\nx\r\n--b\r\n", CONTENT_OPAQUE, true},
        {MULTIPART, "--b\r\nno header\r\n\r\nx\r\n--b--", CONTENT_OPAQUE, true},
        {MULTIPART, "--b\r\nContent-Id: 1\r\ncontent-id: 2\r\n\r\nx\r\n--b--", CONTENT_OPAQUE, true},
        {MULTIPART, "--b\r\nContent-Type: application/json\r\n\r\n{\r\n--b--", CONTENT_OPAQUE, true},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        content body = read_body(CASES[i].type, NULL, slice_of(CASES[i].body), *state);
        if (body.kind != CASES[i].kind || !body.defect == CASES[i].defect ||
            (body.json.count > 0) != (body.kind == CONTENT_JSON) || body.part_count)
            fail_msg("case %zu has kind %d", i, body.kind);
        assert_slice(body.bytes, CASES[i].body);
    }
}

static void a_limit_is_an_error_and_not_an_opaque_body(void **state)
{
    content body;
    fault fault;
    assert_false(try_read(NULL, NULL, SLICE("[[[[[]]]]]"), *state, &body, &fault));
    assert_fault(&fault, REASON_TOO_COMPLEX, "nested");
}

static void multipart_framing_may_vary(void **state)
{
    content body = read_body("Multipart/Related; type=\"a;boundary=c\"; BOUNDARY=\"b =\"", NULL,
                             SLICE("preamble\r\n--b = \t\r\n\r\n{\"a\":1}\r\n"
                                   "--b =\r\nCONTENT-ID:n1\r\ncontent-type: a/b;\r\n c=d\r\n\r\n\0\r\n--b "
                                   "=x\r\n--b =--x--b =\r\n\r\n"
                                   "--b =\r\nContent-Id: empty\r\n\r\n--b =--\r\nepilogue"),
                             *state);
    assert_int_equal(body.kind, CONTENT_MULTIPART);
    assert_slice(body.boundary, "b =");
    assert_int_equal(body.part_count, 3);
    assert_int_equal(body.json_part, 0);
    assert_slice(body.json.text, "{\"a\":1}");
    assert_slice(body.parts[1].id, "n1");
    assert_slice(body.parts[1].type, "a/b;\r\n c=d");
    assert_true(slice_equal(body.parts[1].data, SLICE("\0\r\n--b =x\r\n--b =--x--b =\r\n")));
    assert_slice(body.parts[2].headers, "Content-Id: empty");
    assert_slice(body.parts[2].data, "");
}

static void the_json_part_need_not_come_first(void **state)
{
    slice text =
        SLICE("--b\r\nContent-Type: a/b\r\n\r\n0\r\n--b\r\nContent-Type: application/json\r\n\r\n1\r\n"
              "--b\r\nContent-Type: application/json\r\nContent-Id: <root>\r\n\r\n2\r\n--b--");
    assert_int_equal(read_body(MULTIPART, NULL, text, *state).json_part, 1);
    assert_int_equal(read_body(MULTIPART "; start=root", NULL, text, *state).json_part, 2);
    content binary = read_body(MULTIPART, NULL, SLICE("--b\r\n\r\n\x01\r\n--b--"), *state);
    assert_int_equal(binary.part_count, 1);
    assert_int_equal(binary.json_part, SIZE_MAX);
}

static void parts_survive_framing_and_damage_is_harmless(void **state)
{
    uint64_t seed = 6;
    for (size_t trial = 0; trial < 500; trial++) {
        content_part parts[12];
        size_t count = 1 + random_below(&seed, COUNT_OF(parts));
        for (size_t i = 0; i < count; i++)
            parts[i] = (content_part){
                .type = SLICE_INIT("a/b"),
                .id = random_text(&seed, random_below(&seed, 3), SLICE("xy"), *state),
                .data = random_text(&seed, random_below(&seed, 30), SLICE("\r\n--\0x"), *state)};
        buffer text = buffer_in(*state);
        multipart_append(&text, SLICE("b"), parts, count);
        content body = read_body(MULTIPART, NULL, finished(&text), *state);
        assert_int_equal(body.part_count, count);
        for (size_t i = 0; i < count; i++)
            assert_true(slice_equal(body.parts[i].data, parts[i].data) &&
                        slice_equal(body.parts[i].id, parts[i].id));
        buffer again = buffer_in(*state);
        multipart_append(&again, body.boundary, body.parts, body.part_count);
        assert_true(slice_equal(finished(&again), body.bytes));
        body =
            read_body(MULTIPART, NULL, random_damage(&seed, body.bytes, SLICE("\r\n-b: "), *state), *state);
        assert_true(body.kind == CONTENT_MULTIPART || body.defect);
    }
}

static void gzip_is_removed_once(void **state)
{
    buffer members = buffer_in(*state);
    buffer_append(&members, compressed(SLICE("[1,"), *state));
    buffer_append(&members, compressed(SLICE("2]"), *state));
    slice whole = finished(&members);
    content body = read_body("application/json", "GZip", whole, *state);
    assert_true(body.gzip);
    assert_slice(body.json.text, "[1,2]");
    slice unreadable[] = {
        whole, whole, slice_range(whole, 0, whole.size - 1), {whole.data, whole.size + 1}, SLICE("{}")};
    for (size_t i = 0; i < COUNT_OF(unreadable); i++) {
        body = read_body("application/json",
                         i == 0   ? "br"
                         : i == 1 ? "gzip, gzip"
                                  : "gzip",
                         unreadable[i], *state);
        assert_true(body.kind == CONTENT_OPAQUE && body.defect && !body.gzip);
        assert_true(slice_equal(body.bytes, unreadable[i]));
    }
}

static void inflating_stops_at_the_cap(void **state)
{
    slice zeroes = {ARENA_ARRAY(*state, char, 8000000), 8000000};
    assert_int_equal(
        read_body("a/b", "gzip", compressed(slice_range(zeroes, 0, 100000), *state), *state).bytes.size,
        100000);
    static const size_t TOO_MANY[] = {100001, 8000000};
    for (size_t i = 0; i < COUNT_OF(TOO_MANY); i++) {
        arena *small = arena_create(400000, NULL);
        content body;
        fault fault;
        assert_false(try_read("a/b", "gzip", compressed(slice_range(zeroes, 0, TOO_MANY[i]), *state), small,
                              &body, &fault));
        assert_fault(&fault, REASON_TOO_LARGE, "100000");
        arena_destroy(small);
    }
}

static bool read_nested_codings(arena *arena, fault *fault)
{
    slice bytes;
    content body;
    return gzip_deflate(SLICE("--b\r\n\r\n{}\r\n--b--"), arena, &bytes, fault) &&
           try_read(MULTIPART, "gzip", bytes, arena, &body, fault) &&
           try_read("application/json", NULL, SLICE("{"), arena, &body, fault);
}

static void lack_of_memory_is_reported(UNUSED void **state)
{
    fail_each_allocation(read_nested_codings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(the_declared_type_decides),
        ARENA_TEST(a_limit_is_an_error_and_not_an_opaque_body),
        ARENA_TEST(multipart_framing_may_vary),
        ARENA_TEST(the_json_part_need_not_come_first),
        ARENA_TEST(parts_survive_framing_and_damage_is_harmless),
        ARENA_TEST(gzip_is_removed_once),
        ARENA_TEST(inflating_stops_at_the_cap),
        cmocka_unit_test(lack_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
