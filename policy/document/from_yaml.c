/* Builds the tree from libyaml's events. An alias shares the children of its anchor. */
#include "base/table.h"
#include "document/yaml_error.h"

enum {
    /* What aliases may add to a document's weight, beyond one unit for each of its bytes. */
    ALIAS_ALLOWANCE = 250000,
    BYTES_PER_WEIGHT = 16,
    /* Up to here, comparing all pairs of keys is quicker than hashing them. */
    FEW_KEYS = 12,
};

typedef struct {
    document_node node;
    size_t weight, height;
} anchor;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    slice text;
    const char *source;
    arena *arena;
    fault *fault;
    document_node *pending; /* the children of all open lists and maps */
    size_t pending_count, pending_capacity;
    table anchors;
    size_t weight;    /* of all nodes so far, with aliases expanded */
    size_t allowance; /* what aliases may still add */
    size_t deepest;   /* the depth reached under the current node */
} builder;

/* The key of a plain `<<`, known by its address. */
static const char merge_key[] = "<<";

static bool next_event(builder *builder)
{
    yaml_event_delete(&builder->event);
    if (yaml_parser_parse(&builder->parser, &builder->event))
        return true;
    document_explain_yaml_error(&builder->parser, builder->text, builder->source, builder->fault);
    return false;
}

static bool reach_depth(builder *builder, size_t depth, const document_node *at)
{
    if (depth > builder->deepest)
        builder->deepest = depth;
    return depth <= DOCUMENT_DEPTH_LIMIT ||
           DOCUMENT_FAIL(at, builder->fault, "nested more than %d levels deep", DOCUMENT_DEPTH_LIMIT);
}

static bool read_alias(builder *builder, size_t depth, document_node *out)
{
    const anchor *target = table_get(&builder->anchors, slice_of((char *)builder->event.data.alias.anchor));
    if (!target)
        return DOCUMENT_FAIL(out, builder->fault,
                             "this alias has no anchor before it; put text that starts with * in quotes");
    if (target->weight > builder->allowance)
        return DOCUMENT_FAIL(out, builder->fault, "aliases make the document too large");
    builder->allowance -= target->weight;
    builder->weight += target->weight;
    document_node place = *out;
    *out = target->node;
    out->line = place.line;
    out->column = place.column;
    return reach_depth(builder, depth + target->height, out);
}

static bool spells_null(const char *text)
{
    return !*text || !strcmp(text, "~") || !strcmp(text, "null") || !strcmp(text, "Null") ||
           !strcmp(text, "NULL");
}

static bool read_scalar(builder *builder, document_node *out)
{
    const yaml_event_t *event = &builder->event;
    const char *tag = (const char *)event->data.scalar.tag;
    slice text = {(const char *)event->data.scalar.value, event->data.scalar.length};
    /* Read as a tag, the start of a value such as `!secret` would be lost in silence. */
    if (tag && !slice_starts_with(slice_of(tag), SLICE("tag:yaml.org,2002:")))
        return DOCUMENT_FAIL(out, builder->fault, "unknown tag; put text that starts with ! in quotes");
    out->quoted = event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE || (tag && !strcmp(tag, YAML_STR_TAG));
    out->text = (slice){arena_copy(builder->arena, text), text.size};
    if (!out->text.data)
        return FAIL_MEMORY(builder->fault);
    out->kind = !out->quoted && spells_null(out->text.data) ? DOCUMENT_NULL : DOCUMENT_SCALAR;
    builder->weight += text.size / BYTES_PER_WEIGHT;
    return true;
}

static bool push(builder *builder, const document_node *node)
{
    document_node *pending = arena_reserve(builder->arena, builder->pending, builder->pending_count,
                                           &builder->pending_capacity, sizeof(*pending));
    if (!pending)
        return FAIL_MEMORY(builder->fault);
    builder->pending = pending;
    pending[builder->pending_count++] = *node;
    return true;
}

/* Moves the pending nodes from `first` on into `parent`. */
static bool adopt(builder *builder, size_t first, document_node *parent)
{
    parent->count = builder->pending_count - first;
    builder->pending_count = first;
    if (!parent->count)
        return true;
    parent->children = arena_allocate(builder->arena, parent->count * sizeof(*parent));
    if (!parent->children)
        return FAIL_MEMORY(builder->fault);
    memcpy(parent->children, builder->pending + first, parent->count * sizeof(*parent));
    return true;
}

static bool refuse_repeated_keys(builder *builder, const document_node *map)
{
    table seen = {0};
    for (size_t i = 0; i < map->count; i++) {
        document_node *entry = &map->children[i];
        const document_node *earlier = table_get(&seen, slice_of(entry->key));
        for (size_t j = 0; map->count <= FEW_KEYS && j < i; j++)
            if (!strcmp(map->children[j].key, entry->key))
                earlier = &map->children[j];
        if (earlier)
            return DOCUMENT_FAIL(entry, builder->fault, "duplicate key `%.60s`: it is already on line %u",
                                 entry->key, earlier->line);
        if (map->count > FEW_KEYS && !table_put(&seen, builder->arena, slice_of(entry->key), entry))
            return FAIL_MEMORY(builder->fault);
    }
    return true;
}

