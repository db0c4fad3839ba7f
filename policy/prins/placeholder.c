#include "prins/placeholder.h"

#include "prins/spelling.h"
#include "text/encoding.h"

static const slice NAME = SLICE_INIT(PLACEHOLDER_NAME);

/* If `text` ends in an escape, puts the byte in its place. Returns the new size. */
static size_t undo_last_escape(char *text, size_t size)
{
    slice all = {text, size};
    if (slice_ends_with(all, SLICE("\\\\")))
        return size - 1;
    uint8_t byte;
    if (size < 3 || !hex_decode(slice_from(all, size - 2), &byte, 1))
        return size;
    slice before = {text, size - 2};
    if (slice_ends_with(before, SLICE("%")))
        size -= 2;
    else if (slice_ends_with(before, SLICE("\\u00")))
        size -= 5;
    else
        return size;
    text[size - 1] = (char)byte;
    return size;
}

/* Undoing each escape as soon as it is complete peels any number of layers in one pass. */
static bool mentions_escaped(slice text)
{
    char window[256];
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (size == sizeof(window)) {
            size /= 2;
            memcpy(window, window + size, size);
        }
        window[size++] = text.data[i];
        for (size_t before = 0; before != size;) {
            before = size;
            size = undo_last_escape(window, size);
        }
        if (window[size - 1] == 'x' && slice_ends_with((slice){window, size}, NAME))
            return true;
    }
    return false;
}

static bool holds_plain_name(slice text)
{
    /* Its capital B is rare enough for memchr to beat memmem, on all but text that is full of them. */
    const size_t lead = 3;
    for (int tries = 0; tries < 16; tries++) {
        size_t at = slice_find_byte(slice_from(text, lead), 'B');
        if (at == SLICE_NOT_FOUND)
            return false;
        if (slice_starts_with(slice_from(text, at), NAME))
            return true;
        text = slice_from(text, at + 1);
    }
    return slice_find(text, NAME) != SLICE_NOT_FOUND;
}

static bool mentions(slice text)
{
    if (text.size < NAME.size)
        return false;
    return holds_plain_name(text) || (slice_has_either(text, '%', '\\') && mentions_escaped(text));
}

bool placeholder_is_mentioned(const message *message, const content *content)
{
    for (size_t i = 0; i < message->header_count; i++)
        if (mentions(message->headers[i].value))
            return true;
    return mentions(message->authority) || mentions(message->path) || mentions(message->query) ||
           (content->is_plain ? holds_plain_name(content->bytes) : mentions(content->bytes));
}

bool placeholder_is_member(const message *message, content_limits limits, arena *arena)
{
    slice body = message->body;
    if (body.size < NAME.size || !(holds_plain_name(body) || slice_find_byte(body, '\\') != SLICE_NOT_FOUND ||
                                   message_find_header(message, SLICE("content-encoding"))))
        return false;
    content read;
    fault ignored;
    if (!content_read(message, limits, arena, &read, &ignored))
        return false;
    uint64_t index;
    for (size_t i = 0; i < read.json.count; i++)
        if (placeholder_read(&read.json, &read.json.nodes[i], &index))
            return true;
    return false;
}

bool placeholder_read(const json_document *document, const json_node *node, uint64_t *index)
{
    if (node->type != JSON_OBJECT)
        return false;
    const json_node *number = json_member(document, node, NAME);
    if (number && (node->span != 2 || !json_read_number(document, number, index)))
        *index = PLACEHOLDER_INVALID;
    return number != NULL;
}

/* Reads the JSON text that a JSON string holds. */
typedef struct {
    slice raw;
    size_t at;
    uint32_t unit; /* the one before `at` */
} cursor;

static void advance(cursor *text)
{
    text->unit = spelling_next(text->raw, &text->at);
}

static void skip_space(cursor *text)
{
    while (text->unit == ' ' || text->unit == '\t' || text->unit == '\n' || text->unit == '\r')
        advance(text);
}

static bool take(cursor *text, char expected)
{
    skip_space(text);
    if (text->unit != (uint8_t)expected)
        return false;
    advance(text);
    return true;
}

static bool take_name(cursor *text)
{
    char name[6 * sizeof(PLACEHOLDER_NAME)];
    size_t size = 0;
    if (!take(text, '"'))
        return false;
    for (; text->unit > ' ' && text->unit < 0x7f && text->unit != '"' && size < sizeof(name); advance(text))
        name[size++] = (char)text->unit;
    return spelling_is((slice){name, size}, NAME) && take(text, '"');
}

static bool take_index(cursor *text, uint64_t *index)
{
    skip_space(text);
    size_t digits = 0;
    for (*index = 0; text->unit >= '0' && text->unit <= '9'; advance(text), digits++)
        *index = digits < 10 ? *index * 10 + (text->unit - '0') : PLACEHOLDER_INVALID;
    if (take(text, '.'))
        while (text->unit == '0')
            advance(text);
    skip_space(text);
    return digits > 0;
}

bool placeholder_find(slice raw, placeholder *found)
{
    for (size_t at = found->to; at < raw.size;) {
        if (raw.data[at] != '{' && raw.data[at] != '\\') {
            at++;
            continue;
        }
        found->from = at;
        if (spelling_next(raw, &at) != '{')
            continue;
        cursor text = {raw, at};
        advance(&text);
        if (take_name(&text) && take(&text, ':') && take_index(&text, &found->index) && text.unit == '}') {
            found->to = text.at;
            return true;
        }
    }
    return false;
}

bool placeholder_visit(const json_document *document, const json_node *node, bool in_strings,
                       placeholder_visitor *visit, void *state)
{
    for (const json_node *each = node; node && each < node + node->span; each++) {
        placeholder found = {0};
        if (placeholder_read(document, each, &found.index) && visit(state, found.index))
            return true;
        /* A placeholder's quotes are escapes in the string around it. */
        if (!in_strings || each->type != JSON_STRING || !(each->flags & JSON_ESCAPED))
            continue;
        while (placeholder_find(json_raw_string(document, each), &found))
            if (visit(state, found.index))
                return true;
    }
    return false;
}
