#include "json/builder.h"

static json_pen run_out(const json_builder *builder)
{
    (void)FAIL_MEMORY(builder->fault);
    return (json_pen){0};
}

json_pen json_builder_start(json_builder *builder, size_t bytes, size_t nodes, json_limits limits,
                            arena *arena, fault *fault)
{
    builder->text = buffer_in(arena);
    builder->leaves_left = limits.leaves;
    builder->limits = limits;
    builder->sorter = (json_name_sorter){arena};
    builder->fault = fault;
    builder->deepest =
        builder->levels + (limits.depth < JSON_BUILDER_DEPTH ? limits.depth : JSON_BUILDER_DEPTH);
    builder->levels[0] = (json_level){0};
    char *out = buffer_reserve(&builder->text, bytes + JSON_BUILDER_ROOM);
    builder->nodes = arena_allocate(arena, (nodes + 1) * sizeof(json_node));
    if (!out || !builder->nodes)
        return run_out(builder);
    builder->nodes_end = builder->nodes + nodes + 1;
    builder->nodes[0] = (json_node){0};
    return (json_pen){out, builder->nodes + 1, builder->levels};
}

/* After `text.size`, and after `pen.next`. */
static json_pen make_room(json_builder *builder, json_pen pen, size_t bytes, size_t nodes)
{
    if (builder->text.size + bytes >= UINT32_MAX - JSON_BUILDER_ROOM)
        return (json_pen){0};
    pen.out = buffer_reserve(&builder->text, bytes + JSON_BUILDER_ROOM);
    if (!pen.out || builder->text.failed)
        return run_out(builder);
    size_t count = (size_t)(pen.next - builder->nodes);
    size_t capacity = (size_t)(builder->nodes_end - builder->nodes);
    if (count + nodes <= capacity)
        return pen;
    size_t wanted = count + (nodes > count ? nodes : count);
    builder->nodes = arena_resize(builder->text.arena, builder->nodes, capacity * sizeof(json_node),
                                  wanted * sizeof(json_node));
    if (!builder->nodes)
        return run_out(builder);
    builder->nodes_end = builder->nodes + wanted;
    pen.next = builder->nodes + count;
    return pen;
}

NEVER_INLINE json_pen json_builder_grow(json_builder *builder, json_pen pen, size_t bytes, size_t nodes)
{
    json_builder_text(builder, pen);
    return make_room(builder, pen, bytes, nodes);
}

/* `value` and the nodes under it describe the text from `from` on, but count from elsewhere. */
static json_pen graft(json_builder *builder, json_pen pen, size_t from, const json_node *value)
{
    pen = make_room(builder, pen, 0, value->span);
    if (!pen.out)
        return pen;
    uint32_t shift = (uint32_t)from - value->from;
    json_node *root = --pen.next;
    const json_node named = *root;
    for (const json_node *each = value; each < value + value->span; each++) {
        json_node *copy = pen.next++;
        *copy = *each;
        copy->from += shift;
        copy->to += shift;
        copy->name_from += each->name_from ? shift : 0;
        copy->name_to += each->name_from ? shift : 0;
        if (each->span == 1 && --builder->leaves_left == SIZE_MAX)
            return (json_pen){0};
    }
    root->name_from = named.name_from;
    root->name_to = named.name_to;
    root->name_mark = named.name_mark;
    root->flags &= ~JSON_NAME_ESCAPED;
    if (root->type >= JSON_ARRAY)
        builder->nodes[pen.open->node].flags |= JSON_NESTED;
    return pen;
}

json_pen json_builder_adopt(json_builder *builder, json_pen pen, size_t from, const json_node *known)
{
    if (builder->text.failed)
        return run_out(builder);
    if (known && known->type < JSON_ARRAY)
        return graft(builder, pen, from, known);
    json_limits left = {builder->limits.depth - (size_t)(pen.open - builder->levels), builder->leaves_left};
    arena_space space;
    arena *scratch = arena_borrow(builder->text.arena, &space);
    slice text = slice_from(buffer_slice(&builder->text), from);
    json_document value;
    bool scanned =
        json_scan_front(text, left, scratch, &value, builder->fault) && value.nodes->to == text.size;
    pen = scanned ? graft(builder, pen, from, value.nodes) : (json_pen){0};
    arena_give_back(scratch);
    return pen;
}

bool json_builder_finish(json_builder *builder, json_pen pen, json_document *out)
{
    while (pen.open != builder->levels)
        if (!json_pen_close(builder, &pen))
            return false;
    *out = (json_document){.nodes = builder->nodes, .count = (size_t)(pen.next - builder->nodes)};
    return buffer_finish(json_builder_text(builder, pen), &out->text, builder->fault);
}
