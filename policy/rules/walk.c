/* Follows every pointer at once, in one pass over a JSON document. */
#include "rules/selection.h"

enum {
    LOOKOUTS = 8,
    HORIZON = 64
};

typedef struct {
    selection *selection;
    const value *holder;
    /* For the first few groups of searches that the walk meets. */
    const rule_group *watched[LOOKOUTS];
    sieve_lookout lookouts[LOOKOUTS];
    const portion *hidden, *hidden_end; /* of the query's, those that the walk has not passed */
} walker;

value selection_body(const selection *selection)
{
    slice text = selection->content->json.text;
    return (value){.field = FIELD_BODY,
                   .view.text = text,
                   .is_plain = selection->content->is_plain || !view_has_escapes(text)};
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
static inline void push(selection *selection, const place *added, size_t level)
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

static void select_whole(walker *walk, const rule *rule, const json_node *node)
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

/* False if no search of the group can match the bytes [from, to) of the document. */
static inline bool may_match(walker *walk, const rule_group *group, size_t from, size_t to)
{
    slice text = walk->holder->view.text;
    if (!walk->holder->is_plain && view_has_escapes(slice_range(text, from, to)))
        return true;
    for (size_t i = 0; i < LOOKOUTS; i++) {
        if (!walk->watched[i])
            walk->watched[i] = group;
        if (walk->watched[i] == group)
            return sieve_may_match(&group->searches, text, from, to, &walk->lookouts[i]);
    }
    return true;
}

static inline void apply(walker *walk, const place *place, const json_node *node)
{
    const rule_group *group = place->rules;
    if (!group)
        return;
    for (const rule_link *each = group->whole; each; each = each->next)
        if (selection_rule_applies(walk->selection, each->rule, walk->holder))
            select_whole(walk, each->rule, node);
    if (place->is_deep && node->type < JSON_ARRAY &&
        (group->cuts || may_match(walk, group, node->from, node->to))) {
        value scalar = selection_scalar(walk->selection, walk->holder, node);
        selection_apply_selectors(walk->selection, group, &scalar);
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
    slice name = {digits + at, sizeof(digits) - at};
    return place_find_child(parent, name, json_name_mark(name));
}

/* Searches a member's name, and adds the places that it leads to from those in [level, end). */
static void enter_member(walker *walk, const json_node *object, const json_node *member, size_t level,
                         size_t end)
{
    selection *selection = walk->selection;
    slice name = {walk->holder->view.text.data + member->name_from, member->name_to - member->name_from};
    uint16_t name_mark = member->name_mark;
    if (member->flags & JSON_NAME_ESCAPED) {
        name = selection_name(selection, walk->holder, object, member).view.text;
        name_mark = json_name_mark(name);
    }
    for (size_t i = level; i < end; i++) {
        const place *place = selection->places[i];
        if (place->is_deep && place->rules &&
            may_match(walk, place->rules, member->name_from, member->name_to)) {
            value searched = selection_name(selection, walk->holder, object, member);
            selection_apply_selectors(selection, place->rules, &searched);
        }
        push(selection, place_find_child(place, name, name_mark), end);
    }
}

/* Up to which offset the searches under a `**` find nothing, as far as the walk has looked ahead. */
static size_t quiet_extent(const walker *walk, const place *deep)
{
    const rule_group *group = deep->rules;
    if (!walk->holder->is_plain || !deep->is_deep || deep->any || deep->deep || deep->has_indexes)
        return 0;
    if (!group)
        return SIZE_MAX;
    for (size_t i = 0; i < LOOKOUTS && !group->whole && !group->cuts; i++)
        if (walk->watched[i] == group)
            return sieve_quiet_extent(&walk->lookouts[i]);
    return 0;
}

/* The first node in [from, end) that can matter to the `**` place at `at`. Most bodies have few. */
static inline const json_node *pass_quiet_nodes(const walker *walk, size_t at, const json_node *from,
                                                const json_node *end)
{
    const place *deep = walk->selection->places[at];
    size_t quiet = quiet_extent(walk, deep);
    const name_sketch sketch = deep->sketch;
    for (; from < end; from++)
        if ((from->to >= quiet && (from->span == 1 || from->from >= quiet)) ||
            sketch_may_have(sketch, from->name_mark))
            break;
    return from;
}

/* The first child in [from, end) whose own name or index may lead on from `parent`. */
static inline const json_node *pass_other_children(const place *parent, const json_node *from,
                                                   const json_node *end)
{
    const name_sketch sketch = parent->sketch;
    while (from < end && !parent->has_indexes && !sketch_may_have(sketch, from->name_mark))
        from += from->span;
    return from < end ? from : end;
}

/* Where to stop looking ahead. Of several places, one that finds nothing would else look through all the
 * nodes again for each that another finds. */
static inline const json_node *horizon(const json_node *from, const json_node *end, size_t places)
{
    return places > 1 && end - from > HORIZON ? from + HORIZON : end;
}

static inline bool is_hidden(walker *walk, const json_node *node)
{
    while (walk->hidden != walk->hidden_end &&
           (walk->hidden->field < FIELD_BODY ||
            (walk->hidden->field == FIELD_BODY && walk->hidden->to < node->to)))
        walk->hidden++;
    return walk->hidden != walk->hidden_end && walk->hidden->field == FIELD_BODY &&
           walk->hidden->from <= node->from;
}

/* The places from `level` up are those that `node` is at. No node before `notable` matters to them. */
static void visit(walker *walk, const json_node *node, size_t level, const json_node *notable)
{
    selection *selection = walk->selection;
    size_t own_end = selection->place_count;
    for (size_t i = level; i < own_end; i++)
        apply(walk, selection->places[i], node);
    if (node->span == 1)
        return;

    /* The wildcards take every child to the same places. */
    for (size_t i = level; i < own_end; i++) {
        const place *place = selection->places[i];
        push(selection, place->is_deep ? place : NULL, own_end);
        push(selection, place->any, own_end);
    }
    size_t shared_end = selection->place_count;
    size_t index = 0;
    const json_node *named = node; /* no child before it leads on from a place that is no `**` */
    JSON_FOR_EACH(child, node) {
        const json_node *end = node + node->span;
        if (notable < child) {
            notable = horizon(child, end, shared_end - own_end);
            for (size_t i = own_end; i < shared_end; i++)
                notable = pass_quiet_nodes(walk, i, child, notable);
        }
        if (named < child) {
            named = walk->holder->is_plain ? horizon(child, end, own_end - level) : child;
            for (size_t i = level; i < own_end; i++)
                if (!selection->places[i]->is_deep)
                    named = pass_other_children(selection->places[i], child, named);
        }
        for (; child < named && notable >= child + child->span; index++)
            child += child->span;
        if (child == end)
            return;
        selection->place_count = shared_end;
        if (node->type == JSON_OBJECT)
            enter_member(walk, node, child, level, own_end);
        for (size_t i = level; node->type == JSON_ARRAY && i < own_end; i++)
            if (selection->places[i]->has_indexes)
                push(selection, find_element(selection->places[i], index), own_end);
        index++;
        if (is_hidden(walk, child))
            continue;
        if (child->span == 1) {
            for (size_t i = own_end; i < selection->place_count; i++)
                apply(walk, selection->places[i], child);
        } else if (selection->place_count > own_end && !selection->failed) {
            visit(walk, child, own_end, selection->place_count == shared_end ? notable : child);
        }
    }
}

void selection_walk(selection *selection, const json_document *document, const value *holder)
{
    walker walk = {.selection = selection, .holder = holder};
    const portion_list *hidden = selection->query->hidden;
    if (hidden && hidden->count && holder->field == FIELD_BODY) {
        walk.hidden = hidden->items;
        walk.hidden_end = hidden->items + hidden->count;
    }
    visit(&walk, document->nodes, 0, document->nodes);
}
