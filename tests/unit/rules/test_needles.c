/* The search for many strings, with its vector path, against one that tries every offset. */
#include "../readers/trials.h"
#include "rules/needles.h"
#include "unit.h"

#define ALPHABET SLICE("aAb\xe1")

static bool starts_with(needle_kind kind, slice text, slice needle)
{
    return kind == NEEDLES_EXACT ? slice_starts_with(text, needle) : slice_starts_with_caseless(text, needle);
}

static size_t compare_searches(needle_kind kind, uint64_t *seed, arena *arena)
{
    slice text = random_text(seed, 10 + random_below(seed, 140), ALPHABET, arena);
    size_t work = SIZE_MAX;
    needle_set set;
    assert_true(needles_init(&set, kind, 12, arena));
    for (size_t count = 1 + random_below(seed, 12); count--;) {
        size_t size = (kind == NEEDLES_EXACT ? 8 : 4) + random_below(seed, 3);
        size_t at = random_below(seed, text.size - size + 1);
        slice needle =
            count % 2 ? random_text(seed, size, ALPHABET, arena) : slice_range(text, at, at + size);
        assert_non_null(needles_add(&set, needle, &work));
    }
    size_t expected = 0;
    for (size_t at = 0; at < text.size; at++)
        for (size_t i = 0; i < set.count; i++)
            expected += starts_with(kind, slice_from(text, at), set.items[i].text);
    size_t count = 0;
    needle_cursor cursor = {0};
    for (const needle *found; (found = needles_find(&set, text, &cursor, &work)); count++)
        assert_true(starts_with(kind, slice_from(text, cursor.at), found->text));
    assert_int_equal(count, expected);
    return count;
}

static void every_occurrence_is_found(UNUSED void **state)
{
    uint64_t seed = 1;
    for (size_t round = 0; round < 10000; round++) {
        arena *arena = arena_create(ARENA_UNLIMITED, NULL);
        assert_true(compare_searches(round % 2 ? NEEDLES_EXACT : NEEDLES_LOOSE, &seed, arena) > 0);
        arena_destroy(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_occurrence_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
