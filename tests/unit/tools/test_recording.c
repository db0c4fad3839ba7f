#include "tools/har.h"
#include "tools/splitter.h"
#include "unit.h"

/* Each record as `line:text `, and each defect as `line! `. */
static slice split(arena *arena, const char *text, size_t chunk_size)
{
    splitter splitter = splitter_in(arena);
    buffer out = buffer_in(arena);
    for (slice rest = slice_of(text); rest.size; rest = slice_from(rest, chunk_size)) {
        slice chunk = slice_range(rest, 0, chunk_size);
        for (split_result result; (result = splitter_feed(&splitter, &chunk)) != SPLIT_MORE;) {
            buffer_format(&out, "%zu%c", splitter.record_line, result == SPLIT_RECORD ? ':' : '!');
            buffer_append(&out, result == SPLIT_RECORD ? buffer_slice(&splitter.record) : SLICE(""));
            buffer_append_byte(&out, ' ');
        }
    }
    if (!splitter_finish(&splitter))
        buffer_format(&out, "%zu! ", splitter.record_line);
    return buffer_slice(&out);
}

static void test_records_are_the_same_however_the_bytes_arrive(void **state)
{
    static const char *const CASES[][2] = {
        {"\xef\xbb\xbf{\"a\":\"}\\\"\"}\r\n\n{}", "1:{\"a\":\"}\\\"\"} 3:{} "},
        {"[\n{\"a\":[\n{}]},\n{}]", "2:{\"a\":[\n{}]} 4:{} "},
        {"{\"log\":{\"pages\":[{}],\"entries\":[{\"log\":{}},\n{}],\"x\":[{}]}}{\"b\":1}",
         "1:{\"log\":{}} 2:{} 2:{\"b\":1} "},
        {"{\"a\":\"cut\n{}", "1! 2:{} "},
        {"{\"a\":1\n{}", "1! 2:{} "},
        {"}\nwords {\n{}", "1! 2! 3:{} "},
        {"{\"log\":{\"entries\":[{},", "1:{} 1! "},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        for (size_t size = 1; size <= strlen(CASES[i][0]); size++)
            assert_slice(split(*state, CASES[i][0], size), CASES[i][1]);
}

static void test_a_long_archive_takes_the_memory_of_one_entry(void **state)
{
    splitter splitter = splitter_in(*state);
    assert_int_equal(splitter_feed(&splitter, &SLICE("{\"log\":{\"entries\":[{}")), SPLIT_RECORD);
    size_t held = 0;
    for (int i = 0; i < 20000; i++) {
        assert_int_equal(splitter_feed(&splitter, &SLICE(",{\"request\":{\"url\":\"/a\"}}")), SPLIT_RECORD);
        held = i ? held : arena_size(*state);
    }
    assert_int_equal(arena_size(*state), held);
}

static sample read_record(arena *arena, const char *text)
{
    sample out;
    fault fault;
    if (!har_or_sample_read(slice_of(text), arena, &out, &fault))
        fail_msg("%s", fault.detail);
    return out;
}

static void test_a_har_entry_becomes_a_sample(void **state)
{
    sample read = read_record(
        *state, "{\"request\":{\"method\":\"POST\",\"url\":\"https://nf:8443?a=/b#c\","
                "\"postData\":{\"mimeType\":\"text/x\",\"params\":[{\"name\":\"k\",\"value\":\"a b\"}]}},"
                "\"response\":{\"status\":-1}}");
    assert_slice(read.request.authority, "nf:8443");
    assert_slice(read.request.path, "/");
    assert_slice(read.request.query, "a=/b");
    assert_slice(read.request.body, "k=a%20b");
    assert_slice(message_header(&read.request, SLICE("content-type")), "text/x");
    assert_int_equal(read.response.status, 0);
}

static void test_a_status_is_read_as_converters_write_it(void **state)
{
    assert_int_equal(read_record(*state, "{\"path\":\"/\",\"status\":\"201\"}").response.status, 201);
    assert_int_equal(read_record(*state, "{\"path\":\"/\",\"status\":204.0}").response.status, 204);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(test_records_are_the_same_however_the_bytes_arrive),
        ARENA_TEST(test_a_long_archive_takes_the_memory_of_one_entry),
        ARENA_TEST(test_a_har_entry_becomes_a_sample),
        ARENA_TEST(test_a_status_is_read_as_converters_write_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
