/* Escapes in strings (RFC 8259 section 7). */
#include "text/encoding.h"
#include "json/internal.h"

static const char MEANING_OF[128] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                     ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};
static const char LETTER_OF[128] = {
    ['"'] = '"', ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};

static bool read_code_unit(slice text, uint32_t *out)
{
    uint8_t bytes[2];
    if (!slice_starts_with(text, SLICE("\\u")) || !hex_decode(slice_range(text, 2, 6), bytes, 2))
        return false;
    *out = (uint32_t)bytes[0] << 8 | bytes[1];
    return true;
}

size_t json_read_escape(slice text, uint32_t *code_point)
{
    uint8_t letter = text.size >= 2 ? (uint8_t)text.data[1] : 0;
    if (letter < sizeof(MEANING_OF) && MEANING_OF[letter]) {
        *code_point = (uint8_t)MEANING_OF[letter];
        return 2;
    }
    if (!read_code_unit(text, code_point))
        return 0;
    uint32_t low;
    if ((*code_point & 0xfc00) != 0xd800 || !read_code_unit(slice_from(text, 6), &low) ||
        (low & 0xfc00) != 0xdc00)
        return 6;
    *code_point = 0x10000 + ((*code_point & 0x3ff) << 10 | (low & 0x3ff));
    return 12;
}

size_t json_take_decoded(slice *raw, char out[4])
{
    uint32_t code_point;
    out[0] = raw->data[0];
    size_t escape = out[0] == '\\' ? json_read_escape(*raw, &code_point) : 0;
    *raw = slice_from(*raw, escape ? escape : 1);
    return escape ? utf8_encode(code_point, out) : 1;
}

void json_append_unescaped(buffer *out, slice raw)
{
    /* Decoding never lengthens, so the buffer grows at most once. */
    if (!buffer_reserve(out, raw.size))
        return;
    while (raw.size) {
        slice plain = slice_range(raw, 0, slice_find_byte(raw, '\\'));
        buffer_append(out, plain);
        raw = slice_from(raw, plain.size);
        if (raw.size) {
            char bytes[4];
            size_t size = json_take_decoded(&raw, bytes);
            buffer_append(out, (slice){bytes, size});
        }
    }
}

/* Appends the character at the front of `text`, which is not plain, and returns its size. */
static size_t append_special(buffer *out, slice text)
{
    uint8_t first = (uint8_t)text.data[0];
    if (first >= 0x80) {
        size_t size = utf8_character_size(text);
        buffer_append(out, size ? slice_range(text, 0, size) : SLICE("\xef\xbf\xbd"));
        return size ? size : 1;
    }
    if (LETTER_OF[first]) {
        char escape[] = {'\\', LETTER_OF[first]};
        buffer_append(out, (slice){escape, sizeof(escape)});
    } else {
        buffer_append(out, SLICE("\\u00"));
        hex_append(out, slice_range(text, 0, 1));
    }
    return 1;
}

void json_append_escaped(buffer *out, slice text)
{
    while (text.size) {
        size_t size = json_plain_size(text);
        buffer_append(out, (slice){text.data, size});
        if (size < text.size)
            size += append_special(out, slice_from(text, size));
        text = slice_from(text, size);
    }
}

void json_append_string(buffer *out, slice text)
{
    buffer_append_byte(out, '"');
    json_append_escaped(out, text);
    buffer_append_byte(out, '"');
}

void json_append_token(buffer *out, slice name)
{
    for (size_t i = 0; i < name.size; i++) {
        if (name.data[i] == '~' || name.data[i] == '/')
            buffer_append(out, name.data[i] == '~' ? SLICE("~0") : SLICE("~1"));
        else
            buffer_append_byte(out, name.data[i]);
    }
}
