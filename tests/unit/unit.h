/* What every unit test needs: cmocka, an arena per test, and assertions on slices and faults. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/arena.h"
#include "base/fault.h"

/* cmocka does not declare that a failed assertion never returns. */
#ifdef __clang_analyzer__
#undef assert_true
#undef assert_false
#undef assert_non_null
#undef fail
#define assert_true(condition) ((condition) ? (void)0 : __builtin_abort())
#define assert_false(condition) assert_true(!(condition))
#define assert_non_null(pointer) assert_true(pointer)
#define fail() __builtin_abort()
#endif

static inline int unit_open_arena(void **state)
{
    *state = arena_create(ARENA_UNLIMITED, NULL);
    return *state ? 0 : -1;
}

static inline int unit_close_arena(void **state)
{
    arena_destroy(*state);
    return 0;
}

/* A test whose `*state` is a fresh arena. */
#define ARENA_TEST(function) cmocka_unit_test_setup_teardown(function, unit_open_arena, unit_close_arena)

static inline void assert_slice(slice actual, const char *expected)
{
    if (!slice_equal(actual, slice_of(expected)))
        fail_msg("expected <%s>, got <" SLICE_FORMAT ">", expected, SLICE_ARGS(actual));
}

static inline void assert_fault(const fault *actual, reason expected, const char *in_detail)
{
    if (actual->reason != expected || !strstr(actual->detail, in_detail))
        fail_msg("expected %s with <%s>, got %s: %s", reason_describe(expected)->label, in_detail,
                 reason_describe(actual->reason)->label, actual->detail);
}
