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
static bool check_by_sorting(const json_document *document, const json_node *object, json_name_sorter *sorter,
                             fault *fault)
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

bool json_check_names(const json_document *document, const json_node *object, json_name_sorter *sorter,
                      fault *fault)
{
    slice earlier[FEW_MEMBERS];
    size_t count = 0;
    uint64_t seen = 0;
    JSON_FOR_EACH(member, object) {
        if (count == FEW_MEMBERS || member->flags & JSON_NAME_ESCAPED)
            return check_by_sorting(document, object, sorter, fault);
        slice name = json_raw_name(document, member);
        /* Most names differ from all before them in this one bit. An empty name is read as its quotes. */
        size_t mix = name.size * 11 + (size_t)(uint8_t)name.data[0] * 5 +
                     (uint8_t)document->text.data[member->name_to - 1];
        uint64_t mark = (uint64_t)1 << (mix & 63);
        for (size_t i = 0; (seen & mark) && i < count; i++)
            if (slice_equal(earlier[i], name))
                return refuse(object, fault);
        seen |= mark;
        earlier[count++] = name;
    }
    return true;
}
