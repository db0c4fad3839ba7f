#include "prins/shortcut.h"

#include <endian.h>

#include "prins/flatten.h"
#include "prins/placeholder.h"
#include "prins/spelling.h"
#include "json/internal.h"

enum {
    DEEPEST = 32,
    WORD = sizeof(uint64_t),
    BYTES_PER_PATH_BYTE = 5 /* "/" may open {"": and later need } */
};

static const slice BEFORE_INDEX = SLICE_INIT("{\"" PLACEHOLDER_NAME "\":");

/* The arrays and objects that are open around the last leaf. Every path is followed by BEFORE_VALUE, so a
 * block can be read anywhere in it. */
typedef struct {
    slice path;
    size_t depth;
    struct {
        size_t token_end; /* in `path` */
        size_t elements;  /* 0 in an object */
    } levels[DEEPEST];
} nesting;

static ALWAYS_INLINE bool take(slice *rest, slice expected)
{
    if (rest->size < expected.size)
        return false;
    /* Word by word, a constant is compared without a call. */
    size_t step = expected.size < WORD ? expected.size : WORD;
#pragma GCC unroll 8
    for (size_t done = 0; done < expected.size; done += WORD) {
        size_t at = done + step < expected.size ? done : expected.size - step;
        if (memcmp(rest->data + at, expected.data + at, step) != 0)
            return false;
    }
    *rest = (slice){rest->data + expected.size, rest->size - expected.size};
    return true;
}

static inline size_t common_size(slice a, slice b)
{
    size_t most = a.size < b.size ? a.size : b.size;
    for (size_t size = 0; size < most; size += WORD) {
        uint64_t words[2];
        memcpy(&words[0], a.data + size, WORD);
        memcpy(&words[1], b.data + size, WORD);
        if (words[0] != words[1]) {
            size += (size_t)__builtin_ctzll(le64toh(words[0] ^ words[1])) / 8;
            return size < most ? size : most;
        }
    }
    return most;
}

static inline char *close_levels(nesting *open, size_t depth, char *at)
{
    while (open->depth > depth)
        *at++ = open->levels[--open->depth].elements ? ']' : '}';
    return at;
}

static inline bool is_index(slice token, size_t index)
{
    uint64_t number;
    return slice_to_number(token, index, &number) && number == index &&
           (token.size == 1 || token.data[0] != '0');
}

static inline char *write_name(slice name, char *at)
{
    *at++ = '"';
    at = block_copy(at, name);
    *at++ = '"';
    *at++ = ':';
    return at;
}

/* Writes the brackets and names between the last leaf and the one at `path`. */
static inline char *move_to(nesting *open, slice path, char *at)
{
    size_t common = common_size(open->path, path);
    size_t level = open->depth;
    while (level && open->levels[level - 1].token_end >= common)
        level--;
    at = close_levels(open, level + 1, at);
    for (size_t end = level ? open->levels[level - 1].token_end : 0; end < path.size; level++) {
        slice token = {path.data + end + 1, path.size - end - 1};
        token.size = spelling_token_size(token, token.size + BEFORE_VALUE.size);
        if (path.data[end] != '/' || level == DEEPEST)
            return NULL;
        if (level < open->depth) {
            *at++ = ',';
        } else {
            open->depth++;
            open->levels[level].elements = 0;
            *at++ = ascii_is_digit(token.data[0]) && spelling_is_digits(token) ? '[' : '{';
        }
        if (at[-1] != '[' && open->levels[level].elements == 0)
            at = write_name(token, at);
        else if (!is_index(token, open->levels[level].elements++))
            return NULL;
        end = open->levels[level].token_end = end + 1 + token.size;
    }
    open->path = path;
    return at;
}

/* The size of a string without escapes, or of what can only be a number, a boolean or null. Else 0. */
static inline size_t plain_value_size(slice text)
{
    size_t size = 0;
    if (text.size && text.data[0] == '"') {
        size = 1 + json_plain_size((slice){text.data + 1, text.size - 1});
        return size < text.size && text.data[size] == '"' ? size + 1 : 0;
    }
    while (size < text.size &&
           (ascii_is_digit(text.data[size]) || (text.data[size] >= 'a' && text.data[size] <= 'z')))
        size++;
    return size < text.size && text.data[size] == '}' ? size : 0;
}

static bool take_placeholder(slice *rest, uint64_t *index)
{
    slice text = *rest;
    if (!take(&text, BEFORE_INDEX))
        return false;
    size_t size = 0;
    for (*index = 0; size < text.size && size < 9 && ascii_is_digit(text.data[size]); size++)
        *index = *index * 10 + (uint64_t)(text.data[size] - '0');
    if (size == 0 || (size > 1 && text.data[0] == '0'))
        return false;
    text = slice_from(text, size);
    if (!take(&text, SLICE("}")))
        return false;
    *rest = text;
    return true;
}

/* Returns how many bytes of `text` the value took, or 0. */
static size_t write_other_value(rebuilder *rebuild, slice text, buffer *out)
{
    slice rest = text;
    uint64_t index;
    if (take_placeholder(&rest, &index))
        return restore_secret(rebuild, index, out) ? text.size - rest.size : 0;
    json_document value;
    if (!json_scan_front(text, rebuild->channel->limits.json, rebuild->arena, &value, rebuild->fault))
        return 0;
    const json_document *block = rebuild->block;
    rebuild->block = &value;
    bool restored = restore_json(rebuild, value.nodes, out);
    rebuild->block = block;
    return restored ? value.nodes->to : 0;
}

bool shortcut_write_body(rebuilder *rebuild, slice entries, buffer *out)
{
    nesting open;
    open.path = (slice){0};
    open.depth = 0;
    do {
        if (!take(&entries, BEFORE_PATH))
            return false;
        slice path = {entries.data, json_plain_size(entries)};
        entries = (slice){entries.data + path.size, entries.size - path.size};
        if (path.size == 0 || !take(&entries, BEFORE_VALUE))
            return false;
        size_t size = plain_value_size(entries);
        char *at = buffer_reserve(out, DEEPEST + BYTES_PER_PATH_BYTE * path.size + BLOCK_OVERRUN + size);
        at = at ? move_to(&open, path, at) : NULL;
        if (!at)
            return false;
        if (entries.size >= BLOCK_OVERRUN)
            block_copy(at, (slice){entries.data, size});
        else
            memcpy(at, entries.data, size);
        out->size = (size_t)(at - out->data) + size;
        size = size ? size : write_other_value(rebuild, entries, out);
        entries = (slice){entries.data + size, entries.size - size};
        if (size == 0 || !take(&entries, SLICE("}")))
            return false;
    } while (take(&entries, SLICE(",")));
    char *at = buffer_reserve(out, DEEPEST);
    if (at)
        out->size = (size_t)(close_levels(&open, 0, at) - out->data);
    return entries.size == 0;
}
