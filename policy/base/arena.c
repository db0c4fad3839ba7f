#include "base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>

/* Allocations of LARGE bytes or more get a block of their own. Under AddressSanitizer all do, so that
 * overruns show, and likewise in the tests that fail each call of malloc. */
#if UNDER_ADDRESS_SANITIZER || defined(ARENA_BLOCK_PER_ALLOCATION)
static const size_t LARGE = 1;
static const size_t FIRST_BLOCK = 0;
#else
static const size_t LARGE = 16384;
static const size_t FIRST_BLOCK = 8000;
#endif
static const size_t NEXT_BLOCK = 16384;
static const size_t SHARE_FACTOR = 4;

typedef struct block {
    alignas(max_align_t) struct block *next;
    struct block **link; /* the pointer that points here */
} block;

typedef struct deferred {
    struct deferred *next;
    void (*cleanup)(void *object);
    void *object;
} deferred;

struct arena {
    alignas(max_align_t) char *cursor;
    char *end;
    block *blocks;
    deferred *deferred;
    arena *root; /* keeps the accounts: the arena itself, unless it is borrowed */
    stock *stock;
    arena_budget *budget;
    arena_share *share;
    size_t size;
    size_t limit;
    size_t until_failure;
    bool failed;
    bool is_capped; /* by its share */
};

