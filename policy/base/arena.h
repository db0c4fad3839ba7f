/* Memory that is handed out piece by piece and freed all at once. An arena belongs to one thread at a time.
 * Every allocation can fail, and returns NULL when it does. */
#pragma once

#include "base/slice.h"
#include "base/stock.h"

typedef struct arena arena;

/* A cap that many arenas, on any threads, draw from together. */
typedef struct {
    atomic_size_t used;
    atomic_size_t limit;
} arena_budget;

#define ARENA_UNLIMITED (SIZE_MAX / 4)

/* `limit` caps this arena's bytes. `budget` may be NULL, and must outlive the arena. */
MUST_USE arena *arena_create(size_t limit, arena_budget *budget);
/* For an arena that stays on the thread of `stock`, which must outlive it. */
MUST_USE arena *arena_create_from(stock *stock, size_t limit, arena_budget *budget);
void arena_destroy(arena *arena);

/* Working memory for one step, which starts in `space` on the caller's stack. That is still in the
 * processor's cache from the last message, as fresh memory is not. What does not fit counts against
 * `parent`'s limits until arena_give_back, which ends a borrowed arena in place of arena_destroy. */
typedef struct {
    max_align_t units[16384 / sizeof(max_align_t)];
} arena_space;

MUST_USE arena *arena_borrow(arena *parent, arena_space *space);
void arena_give_back(arena *arena);

/* What one party's arenas, on any threads, hold of a budget. It must outlive them. */
typedef struct {
    atomic_size_t used;
} arena_share;

/* From now on the arena counts in `share`, and in no other. If `capped`, it grows only while the share holds
 * at most four times what is left of the budget, so that no party can take all of it. */
void arena_join(arena *arena, arena_share *share, bool capped);

/* Uninitialised memory, aligned for any type. */
MUST_USE void *arena_allocate(arena *arena, size_t size);
MUST_USE void *arena_allocate_zeroed(arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, type) ((type *)arena_allocate_zeroed(arena, 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_allocate_zeroed(arena, count, sizeof(type)))

/* Like realloc: `old` (or NULL) is not to be used after a success. The newest allocation grows and shrinks in
 * place, and a large one gives its old memory back. */
MUST_USE void *arena_resize(arena *arena, void *old, size_t old_size, size_t new_size);

/* Returns `items` with room for one more than `count`, doubling `*capacity` when it is full. */
MUST_USE void *arena_reserve(arena *arena, void *items, size_t count, size_t *capacity, size_t item_size);

/* Both return text with a terminating NUL. */
MUST_USE char *arena_copy(arena *arena, slice text);
MUST_USE PRINTF_LIKE(2) char *arena_format(arena *arena, const char *format, ...);

/* Calls `cleanup(object)` when the arena is destroyed, newest first. If that can't be arranged it is called
 * at once, and the result is false. */
MUST_USE bool arena_defer(arena *arena, void (*cleanup)(void *object), void *object);

/* The bytes that the arena holds. */
size_t arena_size(const arena *arena);

/* For tests: the `ordinal`-th allocation from now, counted from 1, fails. */
void arena_fail_allocation(arena *arena, size_t ordinal);
/* Whether any allocation has failed. */
bool arena_has_failed(const arena *arena);
