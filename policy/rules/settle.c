/* Turns marks into portions: defaults fill what their policy left unmarked, and the strongest mark wins. */
#include "rules/selection.h"

static void append(selection *selection, portion_list *list, portion added)
{
    portion *items = selection_reserve(selection, list->items, list->count, &list->capacity, sizeof(portion));
    if (!items)
        return;
    list->items = items;
    items[list->count++] = added;
}

/* Adds to `out` the pieces of `whole` that `taken` does not overlap. */
static void subtract_text(selection *selection, portion whole, const portion_list *taken, portion_list *out)
{
    portion rest = whole;
    const portion *each = portions_find_overlap(taken, &whole);
    for (; each && each < taken->items + taken->count && portion_overlaps(each, &whole); each++) {
        rest.to = each->from;
        if (rest.from < rest.to)
            append(selection, out, rest);
        rest.from = each->to;
    }
    rest.to = whole.to;
    if (rest.from < rest.to)
        append(selection, out, rest);
}

/* The same for any mark, in pieces that a portion may be: an array's elements, or the inside of a string. */
static void subtract(selection *selection, portion whole, const json_node *node, const portion_list *taken,
                     portion_list *out)
{
    if (!portions_find_overlap(taken, &whole)) {
        append(selection, out, whole);
    } else if (!node) {
        subtract_text(selection, whole, taken, out);
    } else if (node->type == JSON_STRING) {
        subtract_text(selection, (portion){FIELD_BODY, whole.protection, 0, node->from + 1, node->to - 1},
                      taken, out);
    } else {
        JSON_FOR_EACH(child, node)
            subtract(selection, (portion){FIELD_BODY, whole.protection, 0, child->from, child->to}, child,
                     taken, out);
    }
}

static void mark_uri(selection *selection, mark why)
{
    const message *request = selection->subject;
    view path = view_of(request->path, selection->query->prefix_size, request->path.size);
    selection_mark_value(selection, &(value){FIELD_AUTHORITY, .view.text = request->authority}, why);
    selection_mark_value(selection, &(value){FIELD_PATH, .view = path}, why);
    view name;
    view text;
    for (size_t at = 0; selection_next_parameter(selection, &at, &name, &text);) {
        bool is_bare = text.base == name.base + name.text.size;
        selection_mark_value(selection, &(value){FIELD_QUERY, .view = is_bare ? name : text}, why);
    }
}

/* Every value of the message. The names of parameters, headers and members are not values. */
static void mark_everything(selection *selection, mark why)
{
    const message *subject = selection->subject;
    const content *content = selection->content;
    if (subject->status == 0)
        mark_uri(selection, why);
    for (uint32_t i = 0; i < subject->header_count; i++)
        selection_mark_value(selection, &(value){FIELD_HEADER, i, .view.text = subject->headers[i].value},
                             why);
    if (content->json.count)
        selection_mark_node(selection, content->json.nodes, why);
    for (uint32_t i = 0; i < content->part_count; i++)
        if (selection_is_binary_part(selection, i))
            selection_mark_value(selection, &(value){FIELD_PART, i, .view.text = content->parts[i].data},
                                 why);
}

static void apply_default(selection *selection, policy *policy)
{
    portion_list readable = {0};
    bool in_doubt = policy->learned ? selection->doubts_learned : selection->doubts_ours;
    for (size_t i = 0; i < selection->mark_count && !in_doubt; i++) {
        portion marked = selection->marks[i].portion;
        if (selection->marks[i].policy != policy || marked.protection == PROTECT_ENCRYPT)
            continue;
        marked.protection = PROTECT_INTEGRITY;
        append(selection, &readable, marked);
    }
    portions_normalise(&readable);

    mark why = {.portion.protection = PROTECT_ENCRYPT, .cause = CAUSE_DEFAULT, .policy = policy};
    size_t first = selection->mark_count;
    mark_everything(selection, why);
    portion_list hidden = {0};
    for (size_t i = first; i < selection->mark_count; i++)
        subtract(selection, selection->marks[i].portion, selection->marks[i].node, &readable, &hidden);
    selection->mark_count = first;
    for (size_t i = 0; i < hidden.count; i++) {
        why.portion = hidden.items[i];
        why.node = portion_whole_node(&selection->content->json, &why.portion);
        selection_add_mark(selection, &why);
    }
}

void selection_apply_defaults(selection *selection)
{
    for (size_t i = 0; i < selection->scope_count; i++)
        for (size_t j = 0; j < selection->scopes[i]->default_count; j++)
            apply_default(selection, selection->scopes[i]->defaults[j]);
}

void selection_settle_encrypted(selection *selection, size_t first, portion_list *out)
{
    for (size_t i = first; i < selection->mark_count; i++)
        if (selection->marks[i].portion.protection == PROTECT_ENCRYPT)
            append(selection, out, mark_extent(&selection->marks[i]));
    if (first < selection->mark_count)
        portions_normalise(out);
}

/* The marks of our own policies that give this protection. A learned policy has no say in what may change. */
static portion_list gather(selection *selection, protection protection)
{
    portion_list list = {0};
    for (size_t i = 0; i < selection->mark_count; i++) {
        const mark *each = &selection->marks[i];
        if (each->portion.protection == protection && !each->policy->learned)
            append(selection, &list, each->portion);
    }
    return list;
}

void selection_settle_modifiable(selection *selection, portion_list *out)
{
    portion_list modifiable = gather(selection, PROTECT_MODIFIABLE);
    if (modifiable.count == 0 || selection->doubts_ours)
        return;
    portions_normalise(&modifiable);
    portion_list stronger = gather(selection, PROTECT_INTEGRITY);
    for (size_t i = 0; i < out->count; i++) {
        portion encrypted = out->items[i];
        encrypted.protection = PROTECT_INTEGRITY;
        append(selection, &stronger, encrypted);
    }
    portions_normalise(&stronger);
    for (size_t i = 0; i < modifiable.count; i++) {
        const portion *each = &modifiable.items[i];
        subtract(selection, *each, portion_whole_node(&selection->content->json, each), &stronger, out);
    }
    portions_normalise(out);
}
