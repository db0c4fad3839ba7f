/* Duplicate names, which two parsers may resolve differently (RFC 8259 section 4, TS 29.501 6.2). */
#include <stdlib.h>

#include "json/internal.h"

enum {
    FEW_MEMBERS = 48
};

static bool refuse(const json_node *object, fault *fault)
{
    return FAIL(fault, REASON_MALFORMED, "JSON has a duplicate name in the object at offset %u",
                object->from);
}

static int compare_names(const void *left, const void *right)
{
    const slice *a = left;
    const slice *b = right;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return memcmp(a->data, b->data, a->size);
}

/* Sorting, unlike an unkeyed hash, has no bad case for a sender to choose. */
static NEVER_INLINE bool check_by_sorting(const json_document *document, const json_node *object,
                                          json_name_sorter *sorter, fault *fault)
{
    size_t count = 0;
    JSON_FOR_EACH(member, object) {
        slice *names = arena_reserve(sorter->arena, sorter->names, count, &sorter->capacity, sizeof(slice));
        if (!names)
            return FAIL_MEMORY(fault);
        sorter->names = names;
        if (!json_read_name(document, member, sorter->arena, &names[count++]))
            return FAIL_MEMORY(fault);
    }
    qsort(sorter->names, count, sizeof(slice), compare_names);
    for (size_t i = 1; i < count; i++)
        if (slice_equal(sorter->names[i - 1], sorter->names[i]))
            return refuse(object, fault);
    return true;
}

/* Compares only the members whose marks are equal. */
static bool repeats_a_name(const json_document *document, const json_node *object, const json_node *member)
{
    for (const json_node *each = object + 1; each < member; each += each->span)
        if (each->name_mark == member->name_mark &&
            slice_equal(json_raw_name(document, each), json_raw_name(document, member)))
            return true;
    return false;
}

NEVER_INLINE bool json_check_names(slice text, const json_node *object, json_name_sorter *sorter,
                                   fault *fault)
{
    const json_document document = {text};
    const json_node *end = object + object->span;
    size_t count = 0;
    uint64_t seen = 0;
    for (const json_node *member = object + 1; member < end; member += member->span) {
        if (count++ == FEW_MEMBERS || member->flags & JSON_NAME_ESCAPED)
            return check_by_sorting(&document, object, sorter, fault);
        uint64_t bit = (uint64_t)1 << member->name_mark % 64;
        if ((seen & bit) && repeats_a_name(&document, object, member))
            return refuse(object, fault);
        seen |= bit;
    }
    return true;
}
