#include "store/revision.h"

#include <time.h>

bool revision_list_add(revision_list *list, const store_revision *revision, arena *arena, fault *fault)
{
    store_revision copy = *revision;
    copy.kind = arena_copy(arena, slice_of(revision->kind));
    copy.id = arena_copy(arena, slice_of(revision->id));
    copy.text.data = arena_copy(arena, revision->text);
    copy.author = arena_copy(arena, slice_of(revision->author));
    copy.address = arena_copy(arena, slice_of(revision->address));
    if (!copy.kind || !copy.id || !copy.text.data || !copy.author || !copy.address)
        return FAIL_MEMORY(fault);
    store_revision *items = arena_reserve(arena, list->items, list->count, &list->capacity, sizeof(*items));
    if (!items)
        return FAIL_MEMORY(fault);
    list->items = items;
    items[list->count++] = copy;
    return true;
}

revision_mark revision_list_head(const revision_list *list)
{
    if (!list->count)
        return (revision_mark){0};
    const store_revision *last = &list->items[list->count - 1];
    return (revision_mark){last->number, last->made_at};
}

bool store_write_admit(store_write *write, uint64_t current, fault *fault)
{
    const store_revision *change = &write->change;
    write->replaced = current;
    if (change->deleted && !current)
        return FAIL(fault, REASON_NOT_FOUND, "there is no %s called %s", change->kind, change->id);
    if (!write->holds || write->holds(write, current))
        return true;
    if (!current)
        return FAIL(fault, REASON_PRECONDITION, "there is no %s called %s", change->kind, change->id);
    return FAIL(fault, REASON_PRECONDITION, "the %s %s is at revision %llu", change->kind, change->id,
                (unsigned long long)current);
}

int64_t revision_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}
