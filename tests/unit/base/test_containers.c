/* Buffers, tables, lists, faults and the table of reasons. */
#include "base/buffer.h"
#include "base/list.h"
#include "base/table.h"
#include "unit.h"

static void a_buffer_grows_and_ends_in_a_nul(void **state)
{
    buffer out = buffer_in(*state);
    slice result;
    fault failure;
    for (size_t i = 0; i < 50000; i++)
        buffer_append_byte(&out, 'x');
    buffer_append_number(&out, 0);
    buffer_format(&out, "<%s>", "a");
    buffer_append_number(&out, UINT64_MAX);
    assert_true(buffer_finish(&out, &result, &failure));
    assert_string_equal(result.data + 49999, "x0<a>18446744073709551615");
}

static void a_buffer_remembers_a_failure(void **state)
{
    buffer out = buffer_in(*state);
    slice result;
    fault failure;
    buffer_append(&out, SLICE("a"));
    arena_fail_allocation(*state, 1);
    buffer_format(&out, "%100000s", "lost");
    buffer_append(&out, SLICE("b"));
    assert_false(buffer_finish(&out, &result, &failure));
    assert_int_equal(failure.reason, REASON_OUT_OF_MEMORY);
}

static void a_table_finds_what_was_put(void **state)
{
    table names = {0};
    char *keys[1000];
    assert_null(table_get(&names, SLICE("")));
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        keys[i] = arena_format(*state, "%*zu", (int)(i % 20), i);
        assert_true(table_put(&names, *state, slice_of(keys[i]), keys[i]));
    }
    assert_true(table_put(&names, *state, slice_of(keys[0]), keys[1]));
    assert_int_equal(names.count, COUNT_OF(keys));
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        assert_ptr_equal(table_get(&names, slice_of(keys[i])), keys[i ? i : 1]);
    assert_null(table_get(&names, SLICE("absent")));
}

static void a_list_lets_the_visited_link_go(UNUSED void **state)
{
    list chain;
    list_link links[4] = {0};
    list_init(&chain);
    list_remove(&links[0]);
    for (size_t i = 0; i < COUNT_OF(links); i++)
        list_append(&chain, &links[i]);
    list_remove(&links[0]);
    size_t next = 1;
    LIST_FOR_EACH(link, &chain) {
        assert_ptr_equal(link, &links[next++]);
        list_remove(link);
        assert_false(list_is_linked(link));
    }
    assert_int_equal(next, COUNT_OF(links));
    assert_null(list_first(&chain));
}

static void a_fault_takes_a_prefix_and_is_cut_to_size(void **state)
{
    fault failure;
    fault_set(&failure, REASON_NO_ROUTE, "100%% %s", "lost");
    fault_prefix(&failure, "peer %s: ", "%s");
    assert_fault(&failure, REASON_NO_ROUTE, "peer %s: 100% lost");
    fault_prefix(&failure, "%s", arena_format(*state, "%1000s", ""));
    assert_int_equal(strlen(failure.detail), sizeof(failure.detail) - 1);
}

static void each_reason_is_an_error_with_a_label_of_its_own(UNUSED void **state)
{
    for (reason each = REASON_NONE + 1; each < REASON_COUNT; each++) {
        assert_in_range(reason_describe(each)->status, 400, 599);
        for (reason other = REASON_NONE; other < each; other++)
            assert_string_not_equal(reason_describe(each)->label, reason_describe(other)->label);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(a_buffer_grows_and_ends_in_a_nul),
        ARENA_TEST(a_buffer_remembers_a_failure),
        ARENA_TEST(a_table_finds_what_was_put),
        cmocka_unit_test(a_list_lets_the_visited_link_go),
        ARENA_TEST(a_fault_takes_a_prefix_and_is_cut_to_size),
        cmocka_unit_test(each_reason_is_an_error_with_a_label_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
