#include "prins/permission.h"

#include "prins/run.h"

/* The fixed remainder of a message is written as text in which a NUL opens a mark. */
typedef struct {
    const prins_opened *opened;
    portion_list modifiable;
    buffer out;
} remainder_writer;

typedef struct {
    slice text;
    portion_run modifiable, encrypted;
} field_view;

static field_view view_field(const remainder_writer *writer, field_kind field, size_t index, slice text)
{
    return (field_view){text, run_of(&writer->modifiable, field, index),
                        run_of(&writer->opened->encrypted, field, index)};
}

static void mark(buffer *out, char kind)
{
    buffer_append(out, (slice){(char[]){'\0', kind}, 2});
}

static void write_fixed(buffer *out, slice bytes)
{
    for (size_t at; (at = slice_find_byte(bytes, '\0')) != SLICE_NOT_FOUND;
         bytes = slice_from(bytes, at + 1)) {
        buffer_append(out, slice_range(bytes, 0, at));
        mark(out, '0');
    }
    buffer_append(out, bytes);
}

static void write_item(buffer *out, slice bytes)
{
    write_fixed(out, bytes);
    mark(out, ';');
}

/* Writes [from, to) of the field without what is modifiable, and with marks around what was encrypted. */
static void write_range(buffer *out, field_view *view, size_t from, size_t to)
{
    portion_run open = run_within(&view->modifiable, from, to);
    portion_run hidden = run_within(&view->encrypted, from, to);
    while (!run_is_empty(open) || !run_is_empty(hidden)) {
        bool is_hidden = run_is_empty(open) || (!run_is_empty(hidden) && hidden.next->from < open.next->from);
        const portion *next = is_hidden ? hidden.next++ : open.next++;
        size_t end = next->to < to ? next->to : to;
        write_fixed(out, slice_range(view->text, from, next->from));
        if (is_hidden) {
            mark(out, '<');
            write_fixed(out, slice_range(view->text, next->from > from ? next->from : from, end));
            mark(out, '>');
        }
        from = end;
    }
    write_item(out, slice_range(view->text, from, to));
}

static void write_field(remainder_writer *writer, field_kind field, size_t index, slice text)
{
    field_view view = view_field(writer, field, index, text);
    write_range(&writer->out, &view, 0, text.size);
}

/* A parameter whose whole value is modifiable may come and go. */
static void write_query(remainder_writer *writer, slice query)
{
    field_view view = view_field(writer, FIELD_QUERY, 0, query);
    for (size_t from = 0, to; query.size && from <= query.size; from = to + 1) {
        slice rest = slice_from(query, from);
        slice parameter = slice_cut(&rest, '&');
        to = from + parameter.size;
        size_t equals = slice_find_byte(parameter, '=');
        size_t value = equals == SLICE_NOT_FOUND ? from : from + equals + 1;
        bool is_open = run_covers(run_within(&view.modifiable, from, to), value, to);
        if (!is_open || !run_is_empty(run_within(&view.encrypted, from, to)))
            write_range(&writer->out, &view, from, to);
    }
}

/* False, with nothing written, if all of `node` is modifiable. */
static bool write_node(remainder_writer *writer, field_view *view, const json_node *node)
{
    buffer *out = &writer->out;
    size_t quote = node->type == JSON_STRING;
    run_within(&view->modifiable, node->from, node->from);
    run_within(&view->encrypted, node->from, node->from);
    if (run_covers(view->modifiable, node->from + quote, node->to - quote))
        return false;
    if (node->span == 1 || run_covers(view->encrypted, node->from, node->to)) {
        write_range(out, view, node->from, node->to);
        return true;
    }
    size_t start = out->size;
    size_t position = 0;
    bool any = false;
    mark(out, node->type == JSON_ARRAY ? '[' : '{');
    JSON_FOR_EACH(child, node) {
        size_t child_start = out->size;
        if (node->type == JSON_ARRAY)
            buffer_append_number(out, position++);
        write_item(out, json_raw_name(&writer->opened->content.json, child));
        if (write_node(writer, view, child))
            any = true;
        else
            out->size = child_start;
    }
    mark(out, '}');
    if (!any)
        out->size = start;
    return any;
}

static void write_body(remainder_writer *writer)
{
    const content *content = &writer->opened->content;
    if (content->kind == CONTENT_OPAQUE)
        write_item(&writer->out, content->bytes);
    if (content->json.count) {
        field_view view = view_field(writer, FIELD_BODY, 0, content->json.text);
        write_node(writer, &view, content->json.nodes);
    }
    for (size_t i = 0; i < content->part_count; i++) {
        const content_part *part = &content->parts[i];
        mark(&writer->out, 'p');
        write_item(&writer->out, part->headers);
        if (content->json.count == 0 || i != content->json_part)
            write_field(writer, FIELD_PART, i, part->data);
    }
}

static void write_message(remainder_writer *writer)
{
    const message *message = &writer->opened->message;
    buffer *out = &writer->out;
    write_field(writer, FIELD_AUTHORITY, 0, message->authority);
    write_field(writer, FIELD_PATH, 0, message->path);
    write_query(writer, message->query);
    mark(out, 'h');
    for (size_t i = 0; i < message->header_count; i++) {
        const header *each = &message->headers[i];
        if (run_covers(run_of(&writer->modifiable, FIELD_HEADER, i), 0, each->value.size))
            continue;
        write_item(out, each->name);
        write_field(writer, FIELD_HEADER, i, each->value);
    }
    mark(out, 'b');
    write_body(writer);
}

static bool lies_before(const portion *a, const portion *b)
{
    if (a->field != b->field)
        return a->field < b->field;
    return a->index != b->index ? a->index < b->index : a->to <= b->from && a->from < a->to;
}

/* TS 33.501 13.2.4.7: where text around a secret could change, the secret could be moved. */
static void keep_modifiable(portion_list *selected, const portion_list *encrypted)
{
    size_t kept = 0;
    size_t next = 0;
    for (size_t i = 0; i < selected->count; i++) {
        const portion *each = &selected->items[i];
        while (next < encrypted->count && lies_before(&encrypted->items[next], each))
            next++;
        if (each->protection == PROTECT_MODIFIABLE &&
            (next == encrypted->count || lies_before(each, &encrypted->items[next])))
            selected->items[kept++] = *each;
    }
    selected->count = kept;
}

static bool find_remainder(policy_query policies, const prins_opened *opened, arena *arena, slice *out,
                           fault *fault)
{
    remainder_writer writer = {opened, .out = buffer_in(arena)};
    policies.count_matches = false;
    if (opened->message.status == 0)
        policies.request = &opened->message;
    if (!policy_select(&policies, &opened->message, &opened->content, NULL, arena, &writer.modifiable, fault))
        return false;
    keep_modifiable(&writer.modifiable, &opened->encrypted);
    write_message(&writer);
    return buffer_finish(&writer.out, out, fault);
}

bool permission_check(const policy_query *policies, const prins_opened *before, const prins_opened *after,
                      arena *arena, fault *fault)
{
    slice fixed_before;
    slice fixed_after;
    if (!find_remainder(*policies, before, arena, &fixed_before, fault) ||
        !find_remainder(*policies, after, arena, &fixed_after, fault))
        return false;
    return slice_equal(fixed_before, fixed_after) ||
           FAIL(fault, REASON_PATCH_FORBIDDEN, "it changes what is not modifiable");
}
