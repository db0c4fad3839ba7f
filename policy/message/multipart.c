/* Multipart bodies (RFC 2046 5.1.1, TS 29.500 6.1.2.4). */
#include "message/content.h"

/* RFC 2046 allows a boundary 70 characters, which not every writer heeds. */
enum {
    LONGEST_BOUNDARY = 200,
    MOST_PARTS = 4096
};

static const slice LINE_END = SLICE_INIT("\r\n");

typedef struct {
    slice before; /* the part or preamble that it ends */
    slice after;
    bool is_last;
} delimiter;

bool multipart_find_boundary(slice content_type, slice *out)
{
    return slice_starts_with_caseless(slice_trim(content_type), SLICE("multipart/")) &&
           media_type_find_parameter(content_type, SLICE("boundary"), out) && out->size > 0 &&
           out->size <= LONGEST_BOUNDARY;
}

/* Whether `rest`, which follows a boundary, makes its line a delimiter and not data that looks like one. */
static bool ends_delimiter(slice rest, delimiter *out)
{
    out->is_last = slice_skip(&rest, SLICE("--"));
    while (rest.size && (rest.data[0] == ' ' || rest.data[0] == '\t'))
        rest = slice_from(rest, 1);
    bool ends =
        slice_skip(&rest, LINE_END) || (out->is_last && (!rest.size || slice_equal(rest, SLICE("\n"))));
    out->after = rest;
    return ends;
}

/* `marker` is a line end, two hyphens and the boundary. */
static bool find_delimiter(slice text, slice marker, delimiter *out)
{
    for (size_t from = 0;;) {
        size_t offset = slice_find(slice_from(text, from), marker);
        if (offset == SLICE_NOT_FOUND)
            return false;
        out->before = slice_range(text, 0, from + offset);
        from += offset + marker.size;
        if (ends_delimiter(slice_from(text, from), out))
            return true;
    }
}

static bool find_first_delimiter(slice body, slice marker, delimiter *out)
{
    slice rest = body;
    return (slice_skip(&rest, slice_from(marker, LINE_END.size)) && ends_delimiter(rest, out)) ||
           find_delimiter(body, marker, out);
}

/* Takes a header, with the lines that it is folded over. */
static slice take_header(slice *block)
{
    size_t size = 0;
    for (;;) {
        slice rest = slice_from(*block, size);
        size += slice_range(rest, 0, slice_find(rest, LINE_END)).size;
        size_t next = size + LINE_END.size;
        if (next >= block->size || (block->data[next] != ' ' && block->data[next] != '\t'))
            break;
        size = next;
    }
    slice line = slice_range(*block, 0, size);
    *block = slice_from(*block, size + LINE_END.size);
    return line;
}

static bool is_header_name(slice name)
{
    for (size_t i = 0; i < name.size; i++)
        if (name.data[i] <= ' ' || name.data[i] >= 0x7f || name.data[i] == '"')
            return false;
    return name.size > 0;
}

static bool read_headers(content_part *part)
{
    for (slice block = part->headers; block.size;) {
        slice value = take_header(&block);
        if (slice_find_byte(value, ':') == SLICE_NOT_FOUND)
            return false;
        slice name = slice_trim(slice_cut(&value, ':'));
        slice *known = slice_equal_caseless(name, SLICE("content-type")) ? &part->type
                       : slice_equal_caseless(name, SLICE("content-id")) ? &part->id
                                                                         : NULL;
        if (!is_header_name(name) || (known && known->data))
            return false;
        if (known)
            *known = slice_trim(value);
    }
    return true;
}

static bool read_part(slice text, content_part *out)
{
    *out = (content_part){.data = text};
    if (text.size == 0 || slice_skip(&out->data, LINE_END))
        return true;
    size_t end = slice_find(text, SLICE("\r\n\r\n"));
    if (end == SLICE_NOT_FOUND) {
        /* A part without data needs no blank line. */
        if (!slice_ends_with(text, LINE_END))
            return false;
        end = text.size - LINE_END.size;
    }
    out->headers = slice_range(text, 0, end);
    out->data = slice_from(text, end + 2 * LINE_END.size);
    return read_headers(out);
}

bool multipart_split(slice content_type, slice body, arena *arena, content *out, fault *fault)
{
    slice boundary;
    if (!multipart_find_boundary(content_type, &boundary))
        return FAIL(fault, REASON_MALFORMED, "the multipart content-type has no usable boundary");
    char spelling[4 + LONGEST_BOUNDARY] = "\r\n--";
    memcpy(spelling + 4, boundary.data, boundary.size);
    slice marker = {spelling, 4 + boundary.size};

    delimiter at;
    if (!find_first_delimiter(body, marker, &at) || at.is_last)
        return FAIL(fault, REASON_MALFORMED, "the multipart body has no part");
    content_part *parts = NULL;
    size_t count = 0;
    for (size_t capacity = 0; !at.is_last; count++) {
        if (count == MOST_PARTS)
            return FAIL(fault, REASON_MALFORMED, "the multipart body has more than %d parts", MOST_PARTS);
        if (!find_delimiter(at.after, marker, &at))
            return FAIL(fault, REASON_MALFORMED, "the multipart body lacks its closing boundary");
        parts = arena_reserve(arena, parts, count, &capacity, sizeof(content_part));
        if (!parts)
            return FAIL_MEMORY(fault);
        if (!read_part(at.before, &parts[count]))
            return FAIL(fault, REASON_MALFORMED, "part %zu of the body has bad headers", count + 1);
    }
    out->boundary = boundary;
    out->parts = parts;
    out->part_count = count;
    return true;
}

/* Line ends in `value` are dropped: that unfolds it, and keeps it from starting another header. */
static void append_header(buffer *out, slice label, slice value)
{
    if (value.size == 0)
        return;
    buffer_append(out, label);
    for (size_t i = 0; i < value.size; i++)
        if (value.data[i] != '\r' && value.data[i] != '\n')
            buffer_append_byte(out, value.data[i]);
    buffer_append(out, LINE_END);
}

void multipart_append(buffer *out, slice boundary, const content_part *parts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, SLICE("--"));
        buffer_append(out, boundary);
        buffer_append(out, LINE_END);
        if (parts[i].headers.size) {
            buffer_append(out, parts[i].headers);
            if (!slice_ends_with(parts[i].headers, LINE_END))
                buffer_append(out, LINE_END);
        } else {
            append_header(out, SLICE("Content-Type: "), parts[i].type);
            append_header(out, SLICE("Content-Id: "), parts[i].id);
        }
        buffer_append(out, LINE_END);
        buffer_append(out, parts[i].data);
        buffer_append(out, LINE_END);
    }
    buffer_append(out, SLICE("--"));
    buffer_append(out, boundary);
    buffer_append(out, SLICE("--\r\n"));
}