static size_t aligned(size_t size)
{
    return (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
}

static void refund(arena *arena, size_t size)
{
    if (arena != arena->root) {
        arena->size -= size;
        arena = arena->root;
    }
    arena->size -= size;
    if (arena->share)
        atomic_fetch_sub_explicit(&arena->share->used, size, memory_order_relaxed);
    if (arena->budget)
        atomic_fetch_sub_explicit(&arena->budget->used, size, memory_order_relaxed);
}

static bool charge(arena *arena, size_t size)
{
    if (arena != arena->root) {
        bool charged = charge(arena->root, size);
        arena->size += charged ? size : 0;
        return charged;
    }
    if (size > arena->limit - arena->size)
        return false;
    arena->size += size;
    size_t shared =
        arena->share ? atomic_fetch_add_explicit(&arena->share->used, size, memory_order_relaxed) + size : 0;
    if (!arena->budget)
        return true;
    size_t used = atomic_fetch_add_explicit(&arena->budget->used, size, memory_order_relaxed) + size;
    if (used + (arena->is_capped ? shared / SHARE_FACTOR : 0) <=
        atomic_load_explicit(&arena->budget->limit, memory_order_relaxed))
        return true;
    refund(arena, size);
    return false;
}

static void *refuse(arena *arena)
{
    arena->root->failed = true;
    return NULL;
}

static bool may_allocate(arena *arena, size_t size)
{
    arena = arena->root;
    return size <= arena->limit && (arena->until_failure == 0 || --arena->until_failure > 0);
}

/* Makes a block, or moves `old` to a new size. */
static void *place_block(arena *arena, block *old, size_t old_size, size_t new_size)
{
    size_t growth = new_size > old_size ? new_size - old_size : 0;
    if (!charge(arena, growth))
        return refuse(arena);
    block *placed = stock_resize(arena->stock, old, sizeof(block) + new_size);
    if (!placed) {
        refund(arena, growth);
        return refuse(arena);
    }
    if (new_size < old_size)
        refund(arena, old_size - new_size);
    if (old_size == 0)
        *placed = (block){.next = arena->blocks, .link = &arena->blocks};
    *placed->link = placed;
    if (placed->next)
        placed->next->link = &placed->next;
    return placed + 1;
}

arena *arena_create(size_t limit, arena_budget *budget)
{
    return arena_create_from(NULL, limit, budget);
}

arena *arena_create_from(stock *stock, size_t limit, arena_budget *budget)
{
    arena *made = stock_resize(stock, NULL, sizeof(arena) + FIRST_BLOCK);
    if (!made)
        return NULL;
    char *first = (char *)(made + 1);
    *made =
        (arena){.cursor = first, .end = first + FIRST_BLOCK, .root = made, .stock = stock, .budget = budget};
    made->limit = limit < ARENA_UNLIMITED ? limit : ARENA_UNLIMITED;
    if (!charge(made, FIRST_BLOCK)) {
        stock_free(stock, made);
        return NULL;
    }
    return made;
}

arena *arena_borrow(arena *parent, arena_space *space)
{
    arena *made = (arena *)(void *)space;
    *made = (arena){.cursor = (char *)(made + 1),
                    .end = (char *)(space + 1),
                    .root = parent->root,
                    .stock = parent->stock};
    return made;
}

void arena_give_back(arena *arena)
{
    for (deferred *each = arena->deferred; each; each = each->next)
        each->cleanup(each->object);
    for (block *each = arena->blocks, *next; each; each = next) {
        next = each->next;
        stock_free(arena->stock, each);
    }
    if (arena->size)
        refund(arena, arena->size);
}

void arena_destroy(arena *arena)
{
    if (!arena)
        return;
    arena_give_back(arena);
    stock_free(arena->stock, arena);
}

void arena_join(arena *arena, arena_share *share, bool capped)
{
    arena->is_capped = capped;
    if (arena->share == share)
        return;
    if (arena->share)
        atomic_fetch_sub_explicit(&arena->share->used, arena->size, memory_order_relaxed);
    arena->share = share;
    atomic_fetch_add_explicit(&share->used, arena->size, memory_order_relaxed);
}

void *arena_allocate(arena *arena, size_t size)
{
    if (!may_allocate(arena, size))
        return refuse(arena);
    if (size >= LARGE)
        return place_block(arena, NULL, 0, size);
    size = aligned(size);
    if (size > (size_t)(arena->end - arena->cursor)) {
        char *fresh = place_block(arena, NULL, 0, NEXT_BLOCK);
        if (!fresh)
            return NULL;
        arena->cursor = fresh;
        arena->end = fresh + NEXT_BLOCK;
    }
    arena->cursor += size;
    return arena->cursor - size;
}

void *arena_allocate_zeroed(arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        return refuse(arena);
    void *memory = arena_allocate(arena, total);
    return memory ? memset(memory, 0, total) : NULL;
}

void *arena_resize(arena *arena, void *old, size_t old_size, size_t new_size)
{
    if (!old || old_size == 0)
        return arena_allocate(arena, new_size);
    if (old_size >= LARGE && new_size >= LARGE)
        return may_allocate(arena, new_size) ? place_block(arena, (block *)old - 1, old_size, new_size)
                                             : refuse(arena);
    bool newest = old_size < LARGE && (char *)old + aligned(old_size) == arena->cursor;
    if (newest && new_size < LARGE && aligned(new_size) <= (size_t)(arena->end - (char *)old)) {
        arena->cursor = (char *)old + aligned(new_size);
        return old;
    }
    if (new_size <= old_size)
        return old;
    void *moved = arena_allocate(arena, new_size);
    return moved ? memcpy(moved, old, old_size) : NULL;
}

void *arena_reserve(arena *arena, void *items, size_t count, size_t *capacity, size_t item_size)
{
    if (count < *capacity)
        return items;
    size_t wanted = *capacity ? *capacity * 2 : 16;
    size_t size;
    if (__builtin_mul_overflow(wanted, item_size, &size))
        return refuse(arena);
    void *grown = arena_resize(arena, items, *capacity * item_size, size);
    if (grown)
        *capacity = wanted;
    return grown;
}

char *arena_copy(arena *arena, slice text)
{
    char *copy = arena_allocate(arena, text.size + 1);
    if (copy)
        slice_store(text, copy, text.size + 1);
    return copy;
}

char *arena_format(arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = size < 0 ? NULL : arena_allocate(arena, (size_t)size + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)size + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

bool arena_defer(arena *arena, void (*cleanup)(void *object), void *object)
{
    deferred *entry = arena_allocate(arena, sizeof(*entry));
    if (!entry) {
        cleanup(object);
        return false;
    }
    *entry = (deferred){arena->deferred, cleanup, object};
    arena->deferred = entry;
    return true;
}

size_t arena_size(const arena *arena)
{
    return arena->size;
}

void arena_fail_allocation(arena *arena, size_t ordinal)
{
    arena->until_failure = ordinal;
    arena->failed = false;
}

bool arena_has_failed(const arena *arena)
{
    return arena->root->failed;
}
