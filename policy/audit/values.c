#include "audit/internal.h"
#include "message/uri.h"

typedef struct {
    const audit *audit;
    arena *arena;
    value_visitor *visit;
    void *context;
} walker;

static void rename_value(const walker *walk, audit_value *value, slice name)
{
    const char *class = type_table_find_name(walk->audit->types, name, true);
    value->name = name;
    value->is_inherited = !class;
    value->class = class ? class : value->class;
}

static view decoded_json(const walker *walk, const view *holder, size_t from, size_t to)
{
    view text = view_range(holder, from, to);
    return !view_has_escapes(text.text) || view_decode_json(&text, walk->arena) ? text : (view){0};
}

static void visit_text(const walker *walk, audit_value value)
{
    if (!view_has_escapes(value.view.text) || view_decode_all(&value.view, "", walk->arena))
        walk->visit(walk->context, &value);
}

static void visit_name(const walker *walk, audit_value value, view name)
{
    value.view = name;
    value.is_name = true;
    value.class = NULL;
    value.name = (slice){0};
    visit_text(walk, value);
}

/* A patch, or a pair such as {"type": "IMSI", "value": ...}, names its value in another member. */
static void rename_by_sibling(const walker *walk, const json_document *document, const json_node *object,
                              audit_value *value)
{
    static const slice LABELS[] = {SLICE_INIT("path"), SLICE_INIT("name"), SLICE_INIT("key"),
                                   SLICE_INIT("type")};
    if (!slice_equal(value->name, SLICE("value")) && !slice_equal(value->name, SLICE("newValue")) &&
        !slice_equal(value->name, SLICE("origValue")))
        return;
    for (size_t i = 0; i < COUNT_OF(LABELS) && !value->class; i++) {
        slice label;
        if (!json_read_string(document, json_member(document, object, LABELS[i]), walk->arena, &label))
            continue;
        while (label.size && strchr("0123456789/-", label.data[label.size - 1]))
            label.size--;
        rename_value(walk, value, label);
    }
}

/* The view of `value` is the whole document. */
static void visit_node(const walker *walk, const json_document *document, const json_node *node,
                       audit_value value)
{
    if (node->type == JSON_STRING || node->type == JSON_NUMBER) {
        uint32_t quote = node->type == JSON_STRING;
        value.view = decoded_json(walk, &value.view, node->from + quote, node->to - quote);
        visit_text(walk, value);
        return;
    }
    JSON_FOR_EACH(child, node) {
        audit_value inner = value;
        trail step = {.outer = value.trail};
        inner.trail = &step;
        if (node->type == JSON_OBJECT) {
            view name = decoded_json(walk, &value.view, child->name_from, child->name_to);
            step.name = name.text;
            visit_name(walk, value, name);
            /* Under `supis` may stand each subscriber's data, which is no identifier. */
            if (inner.class == CLASS_NONSENSITIVE || (inner.class == CLASS_UEID && child->type >= JSON_ARRAY))
                inner.class = NULL;
            rename_value(walk, &inner, name.text);
            rename_by_sibling(walk, document, node, &inner);
        }
        visit_node(walk, document, child, inner);
    }
}

static bool visit_if_json(const walker *walk, audit_value value)
{
    slice text = slice_trim(value.view.text);
    json_document document;
    fault ignored;
    if (!text.size || (text.data[0] != '{' && text.data[0] != '[') ||
        !json_scan(value.view.text, JSON_DEFAULT_LIMITS, walk->arena, &document, &ignored))
        return false;
    visit_node(walk, &document, document.nodes, value);
    return true;
}

static void visit_named(const walker *walk, audit_value value)
{
    rename_value(walk, &value, value.holder);
    if (!visit_if_json(walk, value) && view_decode_percent(&value.view, "", walk->arena) &&
        !visit_if_json(walk, value))
        visit_text(walk, value);
}

static void visit_query(const walker *walk, slice query)
{
    for (slice rest = query; rest.size;) {
        slice pair = slice_cut(&rest, '&');
        size_t start = (size_t)(pair.data - query.data);
        size_t end = start + pair.size;
        view name = view_of(query, start, start + slice_cut(&pair, '=').size);
        audit_value value = {FIELD_QUERY, .view = view_of(query, end - pair.size, end)};
        visit_name(walk, value, name);
        if (!view_decode_percent(&name, "", walk->arena))
            return;
        value.holder = name.text;
        visit_named(walk, value);
    }
}

static void visit_body(const walker *walk, const content *content)
{
    if (content->json.count)
        visit_node(walk, &content->json, content->json.nodes,
                   (audit_value){FIELD_BODY, .view.text = content->json.text});
    if (content->kind == CONTENT_OPAQUE)
        visit_text(walk, (audit_value){FIELD_BODY, .view.text = content->bytes, .is_opaque = true});
    for (uint32_t i = 0; i < content->part_count; i++) {
        const content_part *part = &content->parts[i];
        visit_text(walk, (audit_value){FIELD_PART_ID, i, .view.text = part->id, .is_name = true});
        audit_value data = {FIELD_PART, i, .view.text = part->data, .holder = part->id};
        if (i != content->json_part && !visit_if_json(walk, data))
            walk->visit(walk->context, &data);
    }
}

void values_visit(const audit *audit, const message *subject, const content *content, arena *scratch,
                  value_visitor *visit, void *context)
{
    walker walk = {audit, scratch, visit, context};
    if (!subject->status) {
        visit_text(&walk, (audit_value){FIELD_AUTHORITY, .view.text = subject->authority});
        visit_text(&walk, (audit_value){FIELD_PATH, .view.text = subject->path});
        visit_query(&walk, subject->query);
    }
    for (uint32_t i = 0; i < subject->header_count; i++) {
        const header *each = &subject->headers[i];
        visit_name(&walk, (audit_value){FIELD_HEADER, i, .is_unprotectable = true}, (view){each->name});
        visit_named(&walk, (audit_value){FIELD_HEADER, i, .view.text = each->value, .holder = each->name});
    }
    visit_body(&walk, content);
}
