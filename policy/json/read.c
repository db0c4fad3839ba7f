/* Values and members of a scanned document. */
#include "json/internal.h"

static bool decode(slice raw, bool escaped, arena *arena, slice *out)
{
    if (!escaped) {
        *out = raw;
        return true;
    }
    buffer decoded = buffer_in(arena);
    json_append_unescaped(&decoded, raw);
    fault ignored;
    return buffer_finish(&decoded, out, &ignored);
}

bool json_read_string(const json_document *document, const json_node *node, arena *arena, slice *out)
{
    return node && node->type == JSON_STRING &&
           decode(json_raw_string(document, node), node->flags & JSON_ESCAPED, arena, out);
}

bool json_read_name(const json_document *document, const json_node *node, arena *arena, slice *out)
{
    return node && node->name_from &&
           decode(json_raw_name(document, node), node->flags & JSON_NAME_ESCAPED, arena, out);
}

bool json_read_number(const json_document *document, const json_node *node, uint64_t *out)
{
    return node && node->type == JSON_NUMBER &&
           slice_to_number(json_spelling(document, node), UINT64_MAX, out);
}

/* Whether `raw` decodes to `text`, in which, if it is a pointer's token, `~0` is a tilde and `~1` a slash. */
static bool decodes_to(slice raw, slice text, bool is_token)
{
    while (raw.size) {
        char bytes[4];
        size_t size = json_take_decoded(&raw, bytes);
        slice expected = {bytes, size};
        if (is_token && (bytes[0] == '~' || bytes[0] == '/'))
            expected = bytes[0] == '~' ? SLICE("~0") : SLICE("~1");
        if (!slice_skip(&text, expected))
            return false;
    }
    return text.size == 0;
}

bool json_string_is(const json_document *document, const json_node *node, slice text)
{
    if (!node || node->type != JSON_STRING)
        return false;
    slice raw = json_raw_string(document, node);
    return node->flags & JSON_ESCAPED ? decodes_to(raw, text, false) : slice_equal(raw, text);
}

static const json_node *find_member(const json_document *document, const json_node *object, slice name,
                                    bool has_tilde_escape)
{
    if (!object || object->type != JSON_OBJECT)
        return NULL;
    uint16_t mark = json_name_mark(name);
    JSON_FOR_EACH(member, object) {
        bool is_decoded = has_tilde_escape || member->flags & JSON_NAME_ESCAPED;
        if (!is_decoded && member->name_mark != mark)
            continue;
        slice raw = json_raw_name(document, member);
        if (is_decoded ? decodes_to(raw, name, has_tilde_escape) : slice_equal(raw, name))
            return member;
    }
    return NULL;
}

const json_node *json_member(const json_document *document, const json_node *object, slice name)
{
    return find_member(document, object, name, false);
}

static const json_node *find_element(const json_node *array, slice token)
{
    uint64_t index;
    if (!slice_to_number(token, UINT32_MAX, &index) || (token.size > 1 && token.data[0] == '0'))
        return NULL;
    if (!(array->flags & JSON_NESTED))
        return index + 1 < array->span ? array + 1 + index : NULL;
    JSON_FOR_EACH(element, array) {
        if (index-- == 0)
            return element;
    }
    return NULL;
}

const json_node *json_find(const json_document *document, const json_node *start, slice pointer)
{
    const json_node *node = start;
    while (node && slice_skip(&pointer, SLICE("/"))) {
        slice token = slice_range(pointer, 0, slice_find_byte(pointer, '/'));
        pointer = slice_from(pointer, token.size);
        node = node->type == JSON_ARRAY
                   ? find_element(node, token)
                   : find_member(document, node, token, slice_find_byte(token, '~') != SLICE_NOT_FOUND);
    }
    return pointer.size ? NULL : node;
}
