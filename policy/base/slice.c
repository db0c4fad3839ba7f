#include "base/slice.h"

bool slice_equal_caseless(slice a, slice b)
{
    if (a.size != b.size)
        return false;
    for (size_t i = 0; i < a.size; i++)
        if (a.data[i] != b.data[i] && ascii_lower(a.data[i]) != ascii_lower(b.data[i]))
            return false;
    return true;
}

bool slice_starts_with_caseless(slice text, slice prefix)
{
    return slice_equal_caseless(slice_range(text, 0, prefix.size), prefix);
}

bool slice_ends_with_caseless(slice text, slice suffix)
{
    return text.size >= suffix.size &&
           slice_equal_caseless(slice_from(text, text.size - suffix.size), suffix);
}

size_t slice_find(slice text, slice needle)
{
    if (needle.size == 0)
        return 0;
    const char *found = text.size ? memmem(text.data, text.size, needle.data, needle.size) : NULL;
    return found ? (size_t)(found - text.data) : SLICE_NOT_FOUND;
}

size_t slice_find_byte(slice text, char byte)
{
    const char *found = text.size ? memchr(text.data, byte, text.size) : NULL;
    return found ? (size_t)(found - text.data) : SLICE_NOT_FOUND;
}

slice slice_cut(slice *rest, char delimiter)
{
    size_t at = slice_find_byte(*rest, delimiter);
    slice token = slice_range(*rest, 0, at);
    *rest = slice_from(*rest, token.size + 1);
    return token;
}

bool slice_skip(slice *text, slice prefix)
{
    if (!slice_starts_with(*text, prefix))
        return false;
    *text = slice_from(*text, prefix.size);
    return true;
}

static bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

slice slice_trim(slice text)
{
    size_t from = 0;
    size_t to = text.size;
    while (from < to && is_space(text.data[from]))
        from++;
    while (to > from && is_space(text.data[to - 1]))
        to--;
    return slice_range(text, from, to);
}

bool slice_to_number(slice text, uint64_t maximum, uint64_t *out)
{
    uint64_t value = 0;
    for (size_t i = 0; i < text.size; i++)
        if (!ascii_is_digit(text.data[i]) || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, text.data[i] - '0', &value))
            return false;
    if (text.size == 0 || value > maximum)
        return false;
    *out = value;
    return true;
}

bool slice_store(slice text, char *out, size_t capacity)
{
    bool fits = text.size < capacity;
    if (fits && text.size)
        memcpy(out, text.data, text.size);
    out[fits ? text.size : 0] = '\0';
    return fits;
}