static bool push_new_entries(builder *builder, const document_node *map, table *seen)
{
    if (map->kind != DOCUMENT_MAP)
        return DOCUMENT_FAIL(map, builder->fault, "`<<` takes a map or a list of maps");
    for (size_t i = 0; i < map->count; i++) {
        document_node *entry = &map->children[i];
        if (entry->key == merge_key || table_get(seen, slice_of(entry->key)))
            continue;
        if (!table_put(seen, builder->arena, slice_of(entry->key), entry))
            return FAIL_MEMORY(builder->fault);
        if (!push(builder, entry))
            return false;
    }
    return true;
}

/* A map's own keys win over merged ones, and earlier maps over later ones. */
static bool apply_merge(builder *builder, document_node *map)
{
    const document_node *sources = NULL;
    size_t count = 0;
    for (size_t i = 0; i < map->count; i++)
        if (map->children[i].key == merge_key)
            document_items(&map->children[i], &sources, &count);
    if (!sources)
        return true;
    size_t first = builder->pending_count;
    table seen = {0};
    bool good = push_new_entries(builder, map, &seen);
    for (size_t i = 0; good && i < count; i++)
        good = push_new_entries(builder, &sources[i], &seen);
    return good && adopt(builder, first, map);
}

static bool read_node(builder *builder, size_t depth, document_node *out);

static bool read_entry(builder *builder, size_t depth, document_node *out)
{
    document_node key;
    if (!read_node(builder, depth, &key))
        return false;
    if (!key.text.data || strlen(key.text.data) != key.text.size)
        return DOCUMENT_FAIL(&key, builder->fault, "a key must be plain text");
    if (!next_event(builder) || !read_node(builder, depth, out))
        return false;
    out->key = !key.quoted && !strcmp(key.text.data, merge_key) ? merge_key : key.text.data;
    out->line = key.line;
    out->column = key.column;
    return true;
}

static bool read_collection(builder *builder, size_t depth, document_node *out)
{
    bool is_map = builder->event.type == YAML_MAPPING_START_EVENT;
    size_t first = builder->pending_count;
    out->kind = is_map ? DOCUMENT_MAP : DOCUMENT_LIST;
    if (!reach_depth(builder, depth + 1, out) || !next_event(builder))
        return false;
    while (builder->event.type != (is_map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT)) {
        document_node child;
        if (!(is_map ? read_entry : read_node)(builder, depth + 1, &child) || !push(builder, &child) ||
            !next_event(builder))
            return false;
    }
    return adopt(builder, first, out) &&
           (!is_map || (refuse_repeated_keys(builder, out) && apply_merge(builder, out)));
}

static const char *anchor_name(const yaml_event_t *event)
{
    if (event->type == YAML_SCALAR_EVENT)
        return (const char *)event->data.scalar.anchor;
    return (const char *)(event->type == YAML_MAPPING_START_EVENT ? event->data.mapping_start.anchor
                                                                  : event->data.sequence_start.anchor);
}

/* Reads the node that the current event starts, and stops on its last event. */
static bool read_node(builder *builder, size_t depth, document_node *out)
{
    *out = document_at_mark(builder->source, builder->event.start_mark);
    if (builder->event.type == YAML_ALIAS_EVENT)
        return read_alias(builder, depth, out);
    const char *name = anchor_name(&builder->event);
    if (name && !(name = arena_copy(builder->arena, slice_of(name))))
        return FAIL_MEMORY(builder->fault);
    size_t weight_before = builder->weight++;
    size_t deepest_before = builder->deepest;
    builder->deepest = depth;
    if (!(builder->event.type == YAML_SCALAR_EVENT ? read_scalar(builder, out)
                                                   : read_collection(builder, depth, out)))
        return false;
    if (name) {
        anchor *saved = ARENA_NEW(builder->arena, anchor);
        if (!saved || !table_put(&builder->anchors, builder->arena, slice_of(name), saved))
            return FAIL_MEMORY(builder->fault);
        *saved = (anchor){*out, builder->weight - weight_before, builder->deepest - depth};
    }
    return reach_depth(builder, deepest_before, out);
}

/* Empty documents, as a stray `---` makes them, do not count. */
static bool read_stream(builder *builder, document_node *root)
{
    *root = document_at_mark(builder->source, (yaml_mark_t){0});
    while (next_event(builder)) {
        if (builder->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (builder->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        document_node node;
        if (!next_event(builder) || !read_node(builder, 0, &node))
            return false;
        if (node.kind == DOCUMENT_NULL)
            continue;
        if (root->kind != DOCUMENT_NULL)
            return DOCUMENT_FAIL(&node, builder->fault, "a second document starts here; a file holds one");
        *root = node;
    }
    return false;
}

bool document_from_yaml(slice text, const char *source, arena *arena, document_node *root, fault *fault)
{
    /* A block scalar on the last line must not depend on whether the editor ended that line. */
    if (!slice_ends_with(text, SLICE("\n")))
        text = slice_of(arena_format(arena, SLICE_FORMAT "\n", SLICE_ARGS(text)));
    builder builder = {.text = text,
                       .source = source,
                       .arena = arena,
                       .fault = fault,
                       .allowance = ALIAS_ALLOWANCE + text.size};
    if (!text.data || !yaml_parser_initialize(&builder.parser))
        return FAIL_MEMORY(fault);
    yaml_parser_set_input_string(&builder.parser, (const unsigned char *)text.data, text.size);
    bool good = read_stream(&builder, root);
    yaml_event_delete(&builder.event);
    yaml_parser_delete(&builder.parser);
    return good;
}
