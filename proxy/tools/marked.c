#include "tools/marked.h"

#include "tools/terminal.h"

typedef struct {
    const char *colour, *open, *close;
} style;

static const style ENCRYPTED = {"\033[1;31m", "«", "»"};
static const style MODIFIABLE = {"\033[1;33m", "‹", "›"};

typedef struct {
    buffer *out;
    buffer legend;
    json_document document;
    const json_node *portions;
    size_t marks;
    bool colour;
} painter;

static const json_node *member(const painter *paint, const json_node *object, const char *name)
{
    return json_member(&paint->document, object, slice_of(name));
}

static slice text_of(const painter *paint, const json_node *object, const char *name)
{
    slice text;
    return json_read_string(&paint->document, member(paint, object, name), paint->out->arena, &text)
               ? text
               : (slice){0};
}

static size_t number_of(const painter *paint, const json_node *object, const char *name)
{
    const json_node *node = member(paint, object, name);
    uint64_t number;
    return node && json_read_number(&paint->document, node, &number) ? number : 0;
}

static void append_cause(painter *paint, const json_node *cause)
{
    slice kind = text_of(paint, cause, "cause");
    slice policy = text_of(paint, cause, "policy");
    slice type = text_of(paint, cause, "type");
    buffer_format(&paint->legend, SLICE_FORMAT "%s" SLICE_FORMAT, SLICE_ARGS(policy), policy.size ? " " : "",
                  SLICE_ARGS(kind));
    if (member(paint, cause, "rule"))
        buffer_format(&paint->legend, " %zu (line %zu%s" SLICE_FORMAT ")", number_of(paint, cause, "rule"),
                      number_of(paint, cause, "line"), type.size ? ", " : "", SLICE_ARGS(type));
}

static void append_legend(painter *paint, const json_node *portion)
{
    slice name = text_of(paint, portion, member(paint, portion, "pointer") ? "pointer" : "name");
    slice protection = text_of(paint, portion, "protection");
    slice field = text_of(paint, portion, "field");
    buffer_format(&paint->legend, "  [%zu] " SLICE_FORMAT " " SLICE_FORMAT "%s", paint->marks,
                  SLICE_ARGS(protection), SLICE_ARGS(field), name.size ? " " : "");
    terminal_append(&paint->legend, name, false);
    buffer_append(&paint->legend, SLICE(": "));
    append_cause(paint, portion);
    const json_node *others = member(paint, portion, "also");
    JSON_FOR_EACH(other, others) {
        buffer_append(&paint->legend, SLICE("; "));
        append_cause(paint, other);
    }
    buffer_append_byte(&paint->legend, '\n');
}

static void append_marked(painter *paint, const style *style, slice text, bool is_body)
{
    buffer_format(paint->out, "%s%s", paint->colour ? style->colour : "", style->open);
    terminal_append(paint->out, text, is_body);
    buffer_format(paint->out, "%s%s[%zu]", style->close, paint->colour ? "\033[0m" : "", ++paint->marks);
}

static void append_field(painter *paint, const char *field, size_t index, slice text)
{
    bool is_body = strcmp(field, "body") == 0;
    size_t done = 0;
    JSON_FOR_EACH(portion, paint->portions) {
        if (!json_string_is(&paint->document, member(paint, portion, "field"), slice_of(field)) ||
            number_of(paint, portion, "index") != index)
            continue;
        size_t from = number_of(paint, portion, "from");
        terminal_append(paint->out, slice_range(text, done, from), is_body);
        done = number_of(paint, portion, "to");
        bool encrypted = slice_equal(text_of(paint, portion, "protection"), SLICE("encrypt"));
        append_marked(paint, encrypted ? &ENCRYPTED : &MODIFIABLE, slice_range(text, from, done), is_body);
        append_legend(paint, portion);
    }
    terminal_append(paint->out, slice_from(text, done), is_body);
}

static void append_head(painter *paint, const message *subject)
{
    buffer *out = paint->out;
    if (subject->status) {
        buffer_append_number(out, subject->status);
    } else {
        terminal_append(out, subject->method, false);
        buffer_append_byte(out, ' ');
        append_field(paint, "path", 0, subject->path);
        buffer_append(out, subject->has_query ? SLICE("?") : SLICE(""));
        append_field(paint, "query", 0, subject->query);
        if (subject->authority.size) {
            buffer_append(out, SLICE("\n:authority: "));
            append_field(paint, "authority", 0, subject->authority);
        }
    }
    buffer_append_byte(out, '\n');
    for (size_t i = 0; i < subject->header_count; i++) {
        terminal_append(out, subject->headers[i].name, false);
        buffer_append(out, SLICE(": "));
        append_field(paint, "header", i, subject->headers[i].value);
        buffer_append_byte(out, '\n');
    }
}

static void append_parts(painter *paint, const content *content)
{
    for (size_t i = 0; i < content->part_count; i++) {
        const content_part *part = &content->parts[i];
        buffer_append(paint->out, i ? SLICE("\n-- part ") : SLICE("-- part "));
        terminal_append(paint->out, part->type, false);
        buffer_append(paint->out, part->id.size ? SLICE(", id ") : SLICE(""));
        append_field(paint, "part-id", i, part->id);
        buffer_append_byte(paint->out, '\n');
        if (i == content->json_part)
            append_field(paint, "body", 0, content->json.text);
        else
            append_field(paint, "part", i, part->data);
    }
}

static void append_body(painter *paint, const content *content)
{
    if (content->kind == CONTENT_NONE)
        return;
    buffer_append_byte(paint->out, '\n');
    if (content->kind == CONTENT_JSON) {
        append_field(paint, "body", 0, content->json.text);
    } else if (content->kind == CONTENT_MULTIPART) {
        append_parts(paint, content);
    } else {
        append_marked(paint, &ENCRYPTED, content->bytes, true);
        buffer_format(&paint->legend, "  [%zu] encrypt body: %s\n", paint->marks,
                      content->defect ? content->defect : "it is neither JSON nor multipart");
    }
    buffer_append_byte(paint->out, '\n');
}

bool marked_append(buffer *out, const message *subject, const content *content, slice explanation,
                   bool colour, fault *fault)
{
    painter paint = {out, buffer_in(out->arena), .colour = colour};
    json_limits limits = {JSON_DEFAULT_LIMITS.depth, SIZE_MAX};
    if (!json_scan(explanation, limits, out->arena, &paint.document, fault))
        return false;
    paint.portions = member(&paint, paint.document.nodes, "portions");
    append_head(&paint, subject);
    append_body(&paint, content);
    buffer_append_byte(out, '\n');
    buffer_append(out, paint.marks ? buffer_slice(&paint.legend)
                                   : SLICE("  All is readable, and nothing is modifiable.\n"));
    return !arena_has_failed(out->arena) || FAIL_MEMORY(fault);
}
