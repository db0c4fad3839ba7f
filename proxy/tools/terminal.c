#include "tools/terminal.h"

#include "text/encoding.h"

static bool is_control(slice character)
{
    uint8_t first = (uint8_t)character.data[0];
    return first < ' ' || first == 0x7f || (first == 0xc2 && (uint8_t)character.data[1] < 0xa0);
}

void terminal_append(buffer *out, slice text, bool keep_line_ends)
{
    while (text.size) {
        if (keep_line_ends && slice_starts_with(text, SLICE("\r\n")))
            text = slice_from(text, 1);
        slice character = slice_range(text, 0, utf8_character_size(text));
        bool is_layout = keep_line_ends && (text.data[0] == '\n' || text.data[0] == '\t');
        if (character.size && (is_layout || !is_control(character))) {
            buffer_append(out, character);
            text = slice_from(text, character.size);
        } else {
            buffer_format(out, "\\x%02x", (uint8_t)text.data[0]);
            text = slice_from(text, 1);
        }
    }
}

bool terminal_print(const buffer *text)
{
    return !text->failed && (text->size == 0 || fwrite(text->data, 1, text->size, stdout) == text->size);
}
