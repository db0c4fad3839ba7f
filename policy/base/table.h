/* A hash table from bytes to pointers, in an arena. It keeps the caller's key, not a copy, and never forgets.
 */
#pragma once

#include "base/arena.h"

typedef struct {
    slice key;
    uint64_t hash;
    void *value; /* NULL in a free entry */
} table_entry;

/* All zeroes is an empty table. */
typedef struct table {
    table_entry *entries;
    size_t capacity;
    size_t count;
} table;

/* Quick and unkeyed: where a stranger chooses the keys, bound their number. */
uint64_t table_hash(slice key);

/* NULL if absent. Many threads may look up at once in a table that no longer changes. */
void *table_get(const table *table, slice key);

/* Adds or replaces. `value` is not NULL. False when memory runs out. */
MUST_USE bool table_put(table *table, arena *arena, slice key, void *value);
