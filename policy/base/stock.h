/* One thread's freed memory, kept for its next requests. Under load, hundreds of streams end together and
 * hundreds begin, which is more than the C library's own per-thread cache holds. */
#pragma once

#include "base/compiler.h"

enum {
    STOCK_CLASSES = 52
};

/* All zeroes is an empty stock. */
typedef struct stock {
    struct stock_piece *spare[STOCK_CLASSES];
    char *slab; /* all that is kept is carved from this, which is in huge pages where the system has them */
    size_t carved;
} stock;

/* Like realloc and free, for memory that came from stock_resize. With a NULL stock, nothing is kept. */
MUST_USE void *stock_resize(stock *stock, void *old, size_t size);
void stock_free(stock *stock, void *memory);

/* Gives back to the system what the stock keeps. Every piece must have been freed. */
void stock_empty(stock *stock);
