
#include <stdalign.h>

#include "unit.h"

static void allocations_are_aligned_and_apart(void **state)
{
    char *pieces[200];
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        pieces[i] = arena_allocate(*state, i * i + 1);
        assert_int_equal((uintptr_t)pieces[i] % alignof(max_align_t), 0);
        memset(pieces[i], (int)i, i * i + 1);
    }
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        assert_int_equal((uint8_t)pieces[i][0], i);
        assert_int_equal((uint8_t)pieces[i][i * i], i);
    }
}

static void resizing_keeps_the_content(void **state)
{
    static const size_t sizes[] = {8, 100, 9000, 16383, 16384, 300000, 20000, 50, 70000};
    char *text = arena_copy(*state, SLICE("content"));
    for (size_t i = 1; i < COUNT_OF(sizes); i++) {
        if (i % 2)
            assert_non_null(arena_allocate(*state, 17000 / i));
        text = arena_resize(*state, text, sizes[i - 1], sizes[i]);
        text[sizes[i] - 1] = 'x';
        assert_string_equal(text, "content");
    }
}

static void impossible_sizes_are_refused(void **state)
{
    size_t capacity = SIZE_MAX / 4;
    assert_false(arena_has_failed(*state));
    assert_null(arena_allocate(*state, SIZE_MAX));
    assert_null(arena_allocate_zeroed(*state, SIZE_MAX / 2 + 2, 2));
    assert_null(arena_reserve(*state, NULL, capacity, &capacity, 16));
    assert_true(arena_has_failed(*state));
}

static void a_limit_and_a_shared_budget_hold(UNUSED void **state)
{
    arena_budget budget = {.limit = 150000};
    arena *first = arena_create(100000, &budget);
    arena *second = arena_create(100000, &budget);
    assert_non_null(arena_allocate(first, 80000));
    assert_null(arena_allocate(first, 30000));
    assert_null(arena_allocate(second, 80000));
    assert_int_equal(budget.used, arena_size(first) + arena_size(second));
    arena_destroy(first);
    assert_non_null(arena_allocate(second, 80000));
    arena_destroy(second);
    assert_int_equal(budget.used, 0);
}

static void double_it(void *number)
{
    *(int *)number *= 2;
}

static void add_one(void *number)
{
    *(int *)number += 1;
}

static void cleanups_run_newest_first_or_at_once(UNUSED void **state)
{
    int number = 0;
    arena *owner = arena_create(ARENA_UNLIMITED, NULL);
    assert_true(arena_defer(owner, double_it, &number));
    assert_true(arena_defer(owner, add_one, &number));
    arena_fail_allocation(owner, 1);
    assert_false(arena_defer(owner, add_one, &number));
    assert_int_equal(number, 1);
    arena_destroy(owner);
    assert_int_equal(number, 4);
}

static void only_the_chosen_allocation_fails(void **state)
{
    arena_fail_allocation(*state, 2);
    assert_string_equal(arena_format(*state, "%s-%d", "a", 1), "a-1");
    assert_null(arena_copy(*state, SLICE("b")));
    assert_string_equal(arena_copy(*state, (slice){0}), "");
}

static void a_borrowed_arena_counts_against_its_parent_until_it_ends(UNUSED void **state)
{
    arena_budget budget = {.limit = 1 << 20};
    arena *parent = arena_create(100000, &budget);
    size_t before = budget.used;
    arena_space space;
    arena *scratch = arena_borrow(parent, &space);
    assert_non_null(arena_allocate(scratch, 60000));
    assert_int_equal(budget.used, before + 60000);
    assert_null(arena_allocate(parent, 60000));
    arena_fail_allocation(parent, 1);
    assert_null(arena_allocate(scratch, 1));
    arena_give_back(scratch);
    assert_int_equal(budget.used, before);
    assert_non_null(arena_allocate(parent, 60000));
    arena_destroy(parent);
}

static void require_filled(const char *memory, size_t size, size_t filler)
{
    assert_true(memory[0] == (char)filler && memcmp(memory, memory + 1, size - 1) == 0);
}

/* Together the pieces are more than a stock keeps, and some are larger than any that it keeps. */
static void pieces_of_a_stock_stay_apart_and_keep_their_content(UNUSED void **state)
{
    stock stock = {0};
    char *pieces[1500] = {0};
    size_t sizes[COUNT_OF(pieces)] = {0};
    for (size_t step = 0; step < 5 * COUNT_OF(pieces); step++) {
        size_t i = step % COUNT_OF(pieces);
        size_t size = 1 + step * 7919 % (step % 7 ? 24000 : 1100);
        if (step % 11 == 0) {
            stock_free(&stock, pieces[i]);
            pieces[i] = NULL;
            sizes[i] = 0;
        }
        pieces[i] = stock_resize(&stock, pieces[i], size);
        assert_non_null(pieces[i]);
        if (sizes[i])
            require_filled(pieces[i], sizes[i] < size ? sizes[i] : size, i);
        sizes[i] = size;
        memset(pieces[i], (char)i, size);
    }
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        require_filled(pieces[i], sizes[i], i);
        stock_free(&stock, pieces[i]);
    }
    stock_empty(&stock);
}

static void a_stock_hands_out_again_what_it_got_back(UNUSED void **state)
{
    if (UNDER_ADDRESS_SANITIZER)
        skip();
    stock stock = {0};
    void *first = stock_resize(&stock, NULL, 5000);
    stock_free(&stock, first);
    assert_ptr_equal(stock_resize(&stock, NULL, 5100), first);
    stock_free(&stock, first);
    stock_empty(&stock);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ARENA_TEST(allocations_are_aligned_and_apart),
        ARENA_TEST(resizing_keeps_the_content),
        ARENA_TEST(impossible_sizes_are_refused),
        cmocka_unit_test(a_borrowed_arena_counts_against_its_parent_until_it_ends),
        cmocka_unit_test(pieces_of_a_stock_stay_apart_and_keep_their_content),
        cmocka_unit_test(a_stock_hands_out_again_what_it_got_back),
        cmocka_unit_test(a_limit_and_a_shared_budget_hold),
        cmocka_unit_test(cleanups_run_newest_first_or_at_once),
        ARENA_TEST(only_the_chosen_allocation_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
