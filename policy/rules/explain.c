/* Says, for each portion of a message, where it is and why it is protected. */
#include "rules/selection.h"

/* The value of the body that was located last, and the values around it, outermost first. Portions come in
 * order, so each search goes on from there. */
typedef struct {
    const json_node *node;
    size_t index;
} step;

typedef struct {
    selection selection;
    buffer *out;
    step *trail;
    size_t depth, trail_capacity;
    view parameter; /* likewise, the name of the last parameter */
    size_t parameter_end;
} explainer;

static void append_text(buffer *out, const char *name, slice text)
{
    buffer_format(out, ",\"%s\":", name);
    json_append_string(out, text);
}

static void append_token(explainer *explain, buffer *pointer, const json_node *parent, step child)
{
    buffer_append_byte(pointer, '/');
    if (parent->type == JSON_ARRAY) {
        buffer_append_number(pointer, child.index);
        return;
    }
    value body = {FIELD_BODY, .view.text = explain->selection.content->json.text};
    slice name = selection_name(&explain->selection, &body, parent, child.node).view.text;
    json_append_token(pointer, name);
}

static void append_pointer(explainer *explain, const portion *portion)
{
    const json_document *body = &explain->selection.content->json;
    const json_node *sought = portion_find_node(body, portion);
    buffer pointer = buffer_in(explain->selection.arena);
    const json_node *parent = body->nodes;
    for (size_t depth = 0; parent != sought; depth++) {
        step *trail = selection_reserve(&explain->selection, explain->trail, depth, &explain->trail_capacity,
                                        sizeof(step));
        if (!trail)
            return;
        explain->trail = trail;
        if (depth >= explain->depth || trail[depth].node <= parent) {
            trail[depth] = (step){parent + 1, 0};
            explain->depth = depth + 1;
        }
        while (trail[depth].node + trail[depth].node->span <= sought)
            trail[depth] = (step){trail[depth].node + trail[depth].node->span, trail[depth].index + 1};
        append_token(explain, &pointer, parent, trail[depth]);
        parent = trail[depth].node;
    }
    explain->selection.failed |= pointer.failed;
    append_text(explain->out, "pointer", buffer_slice(&pointer));
}

static void append_parameter(explainer *explain, const portion *portion)
{
    view text;
    while (explain->parameter_end <= portion->from)
        if (!selection_next_parameter(&explain->selection, &explain->parameter_end, &explain->parameter,
                                      &text))
            return;
    if (portion->to < explain->parameter_end)
        append_text(explain->out, "name", explain->parameter.text);
}

static void append_place(explainer *explain, const portion *portion)
{
    static const char *const FIELDS[] = {"authority", "path", "query", "header", "body", "part", "part-id"};
    const selection *selection = &explain->selection;
    buffer *out = explain->out;
    buffer_format(out, "\"field\":\"%s\"", FIELDS[portion->field]);
    if (portion->field == FIELD_BODY) {
        append_pointer(explain, portion);
    } else if (portion->field == FIELD_QUERY) {
        append_parameter(explain, portion);
    } else if (portion->field >= FIELD_HEADER) {
        append_text(out, "name",
                    portion->field == FIELD_HEADER ? selection->subject->headers[portion->index].name
                                                   : selection->content->parts[portion->index].id);
        buffer_format(out, ",\"index\":%u", portion->index);
    }
    buffer_format(out, ",\"from\":%u,\"to\":%u", portion->from, portion->to);
    slice field = selection_field(selection, portion->field, portion->index);
    append_text(out, "text", slice_range(field, portion->from, portion->to));
}

static void append_cause(buffer *out, const mark *mark)
{
    static const char *const CAUSES[] = {"rule", "failed rule", "default", "repeated secret"};
    append_text(out, "cause", slice_of(CAUSES[mark->cause]));
    if (mark->policy)
        append_text(out, "policy", slice_of(mark->policy->id));
    if (mark->rule)
        buffer_format(out, ",\"rule\":%u,\"line\":%u", mark->rule->number, mark->rule->line);
    if (mark->rule && mark->rule->type)
        append_text(out, "type", slice_of(mark->rule->type));
}

