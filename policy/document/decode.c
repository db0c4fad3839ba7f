/* From bytes as an editor saved them to UTF-8 with line feeds. */
#include "document/syntax.h"
#include "text/encoding.h"

typedef struct {
    size_t width; /* of a code unit */
    bool big_endian;
} encoding;

document_cursor document_cursor_start(slice text, const char *source)
{
    return (document_cursor){text, .place = {.source = source, .line = 1, .column = 1}};
}

document_node document_cursor_advance(document_cursor *cursor, size_t offset)
{
    for (; cursor->offset < offset && cursor->offset < cursor->text.size; cursor->offset++) {
        uint8_t byte = (uint8_t)cursor->text.data[cursor->offset];
        if (byte == '\n') {
            cursor->place.line++;
            cursor->place.column = 1;
        } else if ((byte & 0xc0) != 0x80) {
            cursor->place.column++;
        }
    }
    return cursor->place;
}

static bool fail_after(slice good, const char *source, const char *problem, fault *fault)
{
    document_cursor cursor = document_cursor_start(good, source);
    document_node place = document_cursor_advance(&cursor, good.size);
    return DOCUMENT_FAIL(&place, fault, "%s", problem);
}

/* YAML 1.2, 5.2: with no byte-order mark the first character is ASCII, so its zero bytes tell. */
static encoding detect(slice bytes)
{
    const char *at = bytes.data;
    if (bytes.size >= 4 && !at[0] && !at[1])
        return (encoding){4, true};
    if (bytes.size >= 4 && !at[2] && !at[3])
        return (encoding){4, false};
    if (bytes.size >= 2 && (!at[0] || slice_starts_with(bytes, SLICE("\xfe\xff"))))
        return (encoding){2, true};
    if (bytes.size >= 2 && (!at[1] || slice_starts_with(bytes, SLICE("\xff\xfe"))))
        return (encoding){2, false};
    return (encoding){1};
}

static bool take_unit(slice *bytes, encoding form, uint32_t *unit)
{
    if (bytes->size < form.width)
        return false;
    *unit = 0;
    for (size_t i = 0; i < form.width; i++)
        *unit = *unit << 8 | (uint8_t)bytes->data[form.big_endian ? i : form.width - 1 - i];
    *bytes = slice_from(*bytes, form.width);
    return true;
}

static bool take_character(slice *bytes, encoding form, uint32_t *character)
{
    if (!take_unit(bytes, form, character))
        return false;
    if (*character < 0xd800 || *character > 0xdfff)
        return *character <= 0x10ffff;
    uint32_t low = 0;
    if (form.width != 2 || *character >= 0xdc00 || !take_unit(bytes, form, &low) || low >> 10 != 0xdc00 >> 10)
        return false;
    *character = 0x10000 + ((*character & 0x3ff) << 10 | (low & 0x3ff));
    return true;
}

static bool transcode(slice *text, encoding form, const char *source, arena *arena, fault *fault)
{
    buffer out = buffer_in(arena);
    while (text->size) {
        uint32_t character = 0;
        if (!take_character(text, form, &character))
            return fail_after(buffer_slice(&out), source,
                              "the text starts like UTF-16 or UTF-32, but is damaged; save it as UTF-8",
                              fault);
        utf8_append(&out, character);
    }
    return buffer_finish(&out, text, fault);
}

static bool normalise_line_ends(slice text, arena *arena, slice *out, fault *fault)
{
    buffer lines = buffer_in(arena);
    if (!buffer_reserve(&lines, text.size + 1))
        return FAIL_MEMORY(fault);
    for (size_t at; (at = slice_find_byte(text, '\r')) != SLICE_NOT_FOUND;) {
        buffer_append(&lines, slice_range(text, 0, at));
        text = slice_from(text, at + 1);
        if (!slice_starts_with(text, SLICE("\n")))
            buffer_append_byte(&lines, '\n');
    }
    buffer_append(&lines, text);
    return buffer_finish(&lines, out, fault);
}

static size_t valid_prefix_size(slice text)
{
    size_t at = 0;
    while (at < text.size) {
        uint8_t lead = (uint8_t)text.data[at];
        size_t size = 1 + (size_t)(lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
        if (!utf8_is_valid(slice_range(text, at, at + size)))
            break;
        at += size;
    }
    return at;
}

bool document_decode(slice bytes, const char *source, arena *arena, slice *out, fault *fault)
{
    encoding form = detect(bytes);
    if (form.width > 1 && !transcode(&bytes, form, source, arena, fault))
        return false;
    while (slice_skip(&bytes, SLICE("\xef\xbb\xbf")))
        continue;
    if (!normalise_line_ends(bytes, arena, out, fault))
        return false;
    size_t zero = slice_find_byte(*out, '\0');
    if (zero != SLICE_NOT_FOUND)
        return fail_after(slice_range(*out, 0, zero), source, "a NUL byte: this is not a text file", fault);
    if (!utf8_is_valid(*out))
        return fail_after(slice_range(*out, 0, valid_prefix_size(*out)), source,
                          "this is not UTF-8, perhaps a legacy code page such as Windows-1252; "
                          "save the file as UTF-8",
                          fault);
    return true;
}
