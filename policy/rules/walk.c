/* Follows every pointer at once, in one pass over a JSON document. */
#include "rules/selection.h"

typedef struct {
    selection *selection;
    const value *holder;
} walker;

value selection_body(const selection *selection)
{
    slice text = selection->content->json.text;
    return (value){.field = FIELD_BODY, .view.text = text, .is_plain = !view_has_escapes(text)};
}

static value piece(selection *selection, const value *holder, const json_node *node, size_t from, size_t to,
                   bool escaped)
{
    value made = {.field = holder->field,
                  .index = holder->index,
                  .view = view_range(&holder->view, from, to),
                  .is_plain = holder->is_plain,
                  .node = holder->field == FIELD_BODY ? node : NULL};
    if (escaped && !view_decode_json(&made.view, selection->arena))
        selection->failed = true;
    return made;
}

value selection_scalar(selection *selection, const value *holder, const json_node *node)
{
    uint32_t quote = node->type == JSON_STRING;
    value made =
        piece(selection, holder, node, node->from + quote, node->to - quote, node->flags & JSON_ESCAPED);
    made.is_number = !quote;
    return made;
}

value selection_name(selection *selection, const value *holder, const json_node *object,
                     const json_node *member)
{
    value made = piece(selection, holder, object, member->name_from, member->name_to,
                       member->flags & JSON_NAME_ESCAPED);
    made.is_name = true;
    return made;
}

/* Adds a place, and the `**` after it, to the level that starts at `level`. */
static void push(selection *selection, const place *added, size_t level)
{
    for (; added; added = added->deep) {
        /* Only `**` can be reached in two ways. */
        for (size_t i = level; added->is_deep && i < selection->place_count; i++)
            if (selection->places[i] == added)
                return;
        const place **places = selection_reserve(selection, selection->places, selection->place_count,
                                                 &selection->place_capacity, sizeof(const place *));
        if (!places)
            return;
        selection->places = places;
        places[selection->place_count++] = added;
    }
}

void selection_push_root(selection *selection, const place *root)
{
    push(selection, root, selection->place_count);
}

static void select_whole(const walker *walk, const rule *rule, const json_node *node)
{
    if (walk->holder->field == FIELD_BODY) {
        selection_mark_node(walk->selection, node, mark_by_rule(rule));
        return;
    }
    for (const json_node *each = node; each < node + node->span; each++)
        if (each->type < JSON_ARRAY) {
            value scalar = selection_scalar(walk->selection, walk->holder, each);
            selection_mark_value(walk->selection, &scalar, mark_by_rule(rule));
        }
}

static void apply(const walker *walk, const place *place, const json_node *node)
{
    for (const rule_link *each = place->rules->whole; each; each = each->next)
        if (selection_rule_applies(walk->selection, each->rule, walk->holder))
            select_whole(walk, each->rule, node);
    if (place->is_deep && node->type < JSON_ARRAY) {
        value scalar = selection_scalar(walk->selection, walk->holder, node);
        selection_apply_selectors(walk->selection, place->rules, &scalar);
    }
}

static const place *find_element(const place *parent, size_t index)
{
    char digits[20];
    size_t at = sizeof(digits);
    do {
        digits[--at] = (char)('0' + index % 10);
        index /= 10;
    } while (index);
    return table_get(&parent->children, (slice){digits + at, sizeof(digits) - at});
}

/* The places from `level` up are those that `node` is at. */
static void visit(const walker *walk, const json_node *node, size_t level)
{
    selection *selection = walk->selection;
    size_t end = selection->place_count;
    for (size_t i = level; i < end; i++)
        if (selection->places[i]->rules)
            apply(walk, selection->places[i], node);

    bool is_object = node->type == JSON_OBJECT;
    size_t index = 0;
    JSON_FOR_EACH(child, node) {
        value name = is_object ? selection_name(selection, walk->holder, node, child) : (value){0};
        for (size_t i = level; i < end; i++) {
            const place *place = selection->places[i];
            if (place->is_deep)
                push(selection, place, end);
            if (place->is_deep && place->rules && is_object)
                selection_apply_selectors(selection, place->rules, &name);
            push(selection, place->any, end);
            if (is_object)
                push(selection, table_get(&place->children, name.view.text), end);
            else if (place->has_indexes)
                push(selection, find_element(place, index), end);
        }
        if (selection->place_count > end && !selection->failed)
            visit(walk, child, end);
        selection->place_count = end;
        index++;
    }
}

void selection_walk(selection *selection, const json_document *document, const value *holder)
{
    visit(&(walker){selection, holder}, document->nodes, 0);
}