static void append_portion(explainer *explain, const portion *portion, const mark *const *marks, size_t count)
{
    static const char *const PROTECTIONS[] = {"modifiable", "integrity", "encrypt"};
    buffer *out = explain->out;
    buffer_append_byte(out, '{');
    append_place(explain, portion);
    append_text(out, "protection", slice_of(PROTECTIONS[portion->protection]));
    if (count)
        append_cause(out, marks[0]);
    buffer_append(out, SLICE(",\"also\":["));
    for (size_t i = 1; i < count; i++) {
        buffer_format(out, "%s{\"from\":%u,\"to\":%u", i > 1 ? "," : "", marks[i]->portion.from,
                      marks[i]->portion.to);
        append_cause(out, marks[i]);
        buffer_append_byte(out, '}');
    }
    buffer_append(out, SLICE("]}"));
}

enum {
    MAXIMUM_CAUSES = 8
};

/* The marks behind one portion, the most telling first. */
typedef struct {
    const mark *marks[MAXIMUM_CAUSES];
    size_t count;
} causes;

/* An operator who asks wants to hear of their own rule before one of `builtin`. */
static unsigned rank(const mark *mark)
{
    return 2 * mark->cause + (mark->policy && strcmp(mark->policy->id, "builtin") == 0);
}

static void add_cause(causes *list, const mark *added)
{
    for (size_t i = 0; i < list->count; i++) {
        const mark *known = list->marks[i];
        /* A secret is always found where it came from, which is no news. */
        if (added->cause == CAUSE_SECRET ||
            (known->policy == added->policy && known->rule == added->rule && known->cause == added->cause))
            return;
    }
    if (list->count == MAXIMUM_CAUSES)
        return;
    size_t at = list->count++;
    for (; at > 0 && rank(list->marks[at - 1]) > rank(added); at--)
        list->marks[at] = list->marks[at - 1];
    list->marks[at] = added;
}

static void find_causes(const selection *selection, const portion_list *portions, causes *out)
{
    for (size_t i = 0; i < selection->mark_count; i++) {
        const mark *each = &selection->marks[i];
        if (each->portion.protection != PROTECT_ENCRYPT && each->policy->learned)
            continue;
        portion extent = mark_extent(each);
        const portion *hit = portions_find_overlap(portions, &extent);
        for (; hit && hit < portions->items + portions->count && portion_overlaps(hit, &extent); hit++)
            if (hit->protection == extent.protection)
                add_cause(&out[hit - portions->items], each);
    }
}

bool policy_explain(const policy_query *query, const message *subject, const content *content,
                    secret_list *secrets, buffer *out, fault *fault)
{
    explainer explain = {{.query = query, .subject = subject, .content = content, .arena = out->arena}, out};
    portion_list portions;
    if (!selection_run(&explain.selection, secrets, &portions, fault))
        return false;
    causes *reasons = ARENA_ARRAY(out->arena, causes, portions.count + 1);
    if (!reasons)
        return FAIL_MEMORY(fault);
    find_causes(&explain.selection, &portions, reasons);
    buffer_append(out, SLICE("{\"portions\":["));
    for (size_t i = 0; i < portions.count; i++) {
        if (i)
            buffer_append_byte(out, ',');
        append_portion(&explain, &portions.items[i], reasons[i].marks, reasons[i].count);
    }
    buffer_append_byte(out, ']');
    if (content->kind == CONTENT_OPAQUE)
        buffer_append(out, SLICE(",\"opaque_body\":true"));
    buffer_append_byte(out, '}');
    return (!explain.selection.failed && !out->failed) || FAIL_MEMORY(fault);
}
