#include "rules/selection.h"

void selection_add_mark(selection *selection, const mark *added)
{
    mark *marks = selection_reserve(selection, selection->marks, selection->mark_count,
                                    &selection->mark_capacity, sizeof(mark));
    if (!marks)
        return;
    selection->marks = marks;
    marks[selection->mark_count++] = *added;
}

static bool continues_character(slice text, size_t at)
{
    return at < text.size && (text.data[at] & 0xc0) == 0x80;
}

/* A character has at most three bytes after its first, which bounds the search in text that is not UTF-8. */
static void widen_to_characters(slice text, size_t *from, size_t *to)
{
    for (int i = 0; i < 3 && *from > 0 && continues_character(text, *from); i++)
        --*from;
    for (int i = 0; i < 3 && continues_character(text, *to); i++)
        ++*to;
}

static void mark_leaf(selection *selection, const json_node *node, mark why)
{
    why.portion = (portion){FIELD_BODY, why.portion.protection, 0, node->from, node->to};
    why.node = node;
    selection_add_mark(selection, &why);
}

void selection_mark_range(selection *selection, const value *value, const view *view, size_t from, size_t to,
                          mark why)
{
    if (to > view->text.size)
        to = view->text.size;
    /* Names are always readable unless they are secret, and never modifiable. */
    if (from >= to || (value->node && value->is_name && why.portion.protection != PROTECT_ENCRYPT))
        return;
    if (value->field != FIELD_PART)
        widen_to_characters(view->text, &from, &to);
    if (value->node && !value->is_name && (value->is_number || to - from == view->text.size)) {
        mark_leaf(selection, value->node, why);
        return;
    }
    why.portion = (portion){value->field, why.portion.protection, value->index, view_offset(view, from),
                            view_end_offset(view, to)};
    why.node = value->is_name ? value->node : NULL;
    selection_add_mark(selection, &why);
}

void selection_mark_value(selection *selection, const value *value, mark why)
{
    if (value->view.text.size) {
        selection_mark_range(selection, value, &value->view, 0, value->view.text.size, why);
    } else if (value->field == FIELD_HEADER || value->field == FIELD_PART) {
        why.portion = (portion){value->field, why.portion.protection, value->index, 0, 0};
        if (selection_field(selection, value->field, value->index).size == 0)
            selection_add_mark(selection, &why);
    }
}

void selection_mark_node(selection *selection, const json_node *node, mark why)
{
    for (const json_node *each = node; each < node + node->span;) {
        bool is_leaf = each->span == 1 || (each->type == JSON_ARRAY && !(each->flags & JSON_NESTED));
        if (is_leaf)
            mark_leaf(selection, each, why);
        each += is_leaf ? each->span : 1;
    }
}

portion mark_extent(const mark *mark)
{
    portion extent = mark->portion;
    if (mark->node) {
        extent.from = mark->node->from;
        extent.to = mark->node->to;
    }
    return extent;
}
