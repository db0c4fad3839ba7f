#include "rules/sieve.h"

#include <stdlib.h>

#include "base/table.h"

typedef struct waiter {
    const sieve_entry *entry;
    struct waiter *next;
} waiter;

bool sieve_add(sieve *sieve, const void *owner, pattern_hints hints, arena *arena)
{
    sieve_entry *entry = ARENA_NEW(arena, sieve_entry);
    if (!entry)
        return false;
    *entry = (sieve_entry){.owner = owner, .hints = hints, .index = sieve->count++, .next = sieve->entries};
    sieve->entries = entry;
    return true;
}

bool sieve_add_text(sieve *sieve, const void *owner, slice text, arena *arena)
{
    pattern_hint *hint = ARENA_NEW(arena, pattern_hint);
    if (!hint)
        return false;
    hint->text = text;
    return sieve_add(sieve, owner, (pattern_hints){.items = hint, .count = text.size >= HINT_MINIMUM_SIZE},
                     arena);
}

/* Fills `uses` with how many entries give each hint. */
static bool count_uses(const sieve *sieve, table *uses, arena *arena)
{
    for (const sieve_entry *entry = sieve->entries; entry; entry = entry->next)
        for (size_t i = 0; i < entry->hints.count; i++) {
            slice text = entry->hints.items[i].text;
            size_t *count = table_get(uses, text);
            if (!count) {
                count = ARENA_NEW(arena, size_t);
                if (!count || !table_put(uses, arena, text, count))
                    return false;
            }
            ++*count;
        }
    return true;
}

/* Of the hints of the branch that starts at `*at`, the one that the fewest others share, and the longest. */
static slice take_best_hint(const pattern_hints *hints, size_t *at, const table *uses)
{
    slice best = {0};
    size_t fewest = SIZE_MAX;
    for (unsigned branch = hints->items[*at].branch; *at < hints->count && hints->items[*at].branch == branch;
         ++*at) {
        slice text = hints->items[*at].text;
        size_t count = *(const size_t *)table_get(uses, text);
        if (count < fewest || (count == fewest && text.size > best.size)) {
            best = text;
            fewest = count;
        }
    }
    return best;
}

bool sieve_finish(sieve *sieve, arena *arena)
{
    table uses = {0};
    if (!count_uses(sieve, &uses, arena) ||
        (uses.count && !needles_init(&sieve->needles, NEEDLES_LOOSE, uses.count, arena)))
        return false;
    for (sieve_entry *entry = sieve->entries; entry; entry = entry->next) {
        if (entry->hints.count == 0) {
            if (!sieve->unhinted || entry->hints.digits < sieve->fewest_digits)
                sieve->fewest_digits = entry->hints.digits;
            entry->next_unhinted = sieve->unhinted;
            sieve->unhinted = entry;
        }
        for (size_t at = 0; at < entry->hints.count;) {
            size_t work = SIZE_MAX;
            needle *needle = needles_add(&sieve->needles, take_best_hint(&entry->hints, &at, &uses), &work);
            waiter *added = ARENA_NEW(arena, waiter);
            if (!needle || !added)
                return false;
            *added = (waiter){entry, needle->value};
            needle->value = added;
        }
    }
    return true;
}

bool sieve_yield_reserve(sieve_yield *yield, size_t capacity)
{
    sieve_yield_clear(yield);
    if (capacity <= yield->capacity)
        return true;
    sieve_yield_free(yield);
    yield->owners = calloc(capacity, sizeof(*yield->owners));
    yield->seen_in_round = calloc(capacity, sizeof(*yield->seen_in_round));
    yield->capacity = yield->owners && yield->seen_in_round ? capacity : 0;
    return yield->capacity > 0;
}

void sieve_yield_free(sieve_yield *yield)
{
    free(yield->owners);
    free(yield->seen_in_round);
}

/* The next run of `wanted` digits. It looks at one byte in `wanted` for as long as those are no digits. */
static size_t find_digits(slice text, size_t start, size_t wanted)
{
    start = vector_skip_to_digits(text, start, wanted);
    while (start + wanted <= text.size) {
        size_t at = start + wanted;
        while (at > start && ascii_is_digit(text.data[at - 1]))
            at--;
        if (at == start)
            return start;
        start = at;
    }
    return SLICE_NOT_FOUND;
}

static void pass(const sieve_entry *entry, sieve_yield *yield)
{
    if (yield->seen_in_round[entry->index] == yield->round)
        return;
    yield->seen_in_round[entry->index] = yield->round;
    yield->owners[yield->count++] = entry->owner;
}

bool sieve_may_pass(const sieve *sieve, slice text)
{
    return (sieve->unhinted && find_digits(text, 0, sieve->fewest_digits) != SLICE_NOT_FOUND) ||
           (sieve->needles.count && needles_may_occur(&sieve->needles, text));
}

void sieve_shake(const sieve *sieve, slice text, sieve_yield *yield)
{
    for (const sieve_entry *entry = sieve->unhinted; entry; entry = entry->next_unhinted)
        if (find_digits(text, 0, entry->hints.digits) != SLICE_NOT_FOUND)
            pass(entry, yield);
    if (sieve->needles.count == 0)
        return;
    size_t work = SIZE_MAX;
    needle_cursor cursor = {0};
    for (const needle *found; (found = needles_find(&sieve->needles, text, &cursor, &work));)
        for (const waiter *each = found->value; each; each = each->next)
            pass(each->entry, yield);
}

void sieve_look_ahead(const sieve *sieve, slice text, size_t from, sieve_lookout *lookout)
{
    if (lookout->digits_at <= from)
        lookout->digits_at =
            sieve->unhinted ? find_digits(text, from, sieve->fewest_digits) : SLICE_NOT_FOUND;
    if (lookout->needle_at > from)
        return;
    size_t work = SIZE_MAX;
    needle_cursor cursor = {.at = from};
    bool found = sieve->needles.count && needles_find(&sieve->needles, text, &cursor, &work);
    lookout->needle_at = found ? cursor.at : SLICE_NOT_FOUND;
}
