#include "base/table.h"

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ (hash >> 32);
}

uint64_t table_hash(slice key)
{
    uint64_t hash = key.size;
    uint64_t word = 0;
    if (key.size < sizeof(word)) {
        for (size_t i = 0; i < key.size; i++)
            word = word << 8 | (uint8_t)key.data[i];
        return mix(hash, word << 3);
    }
    for (size_t at = 0; at + sizeof(word) < key.size; at += sizeof(word)) {
        memcpy(&word, key.data + at, sizeof(word));
        hash = mix(hash, word);
    }
    memcpy(&word, key.data + key.size - sizeof(word), sizeof(word));
    return mix(mix(hash, word), 0);
}

static table_entry *find_entry(const table *table, slice key, uint64_t hash)
{
    for (size_t at = hash;; at++) {
        table_entry *entry = &table->entries[at & (table->capacity - 1)];
        if (!entry->value || (entry->hash == hash && slice_equal(entry->key, key)))
            return entry;
    }
}

void *table_get(const table *table, slice key)
{
    return table->count ? find_entry(table, key, table_hash(key))->value : NULL;
}

static bool grow(table *old, arena *arena)
{
    table grown = {.capacity = old->capacity ? old->capacity * 2 : 8, .count = old->count};
    grown.entries = ARENA_ARRAY(arena, table_entry, grown.capacity);
    if (!grown.entries)
        return false;
    for (size_t i = 0; i < old->capacity; i++)
        if (old->entries[i].value)
            *find_entry(&grown, old->entries[i].key, old->entries[i].hash) = old->entries[i];
    *old = grown;
    return true;
}

bool table_put(table *table, arena *arena, slice key, void *value)
{
    if (table->count * 2 >= table->capacity && !grow(table, arena))
        return false;
    uint64_t hash = table_hash(key);
    table_entry *entry = find_entry(table, key, hash);
    table->count += !entry->value;
    *entry = (table_entry){key, hash, value};
    return true;
}
