#include "prins/spelling.h"

#include "text/encoding.h"
#include "json/internal.h"
#include "json/json.h"

enum {
    HIGH_SURROGATES = 0xd800,
    LOW_SURROGATES = 0xdc00,
    ESCAPE_SIZE = 6
};

uint32_t spelling_next_escape(slice raw, size_t *at)
{
    char kind = raw.data[(*at)++];
    switch (kind) {
    case 'b':
        return '\b';
    case 'f':
        return '\f';
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 't':
        return '\t';
    case 'u':
        break;
    default:
        return (uint8_t)kind;
    }
    uint32_t unit = 0;
    for (int i = 0; i < 4 && *at < raw.size; i++)
        unit = unit << 4 | (uint32_t)hex_digit_value(raw.data[(*at)++]);
    return unit;
}

/* The size of the UTF-8 character that `bytes` starts with, or 0. */
static size_t character_size(slice bytes)
{
    for (size_t size = 1; size <= 4; size++)
        if (utf8_is_valid(slice_range(bytes, 0, size)))
            return size;
    return 0;
}

void spelling_append_bytes(buffer *out, slice bytes)
{
    if (json_plain_size(bytes) == bytes.size) {
        buffer_append(out, bytes);
        return;
    }
    if (utf8_is_valid(bytes)) {
        json_append_escaped(out, bytes);
        return;
    }
    while (bytes.size) {
        size_t size = character_size(bytes);
        if (size) {
            json_append_escaped(out, slice_range(bytes, 0, size));
        } else {
            buffer_append(out, SLICE("\\udc"));
            hex_append(out, slice_range(bytes, 0, ++size));
        }
        bytes = slice_from(bytes, size);
    }
}

void spelling_append_decoded(buffer *out, slice raw)
{
    if (slice_find_byte(raw, '\\') == SLICE_NOT_FOUND) {
        buffer_append(out, raw);
        return;
    }
    size_t done = 0;
    uint32_t previous = 0;
    for (size_t at = 0; at < raw.size;) {
        uint32_t unit = spelling_next(raw, &at);
        bool paired = previous >= HIGH_SURROGATES && previous < LOW_SURROGATES;
        if (!paired && unit >= LOW_SURROGATES + 0x80 && unit <= LOW_SURROGATES + 0xff) {
            json_append_unescaped(out, slice_range(raw, done, at - ESCAPE_SIZE));
            buffer_append_byte(out, (char)(unit - LOW_SURROGATES));
            done = at;
        }
        previous = unit;
    }
    json_append_unescaped(out, slice_from(raw, done));
}

void spelling_append_token(buffer *out, slice raw_name)
{
    size_t done = 0;
    for (size_t at = 0; at < raw_name.size;) {
        size_t start = at;
        uint32_t unit = spelling_next(raw_name, &at);
        if (unit == '~' || unit == '/') {
            buffer_append(out, slice_range(raw_name, done, start));
            buffer_append(out, unit == '~' ? SLICE("~0") : SLICE("~1"));
            done = at;
        }
    }
    buffer_append(out, slice_from(raw_name, done));
}

bool spelling_is_digits(slice raw)
{
    for (size_t at = 0; at < raw.size;) {
        uint32_t unit = spelling_next(raw, &at);
        if (unit < '0' || unit > '9')
            return false;
    }
    return raw.size > 0;
}

bool spelling_is(slice raw, slice ascii)
{
    size_t at = 0;
    for (size_t i = 0; i < ascii.size; i++)
        if (spelling_next(raw, &at) != (uint8_t)ascii.data[i])
            return false;
    return at == raw.size;
}

bool spelling_is_printable(slice bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        if ((uint8_t)bytes.data[i] < ' ' || (uint8_t)bytes.data[i] > '~')
            return false;
    return bytes.size > 0;
}
