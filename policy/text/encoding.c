#include "text/encoding.h"

void hex_append(buffer *out, slice bytes)
{
    char *at = buffer_reserve(out, bytes.size * 2);
    if (!at)
        return;
    for (size_t i = 0; i < bytes.size; i++) {
        *at++ = "0123456789abcdef"[(uint8_t)bytes.data[i] >> 4];
        *at++ = "0123456789abcdef"[bytes.data[i] & 15];
    }
    out->size += bytes.size * 2;
}

int hex_digit_value(char digit)
{
    if (ascii_is_digit(digit))
        return digit - '0';
    char letter = ascii_lower(digit);
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

bool hex_decode(slice text, uint8_t *out, size_t size)
{
    if (text.size != size * 2)
        return false;
    for (size_t i = 0; i < size; i++) {
        int high = hex_digit_value(text.data[2 * i]);
        int low = hex_digit_value(text.data[2 * i + 1]);
        if (high < 0 || low < 0)
            return false;
        out[i] = (uint8_t)(high << 4 | low);
    }
    return true;
}

static bool is_scalar_value(uint32_t code_point)
{
    return code_point < 0xd800 || (code_point > 0xdfff && code_point <= 0x10ffff);
}

size_t utf8_character_size(slice text)
{
    static const uint32_t LEAST[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (text.size == 0)
        return 0;
    uint8_t lead = (uint8_t)text.data[0];
    if (lead < 0x80)
        return 1;
    size_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || size > text.size)
        return 0;
    uint32_t code_point = lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text.data[i] & 0xc0) != 0x80)
            return 0;
        code_point = code_point << 6 | (text.data[i] & 0x3f);
    }
    return code_point >= LEAST[size] && is_scalar_value(code_point) ? size : 0;
}

bool utf8_is_valid(slice text)
{
    for (size_t at = 0, size; at < text.size; at += size) {
        size = (uint8_t)text.data[at] < 0x80 ? 1 : utf8_character_size(slice_from(text, at));
        if (size == 0)
            return false;
    }
    return true;
}

size_t utf8_encode(uint32_t code_point, char out[4])
{
    static const uint8_t LEAD[] = {[1] = 0, [2] = 0xc0, [3] = 0xe0, [4] = 0xf0};
    if (!is_scalar_value(code_point))
        code_point = 0xfffd;
    size_t size = code_point < 0x80 ? 1 : code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, code_point >>= 6)
        out[i] = (char)(0x80 | (code_point & 0x3f));
    out[0] = (char)(LEAD[size] | code_point);
    return size;
}

void utf8_append(buffer *out, uint32_t code_point)
{
    char bytes[4];
    size_t size = utf8_encode(code_point, bytes);
    buffer_append(out, (slice){bytes, size});
}
