#include "starve.h"

#include <cjson/cJSON.h>
#include <stdlib.h>

static size_t until_failure;
static bool starved;

static bool may_allocate(void)
{
    bool fails = until_failure && --until_failure == 0;
    starved |= fails;
    return !fails;
}

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *old, size_t size) __asm__("__real_realloc");
void *failing_malloc(size_t size) __asm__("__wrap_malloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *failing_realloc(void *old, size_t size) __asm__("__wrap_realloc");

void *failing_malloc(size_t size)
{
    return may_allocate() ? real_malloc(size) : NULL;
}

void *failing_calloc(size_t count, size_t size)
{
    return may_allocate() ? real_calloc(count, size) : NULL;
}

void *failing_realloc(void *old, size_t size)
{
    return may_allocate() ? real_realloc(old, size) : NULL;
}

void starve(bool (*attempt)(sepp_error *error))
{
    cJSON_InitHooks(&(cJSON_Hooks){failing_malloc, free});
    size_t ordinal = 0;
    do {
        sepp_error error = {""};
        starved = false;
        until_failure = ++ordinal;
        bool succeeded = attempt(&error);
        until_failure = 0;
        if (!succeeded && (!starved || strcmp(error.reason, "out_of_memory") != 0))
            fail_msg("allocation %zu: %s: %s", ordinal, error.reason, error.detail);
    } while (starved);
    assert_true(ordinal > 1);
}

bool report(bool succeeded, const fault *fault, sepp_error *error)
{
    error->reason = reason_describe(fault->reason)->label;
    slice_store(slice_of(fault->detail), error->detail, sizeof(error->detail));
    return succeeded;
}

bool refused(bool passed, reason expected, fault *fault)
{
    assert_false(passed);
    return fault->reason == expected;
}

static arena_attempt *current;

static bool attempt_in_arena(sepp_error *error)
{
    fault fault = {0};
    arena *arena = arena_create(ARENA_UNLIMITED, NULL);
    bool succeeded = arena ? current(arena, &fault) : FAIL_MEMORY(&fault);
    arena_destroy(arena);
    return report(succeeded, &fault, error);
}

void starve_arena(arena_attempt *attempt)
{
    current = attempt;
    starve(attempt_in_arena);
}
