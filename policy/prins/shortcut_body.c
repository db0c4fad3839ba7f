/* The shortcut through a payload's entries. */
#include "prins/shortcut.h"

#include "prins/flatten.h"
#include "prins/placeholder.h"
#include "prins/spelling.h"
#include "json/builder.h"

/* For a first guess at the size of the body. */
enum {
    ENTRY_BYTES_PER_BYTE = 3,
    ENTRY_BYTES_PER_NODE = 40,
    MOST_NODES_AT_FIRST = 256
};

static ALWAYS_INLINE size_t count_digits(const char *at)
{
    size_t size = 0;
    while (ascii_is_digit(at[size]))
        size++;
    return size;
}

/* Takes a whole number from 0 up, of at most nine digits. */
static ALWAYS_INLINE bool take_number(const char **at, uint32_t *out)
{
    const char *first = *at;
    for (*out = 0; ascii_is_digit(**at); ++*at)
        *out = *out * 10 + (uint32_t)(**at - '0');
    size_t size = (size_t)(*at - first);
    return size == 1 || (size > 1 && size < 10 && *first != '0');
}

static ALWAYS_INLINE bool is_index(const char *token)
{
    size_t size = count_digits(token);
    return size && (token[size] == '/' || token[size] == '"');
}

/* Takes a token of a path, and starts the member or element that it names. */
static ALWAYS_INLINE bool take_token(json_builder *body, json_pen *pen, const char **at)
{
    uint32_t index;
    if (pen->open->is_array)
        return take_number(at, &index) && index == pen->open->count && json_pen_element(body, pen);
    slice name = {*at, spelling_token_size(shortcut_endless(*at))};
    *at += name.size;
    return json_pen_member(body, pen, name);
}

/* Two paths that are the same may be said to share a few bytes more. */
static ALWAYS_INLINE size_t common_size(slice last, const char *path)
{
    size_t size = 0;
    for (size_t same = BLOCK_SIZE; same == BLOCK_SIZE && size < last.size; size += same)
        same = block_common_size(last.data + size, path + size);
    return size;
}

/* Takes a path, and goes from the last leaf to the one that it leads to. The tag of an open array or object
 * is the size of its path. */
static ALWAYS_INLINE bool take_path(json_builder *body, json_pen *pen, const char **at, slice *last)
{
    const char *path = *at;
    if (*path != '/')
        return false;
    if (LIKELY(last->size)) {
        for (size_t common = common_size(*last, path); pen->open->tag >= common;)
            if (!json_pen_close(body, pen))
                return false;
        *at += pen->open->tag + 1;
        if (!take_token(body, pen, at))
            return false;
    }
    while (**at == '/') {
        uint32_t size = (uint32_t)((*at)++ - path);
        if (!json_pen_open(body, pen, is_index(*at), size) || !take_token(body, pen, at))
            return false;
    }
    *last = (slice){path, (size_t)(*at - path)};
    return true;
}

/* The size of a string without escapes, of a whole number from 0 up, of a boolean or of null. Else 0. */
static ALWAYS_INLINE size_t measure_scalar(const char *at, json_type *type)
{
    *type = JSON_STRING;
    if (*at == '"') {
        size_t size = 1 + json_plain_size(shortcut_endless(at + 1));
        return at[size] == '"' ? size + 1 : 0;
    }
    const char *end = at + (*at == '0' ? 1 : count_digits(at));
    if (end != at)
        *type = JSON_NUMBER;
    else if (shortcut_take(&end, SLICE("true")))
        *type = JSON_TRUE;
    else if (shortcut_take(&end, SLICE("false")))
        *type = JSON_FALSE;
    else if (shortcut_take(&end, SLICE("null")))
        *type = JSON_NULL;
    return *end == '}' || *end == ',' || *end == ']' ? (size_t)(end - at) : 0;
}

static bool is_array_of_scalars(const char *at)
{
    json_type type;
    if (*at != '[')
        return false;
    for (size_t size; (size = measure_scalar(++at, &type));) {
        at += size;
        if (*at != ',')
            return *at == ']';
    }
    return false;
}

static ALWAYS_INLINE bool take_array_of_scalars(json_builder *body, json_pen *pen, const char **at)
{
    if (!json_pen_open(body, pen, true, 0))
        return false;
    while (*(*at)++ != ']') {
        json_type type;
        slice spelling = {*at, measure_scalar(*at, &type)};
        if (!json_pen_element(body, pen) || !json_pen_scalar(body, pen, type, spelling))
            return false;
        *at += spelling.size;
    }
    return json_pen_close(body, pen);
}

static ALWAYS_INLINE bool take_placeholder(const char **at, uint32_t *index)
{
    const char *end = *at;
    if (!shortcut_take(&end, SLICE("{\"" PLACEHOLDER_NAME "\":")) || !take_number(&end, index) || *end != '}')
        return false;
    *at = end + 1;
    return true;
}

/* Returns how many bytes of `text` the value took, or 0. */
static NEVER_INLINE size_t restore_other_value(rebuilder *rebuild, slice text, buffer *out)
{
    arena_space space;
    arena *scratch = arena_borrow(rebuild->arena, &space);
    json_document value;
    rebuild->block = &value;
    bool restored = json_scan_front(text, rebuild->channel->limits.json, scratch, &value, rebuild->fault) &&
                    restore_json(rebuild, value.nodes, out);
    size_t size = restored ? value.nodes->to : 0;
    rebuild->block = NULL;
    arena_give_back(scratch);
    return size;
}

static ALWAYS_INLINE bool take_value(rebuilder *rebuild, json_builder *body, json_pen *pen, const char **at,
                                     const char *end)
{
    json_type type;
    slice spelling = {*at, measure_scalar(*at, &type)};
    *at += spelling.size;
    if (spelling.size)
        return json_pen_scalar(body, pen, type, spelling);
    if (is_array_of_scalars(*at))
        return take_array_of_scalars(body, pen, at);

    buffer *text = json_builder_text(body, *pen);
    size_t from = text->size;
    const json_node *secret = NULL;
    uint32_t index;
    if (take_placeholder(at, &index)) {
        if (!restore_secret(rebuild, index, text, &secret))
            return false;
    } else {
        size_t size = restore_other_value(rebuild, (slice){*at, (size_t)(end - *at)}, text);
        if (size == 0)
            return false;
        *at += size;
    }
    *pen = json_builder_adopt(body, *pen, from, secret);
    return pen->out;
}

NEVER_INLINE bool shortcut_read_entries(rebuilder *rebuild, slice *rest, json_document *out)
{
    size_t nodes = rest->size / ENTRY_BYTES_PER_NODE;
    json_builder body;
    json_pen pen = json_builder_start(&body, rest->size / ENTRY_BYTES_PER_BYTE + rebuild->plaintext.text.size,
                                      nodes < MOST_NODES_AT_FIRST ? nodes : MOST_NODES_AT_FIRST,
                                      rebuild->channel->limits.json, rebuild->arena, rebuild->fault);
    const char *at = rest->data;
    slice last = {0};
    if (!pen.out || !shortcut_take(&at, SLICE(BEFORE_PATH)))
        return false;
    do {
        if (!take_path(&body, &pen, &at, &last) || !shortcut_take(&at, SLICE(BEFORE_VALUE)) ||
            !take_value(rebuild, &body, &pen, &at, rest->data + rest->size))
            return false;
    } while (shortcut_take(&at, SLICE("}," BEFORE_PATH)));
    if (!shortcut_take(&at, SLICE("}")))
        return false;
    *rest = slice_from(*rest, (size_t)(at - rest->data));
    return json_builder_finish(&body, pen, out);
}
