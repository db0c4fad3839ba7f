#include "base/stock.h"

#include <stdalign.h>
#include <stdlib.h>

enum {
    FINE_STEP = 32,
    COARSE_STEP = 1024,
    FINE_CLASSES = COARSE_STEP / FINE_STEP,
    LARGEST_KEPT = (STOCK_CLASSES - FINE_CLASSES) * COARSE_STEP,
    MOST_SPARE_BYTES = 8 << 20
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
    return is_kept(size) ? (size + step - 1) & ~(step - 1) : size;
}

void *stock_resize(stock *stock, void *old, size_t size)
{
    if (!old && stock && is_kept(size) && stock->spare[class_of(size)]) {
        stock_piece *piece = stock->spare[class_of(size)];
        stock->spare[class_of(size)] = piece->next;
        stock->spare_bytes -= piece->size;
        __builtin_prefetch(piece->next, 1);
        return piece + 1;
    }
    if (size > SIZE_MAX - sizeof(stock_piece))
        return NULL;
    stock_piece *piece = realloc(old ? (stock_piece *)old - 1 : NULL, sizeof(stock_piece) + rounded(size));
    if (!piece)
        return NULL;
    piece->size = rounded(size);
    return piece + 1;
}

void stock_free(stock *stock, void *memory)
{
    if (!memory)
        return;
    stock_piece *piece = (stock_piece *)memory - 1;
    if (!stock || !is_kept(piece->size) || stock->spare_bytes >= MOST_SPARE_BYTES) {
        free(piece);
        return;
    }
    piece->next = stock->spare[class_of(piece->size)];
    stock->spare[class_of(piece->size)] = piece;
    stock->spare_bytes += piece->size;
}

void stock_empty(stock *stock)
{
    for (size_t i = 0; i < STOCK_CLASSES; i++) {
        for (stock_piece *next; stock->spare[i]; stock->spare[i] = next) {
            next = stock->spare[i]->next;
            free(stock->spare[i]);
        }
    }
    stock->spare_bytes = 0;
}
