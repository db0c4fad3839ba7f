#include <stdlib.h>

#include "rules/selection.h"

enum {
    FEW_PORTIONS = 32
};

static uint64_t field_key(const portion *portion)
{
    return (uint64_t)portion->field << 32 | portion->index;
}

int portion_compare(const portion *a, const portion *b)
{
    if (field_key(a) != field_key(b))
        return field_key(a) < field_key(b) ? -1 : 1;
    return (a->from > b->from) - (a->from < b->from);
}

static int compare_untyped(const void *a, const void *b)
{
    return portion_compare(a, b);
}

static void sort(portion *items, size_t count)
{
    if (count > FEW_PORTIONS) {
        qsort(items, count, sizeof(*items), compare_untyped);
        return;
    }
    /* Marks come nearly in order, and qsort would cost more than finding them did. */
    for (size_t i = 1; i < count; i++) {
        portion moved = items[i];
        size_t at = i;
        for (; at > 0 && portion_compare(&items[at - 1], &moved) > 0; at--)
            items[at] = items[at - 1];
        items[at] = moved;
    }
}

void portions_normalise(portion_list *list)
{
    sort(list->items, list->count);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const portion *next = &list->items[i];
        portion *last = kept ? &list->items[kept - 1] : NULL;
        if (!last || field_key(last) != field_key(next) || last->protection != next->protection ||
            last->to < next->from)
            list->items[kept++] = *next;
        else if (next->to > last->to)
            last->to = next->to;
    }
    list->count = kept;
}

/* An empty portion stands for the whole of an empty field. */
bool portion_overlaps(const portion *a, const portion *b)
{
    return field_key(a) == field_key(b) && (a->from == b->from || (a->from < b->to && b->from < a->to));
}

const portion *portions_find_overlap(const portion_list *list, const portion *sought)
{
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (portion_compare(&list->items[middle], sought) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (size_t i = low ? low - 1 : 0; i <= low && i < list->count; i++)
        if (portion_overlaps(&list->items[i], sought))
            return &list->items[i];
    return NULL;
}

static bool is_covered(const portion *wanted, const portion_list *encrypted)
{
    uint32_t reached = wanted->from;
    const portion *each = portions_find_overlap(encrypted, wanted);
    for (; each && each < encrypted->items + encrypted->count && reached < wanted->to; each++) {
        if (!portion_overlaps(each, wanted) || each->from > reached || each->protection != PROTECT_ENCRYPT)
            break;
        reached = each->to;
    }
    return reached >= wanted->to;
}

const portion *portions_find_exposed(const portion_list *wanted, const portion_list *encrypted)
{
    for (size_t i = 0; i < wanted->count; i++)
        if (wanted->items[i].protection == PROTECT_ENCRYPT && !is_covered(&wanted->items[i], encrypted))
            return &wanted->items[i];
    return NULL;
}

const json_node *portion_find_node(const json_document *body, const portion *portion)
{
    size_t low = 0;
    size_t high = body->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (body->nodes[middle].from <= portion->from)
            low = middle;
        else
            high = middle;
    }
    return &body->nodes[low];
}

const json_node *portion_whole_node(const json_document *body, const portion *portion)
{
    if (portion->field != FIELD_BODY || body->count == 0)
        return NULL;
    const json_node *node = portion_find_node(body, portion);
    return node->from == portion->from && node->to == portion->to ? node : NULL;
}
