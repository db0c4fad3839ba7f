/* Values from the environment. They are put in after parsing, so none can change the document's structure. */
#include <stdlib.h>

#include "config/loader.h"

static bool is_variable_name(slice name)
{
    for (size_t i = 0; i < name.size; i++) {
        char c = ascii_lower(name.data[i]);
        if (c != '_' && (c < 'a' || c > 'z') && !(i && ascii_is_digit(c)))
            return false;
    }
    return name.size > 0;
}

/* `rest` starts after a `${`. */
static bool append_variable(loader *loader, const document_node *at, slice *rest, buffer *out)
{
    bool closed = slice_find_byte(*rest, '}') != SLICE_NOT_FOUND;
    slice inside = slice_cut(rest, '}');
    size_t split = slice_find(inside, SLICE(":-"));
    slice written = slice_range(inside, 0, split);
    char name[128];
    if (!closed || !is_variable_name(written) || !slice_store(written, name, sizeof(name)) ||
        slice_find(inside, SLICE("${")) != SLICE_NOT_FOUND)
        return DOCUMENT_FAIL(at, loader->fault,
                             "write ${NAME} or ${NAME:-default} for a variable, and $${ for a plain ${");
    const char *value = getenv(name);
    if (!value && split == SLICE_NOT_FOUND)
        return DOCUMENT_FAIL(at, loader->fault, "the environment variable %s is not set", name);
    bool use_default = split != SLICE_NOT_FOUND && (!value || !*value);
    buffer_append(out, use_default ? slice_from(inside, split + 2) : slice_of(value));
    return true;
}

static bool expand_text(loader *loader, const document_node *at, slice *text)
{
    slice rest = *text;
    size_t start = slice_find(rest, SLICE("${"));
    if (start == SLICE_NOT_FOUND)
        return true;
    buffer out = buffer_in(loader->scratch);
    for (; start != SLICE_NOT_FOUND; start = slice_find(rest, SLICE("${"))) {
        slice before = slice_range(rest, 0, start);
        buffer_append(&out, before);
        rest = slice_from(rest, start + 2);
        if (slice_ends_with(before, SLICE("$")))
            buffer_append_byte(&out, '{');
        else if (!append_variable(loader, at, &rest, &out))
            return false;
    }
    buffer_append(&out, rest);
    return buffer_finish(&out, text, loader->fault);
}

bool loader_expand_environment(loader *loader, document_node *node)
{
    slice key = slice_of(node->key);
    bool was_empty = !node->text.size;
    if (!expand_text(loader, node, &key) || !expand_text(loader, node, &node->text))
        return false;
    node->key = key.data;
    if (!was_empty && !node->text.size)
        node->kind = DOCUMENT_NULL;
    if (!node->count)
        return true;
    /* Aliases share children, which must not be expanded twice. */
    document_node *children = ARENA_ARRAY(loader->scratch, document_node, node->count);
    if (!children)
        return FAIL_MEMORY(loader->fault);
    node->children = memcpy(children, node->children, node->count * sizeof(*children));
    for (size_t i = 0; i < node->count; i++)
        if (!loader_expand_environment(loader, &children[i]))
            return false;
    return true;
}
