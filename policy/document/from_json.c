#include "document/syntax.h"
#include "json/json.h"

typedef struct {
    json_document json;
    document_cursor cursor;
    arena *arena;
    fault *fault;
} converter;

static bool unescape(converter *converter, slice raw, slice *out)
{
    if (slice_find_byte(raw, '\\') == SLICE_NOT_FOUND) {
        *out = (slice){arena_copy(converter->arena, raw), raw.size};
        return out->data || FAIL_MEMORY(converter->fault);
    }
    buffer text = buffer_in(converter->arena);
    json_append_unescaped(&text, raw);
    return buffer_finish(&text, out, converter->fault);
}

static bool convert(converter *converter, const json_node *node, document_node *out);

static bool convert_children(converter *converter, const json_node *node, document_node *out)
{
    JSON_FOR_EACH(child, node)
        out->count++;
    if (!out->count)
        return true;
    document_node *next = out->children = ARENA_ARRAY(converter->arena, document_node, out->count);
    if (!next)
        return FAIL_MEMORY(converter->fault);
    JSON_FOR_EACH(child, node)
        if (!convert(converter, child, next++))
            return false;
    return true;
}

static bool convert(converter *converter, const json_node *node, document_node *out)
{
    *out = document_cursor_advance(&converter->cursor, node->name_from ? node->name_from - 1 : node->from);
    if (node->name_from) {
        slice key;
        if (!unescape(converter, json_raw_name(&converter->json, node), &key))
            return false;
        if (strlen(key.data) != key.size)
            return DOCUMENT_FAIL(out, converter->fault, "a key can't contain a NUL character");
        out->key = key.data;
    }
    if (node->type == JSON_NULL)
        return true;
    if (node->type == JSON_ARRAY || node->type == JSON_OBJECT) {
        out->kind = node->type == JSON_ARRAY ? DOCUMENT_LIST : DOCUMENT_MAP;
        return convert_children(converter, node, out);
    }
    out->kind = DOCUMENT_SCALAR;
    out->quoted = node->type == JSON_STRING;
    slice raw = out->quoted ? json_raw_string(&converter->json, node) : json_spelling(&converter->json, node);
    return unescape(converter, raw, &out->text);
}

bool document_from_json(slice text, const char *source, arena *arena, document_node *root, fault *fault)
{
    converter converter = {.cursor = document_cursor_start(text, source), .arena = arena, .fault = fault};
    json_limits limits = {.depth = DOCUMENT_DEPTH_LIMIT, .leaves = text.size};
    return json_scan(text, limits, arena, &converter.json, fault) &&
           convert(&converter, converter.json.nodes, root);
}
