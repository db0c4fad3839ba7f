/* Media types and their parameters (RFC 9110 8.3.1). */
#include "message/content.h"

bool media_type_is_json(slice content_type)
{
    slice type = slice_trim(slice_cut(&content_type, ';'));
    return slice_equal_caseless(type, SLICE("application/json")) ||
           slice_ends_with_caseless(type, SLICE("+json"));
}

/* Takes what precedes the next semicolon outside quotes. */
static slice take_parameter(slice *rest)
{
    bool quoted = false;
    size_t size = 0;
    for (; size < rest->size && (quoted || rest->data[size] != ';'); size++) {
        if (rest->data[size] == '"')
            quoted = !quoted;
        else if (quoted && rest->data[size] == '\\')
            size++;
    }
    slice parameter = slice_range(*rest, 0, size);
    *rest = slice_from(*rest, size + 1);
    return parameter;
}

bool media_type_find_parameter(slice content_type, slice name, slice *out)
{
    size_t count = 0;
    slice found = {0};
    slice_cut(&content_type, ';');
    while (content_type.size) {
        slice value = take_parameter(&content_type);
        if (slice_equal_caseless(slice_trim(slice_cut(&value, '=')), name)) {
            found = slice_trim(value);
            count++;
        }
    }
    if (found.size >= 2 && found.data[0] == '"' && found.data[found.size - 1] == '"')
        found = slice_range(found, 1, found.size - 1);
    if (count != 1 || slice_find_byte(found, '"') != SLICE_NOT_FOUND ||
        slice_find_byte(found, '\\') != SLICE_NOT_FOUND)
        return false;
    *out = found;
    return true;
}
