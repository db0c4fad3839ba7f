#include <stdarg.h>
#include <stdio.h>

#include "document/syntax.h"

enum {
    LONGEST_COMPARED_KEY = 63,
    SHORTEST_STEM = 3
};

document_node *document_parse(slice bytes, const char *source, arena *arena, fault *fault)
{
    document_node *root = ARENA_NEW(arena, document_node);
    source = arena_copy(arena, slice_of(source));
    if (!root || !source) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    slice text;
    if (!document_decode(bytes, source, arena, &text, fault))
        return NULL;
    slice start = slice_range(slice_trim(text), 0, 1);
    if (slice_equal(start, SLICE("{")) || slice_equal(start, SLICE("["))) {
        if (document_from_json(text, source, arena, root, fault))
            return root;
        if (fault->reason == REASON_OUT_OF_MEMORY)
            return NULL;
        /* It is YAML's flow style, or has an error that libyaml will place. */
    }
    return document_from_yaml(text, source, arena, root, fault) ? root : NULL;
}

void document_fault(const document_node *at, fault *fault, const char *format, ...)
{
    char detail[sizeof(fault->detail)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof(detail), format, arguments);
    va_end(arguments);
    for (char *c = detail; *c; c++)
        if ((uint8_t)*c < ' ' || *c == 0x7f)
            *c = '?';
    if (at)
        fault_set(fault, REASON_INVALID_DOCUMENT, "%s:%u:%u: %s", at->source, at->line, at->column, detail);
    else
        fault_set(fault, REASON_INVALID_DOCUMENT, "%s", detail);
}

static const document_node *find_entry(const document_node *map, const char *key)
{
    for (size_t i = 0; map && map->kind == DOCUMENT_MAP && i < map->count; i++)
        if (!strcmp(map->children[i].key, key))
            return &map->children[i];
    return NULL;
}

const document_node *document_get(const document_node *map, const char *key)
{
    const document_node *entry = find_entry(map, key);
    return entry && entry->kind != DOCUMENT_NULL ? entry : NULL;
}

const document_node *document_require(const document_node *map, const char *key, fault *fault)
{
    const document_node *entry = find_entry(map, key);
    if (entry && entry->kind != DOCUMENT_NULL)
        return entry;
    if (entry)
        document_fault(entry, fault, "`%s` has no value", key);
    else if (map && map->key)
        document_fault(map, fault, "`%s` is missing from `%.60s`", key, map->key);
    else
        document_fault(map, fault, "`%s` is missing", key);
    return NULL;
}

void document_items(const document_node *node, const document_node **items, size_t *count)
{
    bool is_list = node && node->kind == DOCUMENT_LIST;
    *items = is_list ? node->children : node;
    *count = is_list ? node->count : node != NULL;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits that lead from one to the other, where swapping two neighbours is one and letter case is free. */
static size_t edit_distance(slice a, slice b)
{
    a = slice_range(a, 0, LONGEST_COMPARED_KEY);
    b = slice_range(b, 0, LONGEST_COMPARED_KEY);
    uint8_t edits[LONGEST_COMPARED_KEY + 1][LONGEST_COMPARED_KEY + 1] = {{0}};
    for (size_t i = 0; i <= a.size; i++) {
        for (size_t j = 0; j <= b.size; j++) {
            size_t best = i + j;
            if (i && j) {
                best = smaller(edits[i - 1][j], edits[i][j - 1]) + 1;
                bool same = ascii_lower(a.data[i - 1]) == ascii_lower(b.data[j - 1]);
                best = smaller(best, edits[i - 1][j - 1] + (size_t)!same);
            }
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                best = smaller(best, edits[i - 2][j - 2] + (size_t)1);
            edits[i][j] = (uint8_t)best;
        }
    }
    return edits[a.size][b.size];
}

static const char *nearest_key(slice stray, const char *const *known)
{
    const char *nearest = "";
    size_t best = SIZE_MAX;
    for (; *known; known++) {
        slice key = slice_of(*known);
        size_t distance = 2 * edit_distance(stray, key);
        /* `certificate` is meant as `cert`, however many letters lie between them. */
        if (slice_starts_with_caseless(stray, key) || slice_starts_with_caseless(key, stray))
            distance = smaller(distance, 3);
        if (distance < best) {
            best = distance;
            nearest = *known;
        }
    }
    return nearest;
}

/* Whether one may be a slip for the other: a part of it, or with at most a third of the letters wrong. */
static bool is_close(slice stray, slice key)
{
    slice shorter = stray.size < key.size ? stray : key;
    slice longer = stray.size < key.size ? key : stray;
    return 3 * edit_distance(stray, key) <= smaller(longer.size, LONGEST_COMPARED_KEY) ||
           (shorter.size >= SHORTEST_STEM &&
            (slice_starts_with_caseless(longer, shorter) || slice_ends_with(longer, shorter)));
}

static bool refuse_key(const document_node *entry, const char *const *known, fault *fault)
{
    if (!*known)
        return DOCUMENT_FAIL(entry, fault, "unknown key `%.60s`; no key belongs here", entry->key);
    const char *nearest = nearest_key(slice_of(entry->key), known);
    if (is_close(slice_of(entry->key), slice_of(nearest)))
        return DOCUMENT_FAIL(entry, fault, "unknown key `%.60s`; the nearest known key is `%s`", entry->key,
                             nearest);
    document_fault(entry, fault, "unknown key `%.60s`; no known key is close (the nearest is `%s`)",
                   entry->key, nearest);
    /* All or none, since a part of the list would suggest that the others are unknown too. */
    char detail[sizeof(fault->detail)];
    size_t size = (size_t)snprintf(detail, sizeof(detail), "%s", fault->detail);
    for (const char *const *key = known; *key && size < sizeof(detail); key++)
        size += (size_t)snprintf(detail + size, sizeof(detail) - size, "%s%s",
                                 key == known ? "; known here: " : ", ", *key);
    if (size < sizeof(detail))
        memcpy(fault->detail, detail, size + 1);
    return false;
}

bool document_check_keys(const document_node *map, const char *const *known, fault *fault)
{
    if (!map)
        return true;
    if (map->kind != DOCUMENT_MAP && map->key)
        return DOCUMENT_FAIL(map, fault, "`%.60s` must be a map of keys and values", map->key);
    if (map->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(map, fault, "expected a map of keys and values%s",
                             map->kind == DOCUMENT_NULL ? ", but this is empty" : "");
    for (size_t i = 0; i < map->count; i++) {
        const document_node *entry = &map->children[i];
        const char *const *match = known;
        while (*match && strcmp(*match, entry->key) != 0)
            match++;
        if (!*match)
            return refuse_key(entry, known, fault);
    }
    return true;
}
