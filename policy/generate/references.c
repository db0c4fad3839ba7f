/* Files, and the `$ref`s that lead from one to another. */
#include "generate/generator.h"
#include "message/uri.h"

enum {
    LONGEST_CHAIN = 32
};

/* What the table of targets holds for a reference that leads nowhere. */
static const document_node NOWHERE = {0};

slice generator_key(generator *g, const document_node *node)
{
    slice address = {(const char *)&node, sizeof(const document_node *)};
    return (slice){arena_copy(g->arena, address), address.size};
}

void generator_put(generator *g, table *table, slice key, const void *value)
{
    if (!key.data || !value || !table_put(table, g->arena, key, (void *)value))
        g->failed = g->failed || !FAIL_MEMORY(g->fault);
}

static void warn_once(generator *g, const document_node *at, const char *problem, slice subject)
{
    slice key = slice_of(arena_format(g->arena, "%s " SLICE_FORMAT, problem, SLICE_ARGS(subject)));
    if (!key.data || table_get(&g->warnings, key))
        return;
    generator_put(g, &g->warnings, key, at);
    fault warning;
    document_fault(at, &warning, "%s", key.data);
    g->order->source.warn(g->order->source.context, warning.detail);
}

const document_node *references_open(generator *g, const char *name)
{
    const document_node *root = table_get(&g->files, slice_of(name));
    if (root || g->failed)
        return root;
    const openapi_source *source = &g->order->source;
    slice text;
    if (source->read(source->context, name, &text, g->fault))
        root = document_parse(text, name, g->arena, g->fault);
    g->failed = !root;
    if (root)
        generator_put(g, &g->files, slice_of(name), root);
    return root;
}

static const document_node *find_child(generator *g, const document_node *parent, slice token)
{
    uint64_t index;
    if (parent->kind == DOCUMENT_LIST)
        return slice_to_number(token, SIZE_MAX, &index) && index < parent->count ? &parent->children[index]
                                                                                 : NULL;
    char *name = arena_copy(g->arena, token);
    if (!name)
        return NULL;
    size_t size = 0;
    for (size_t at = 0; at < token.size; at++, size++) {
        name[size] = token.data[at];
        if (token.data[at] == '~' && at + 1 < token.size && token.data[++at] == '1')
            name[size] = '/';
    }
    name[size] = '\0';
    return document_get(parent, name);
}

static slice decoded(generator *g, slice text)
{
    buffer out = buffer_in(g->arena);
    uri_append_decoded(&out, text);
    return buffer_slice(&out);
}

static const document_node *resolve(generator *g, const document_node *reference)
{
    slice pointer = slice_trim(reference->text);
    slice file = decoded(g, slice_cut(&pointer, '#'));
    const openapi_source *source = &g->order->source;
    const char *name =
        file.size ? source->locate(source->context, reference->source, file) : reference->source;
    if (!name) {
        warn_once(g, reference, "types are judged by their names alone in the missing file", file);
        return NULL;
    }
    const document_node *node = references_open(g, name);
    pointer = decoded(g, pointer);
    slice_skip(&pointer, SLICE("/"));
    while (node && pointer.size)
        node = find_child(g, node, slice_cut(&pointer, '/'));
    if (!node && !g->failed)
        warn_once(g, reference, "nothing is at", reference->text);
    return node;
}

const document_node *references_step(generator *g, const document_node *reference)
{
    if (reference->kind != DOCUMENT_SCALAR)
        return NULL;
    slice key = slice_of(arena_format(g->arena, "%s\n%s", reference->source, reference->text.data));
    const document_node *target = table_get(&g->targets, key);
    if (!target) {
        target = resolve(g, reference);
        generator_put(g, &g->targets, key, target ? target : &NOWHERE);
    }
    return target == &NOWHERE ? NULL : target;
}

const document_node *references_follow(generator *g, const document_node *node)
{
    const document_node *reference;
    for (size_t steps = 0; (reference = document_get(node, "$ref")); steps++) {
        if (steps == LONGEST_CHAIN) {
            warn_once(g, reference, "the references never end at", reference->text);
            return NULL;
        }
        node = references_step(g, reference);
    }
    return node;
}
