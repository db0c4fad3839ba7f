#include "base/stock.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    FINE_STEP = 32,
    COARSE_STEP = 1024,
    FINE_CLASSES = COARSE_STEP / FINE_STEP,
    LARGEST_KEPT = (STOCK_CLASSES - FINE_CLASSES) * COARSE_STEP,
    HUGE_PAGE = 2 << 20,
    SLAB_SIZE = 5 * HUGE_PAGE,
    /* Only the end of the first is used, and in small pages, so that a quiet thread holds little. */
    SLAB_START = HUGE_PAGE - (256 << 10)
};

typedef struct stock_piece {
    alignas(max_align_t) struct stock_piece *next;
    size_t size;
} stock_piece;

/* AddressSanitizer must see each piece end where it was asked to, and be freed when it is. */
static bool is_kept(size_t size)
{
    return !UNDER_ADDRESS_SANITIZER && size > 0 && size <= LARGEST_KEPT;
}

static size_t class_of(size_t size)
{
    return size <= COARSE_STEP ? (size - 1) / FINE_STEP : FINE_CLASSES + (size - 1) / COARSE_STEP;
}

static size_t rounded(size_t size)
{
    size_t step = size <= COARSE_STEP ? FINE_STEP : COARSE_STEP;
    return (size + step - 1) & ~(step - 1);
}

static bool is_in_slab(const stock *stock, const void *memory)
{
    return stock && stock->slab && (uintptr_t)memory - (uintptr_t)stock->slab < SLAB_SIZE;
}

/* NULL once the slab is used up. */
static NEVER_INLINE stock_piece *carve(stock *stock, size_t size)
{
    if (!stock->slab) {
        stock->slab = aligned_alloc(HUGE_PAGE, SLAB_SIZE);
        if (!stock->slab)
            return NULL;
        stock->carved = SLAB_START;
        madvise(stock->slab + HUGE_PAGE, SLAB_SIZE - HUGE_PAGE, MADV_HUGEPAGE); /* a wish, which may fail */
    }
    if (sizeof(stock_piece) + size > SLAB_SIZE - stock->carved)
        return NULL;
    stock_piece *piece = (stock_piece *)(void *)(stock->slab + stock->carved);
    stock->carved += sizeof(stock_piece) + size;
    piece->size = size;
    return piece;
}

static void *allocate(stock *stock, size_t size)
{
    if (!stock || !is_kept(size))
        return malloc(size ? size : 1);
    stock_piece *piece = stock->spare[class_of(size)];
    if (!piece) {
        piece = carve(stock, rounded(size));
        return piece ? piece + 1 : malloc(size);
    }
    stock->spare[class_of(size)] = piece->next;
    __builtin_prefetch(piece->next, 1);
    return piece + 1;
}

void *stock_resize(stock *stock, void *old, size_t size)
{
    if (!old)
        return allocate(stock, size);
    if (!is_in_slab(stock, old))
        return realloc(old, size ? size : 1);
    size_t held = ((stock_piece *)old - 1)->size;
    if (size <= held)
        return old;
    void *moved = allocate(stock, size);
    if (moved) {
        memcpy(moved, old, held);
        stock_free(stock, old);
    }
    return moved;
}

void stock_free(stock *stock, void *memory)
{
    if (!is_in_slab(stock, memory)) {
        free(memory);
        return;
    }
    stock_piece *piece = (stock_piece *)memory - 1;
    piece->next = stock->spare[class_of(piece->size)];
    stock->spare[class_of(piece->size)] = piece;
}

void stock_empty(stock *stock)
{
    free(stock->slab);
    *stock = (struct stock){0};
}
