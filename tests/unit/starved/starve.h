/* Fails each call of malloc, calloc and realloc in turn, cJSON's too. With ARENA_BLOCK_PER_ALLOCATION or
 * under AddressSanitizer each of an arena's allocations is such a call, and under the latter a leak shows. */
#pragma once

#include <sepp/sepp.h>

#include "unit.h"

/* An attempt may fail only for want of memory, and must say so. It checks its own result, so one that gets by
 * without the memory is right too. */
void starve(bool (*attempt)(sepp_error *error));

/* The same with a fresh arena for each attempt. */
typedef bool arena_attempt(arena *arena, fault *fault);
void starve_arena(arena_attempt *attempt);

/* Copies `fault` to `error`, and returns `succeeded`. */
bool report(bool succeeded, const fault *fault, sepp_error *error);
/* For a step that must never pass: whether it failed for the reason that it has with enough memory. */
bool refused(bool passed, reason expected, fault *fault);
