#include "rules/view.h"

#include "text/encoding.h"

enum {
    MAXIMUM_NESTING = 4
};

typedef struct {
    char bytes[4];
    size_t size;
    size_t spelled; /* 0 if this is no escape */
} escape;

typedef escape escape_reader(slice text, const char *kept);

uint32_t view_end_offset(const view *view, size_t at)
{
    while (view->starts && at > 0 && at < view->text.size && view->starts[at] == view->starts[at - 1])
        at++;
    return view_offset(view, at);
}

view view_range(const view *whole, size_t from, size_t to)
{
    return (view){slice_range(whole->text, from, to), whole->base + (uint32_t)from,
                  whole->starts ? whole->starts + from : NULL};
}

static escape read_percent(slice text, const char *kept)
{
    uint8_t byte;
    if (!hex_decode(slice_range(text, 1, 3), &byte, 1))
        return (escape){0};
    if (byte && strchr(kept, byte))
        return (escape){{'%', text.data[1], text.data[2]}, 3, 3};
    return (escape){{(char)byte}, 1, 3};
}

static bool read_code_unit(slice text, uint32_t *out)
{
    uint8_t bytes[2];
    if (!slice_skip(&text, SLICE("\\u")) || !hex_decode(slice_range(text, 0, 4), bytes, 2))
        return false;
    *out = (uint32_t)bytes[0] << 8 | bytes[1];
    return true;
}

static escape encode_character(uint32_t code, size_t spelled)
{
    static const uint8_t LEAD[] = {0, 0, 0xc0, 0xe0, 0xf0};
    escape out = {.size = 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000), .spelled = spelled};
    for (size_t i = out.size - 1; i > 0; i--, code >>= 6)
        out.bytes[i] = (char)(0x80 | (code & 0x3f));
    out.bytes[0] = (char)(LEAD[out.size] | code);
    return out;
}

static escape read_backslash(slice text, UNUSED const char *kept)
{
    static const char LETTERS[] = "\"\\/bfnrt";
    static const char MEANINGS[] = "\"\\/\b\f\n\r\t";
    const char *letter = text.size > 1 && text.data[1] ? strchr(LETTERS, text.data[1]) : NULL;
    if (letter)
        return (escape){{MEANINGS[letter - LETTERS]}, 1, 2};
    uint32_t high;
    uint32_t low;
    if (!read_code_unit(text, &high))
        return (escape){0};
    if ((high & 0xfc00) == 0xd800 && read_code_unit(slice_from(text, 6), &low) && (low & 0xfc00) == 0xdc00)
        return encode_character(0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)), 12);
    return encode_character((high & 0xf800) == 0xd800 ? 0xfffd : high, 6);
}

static bool decode(view *source, char opener, escape_reader *read, const char *kept, arena *arena)
{
    slice text = source->text;
    if (!text.data || !memchr(text.data, opener, text.size))
        return true;
    uint32_t *starts = arena_allocate(arena, (text.size + 1) * sizeof(*starts) + text.size);
    if (!starts)
        return false;
    char *bytes = (char *)(starts + text.size + 1);
    size_t size = 0;
    for (size_t at = 0; at < text.size;) {
        escape next = text.data[at] == opener ? read(slice_from(text, at), kept) : (escape){0};
        if (!next.spelled)
            next = (escape){{text.data[at]}, 1, 1};
        for (size_t i = 0; i < next.size; i++, size++) {
            bytes[size] = next.bytes[i];
            starts[size] = view_offset(source, at);
        }
        at += next.spelled;
    }
    starts[size] = view_offset(source, text.size);
    *source = (view){.text = {bytes, size}, .starts = starts};
    return true;
}

bool view_decode_percent(view *view, const char *kept, arena *arena)
{
    return decode(view, '%', read_percent, kept, arena);
}

bool view_decode_json(view *view, arena *arena)
{
    return decode(view, '\\', read_backslash, "", arena);
}

bool view_decode_all(view *view, const char *kept, arena *arena)
{
    size_t before = SIZE_MAX;
    for (unsigned round = 0; round < MAXIMUM_NESTING && view->text.size < before; round++) {
        before = view->text.size;
        if (!view_decode_percent(view, kept, arena) || !view_decode_json(view, arena))
            return false;
    }
    return true;
}
