/* Writes a JSON array or object, and beside it the nodes that a scan of it would find. The caller vouches for
 * each name and scalar. A step fails on a duplicate name, past a limit or out of memory, and only the last of
 * these is sure to leave a fault. */
#pragma once

#include "json/internal.h"

enum {
    JSON_BUILDER_DEPTH = 32,
    /* Kept free beyond each name or value, for punctuation and every closing bracket. */
    JSON_BUILDER_ROOM = BLOCK_OVERRUN + JSON_BUILDER_DEPTH + 8
};

/* An array or object that is open. */
typedef struct {
    uint32_t node;
    uint32_t names; /* see json_note_name */
    uint32_t count; /* of its elements */
    uint32_t tag;   /* the caller's */
    bool is_array;
} json_level;

typedef struct {
    buffer text;
    json_node *nodes, *nodes_end;
    size_t leaves_left;
    json_limits limits;
    json_name_sorter sorter;
    fault *fault;
    const json_level *deepest;
    json_level levels[JSON_BUILDER_DEPTH + 1]; /* the first stands for what is outside the root */
} json_builder;

/* Where the next bytes and node go. Only steps that are inlined are given its address, so that it stays in
 * registers. One with no `out` has failed. */
typedef struct {
    char *out;
    json_node *next;
    json_level *open;
} json_pen;

/* Starts the root. `bytes` and `nodes` are guesses. */
MUST_USE json_pen json_builder_start(json_builder *builder, size_t bytes, size_t nodes, json_limits limits,
                                     arena *arena, fault *fault);
MUST_USE json_pen json_builder_grow(json_builder *builder, json_pen pen, size_t bytes, size_t nodes);
/* Closes all that is open. */
MUST_USE bool json_builder_finish(json_builder *builder, json_pen pen, json_document *out);

static ALWAYS_INLINE uint32_t json_pen_offset(const json_builder *builder, const json_pen *pen)
{
    return (uint32_t)(pen->out - builder->text.data);
}

/* Makes room for `bytes`, and for a node. */
static ALWAYS_INLINE bool json_pen_reserve(json_builder *builder, json_pen *pen, size_t bytes)
{
    if (LIKELY(json_pen_offset(builder, pen) + bytes + JSON_BUILDER_ROOM < builder->text.capacity &&
               pen->next < builder->nodes_end))
        return true;
    *pen = json_builder_grow(builder, *pen, bytes, 1);
    return pen->out;
}

/* Each value is started by one of these two, unless it is the root, and then written by one of those that
 * follow. BLOCK_OVERRUN bytes may be read past the end of `name`, which needs no escapes. */
static ALWAYS_INLINE bool json_pen_member(json_builder *builder, json_pen *pen, slice name)
{
    if (!json_pen_reserve(builder, pen, name.size))
        return false;
    *pen->out = ',';
    pen->out += pen->open->names != 0;
    uint32_t from = json_pen_offset(builder, pen) + 1;
    uint16_t mark = json_name_mark(name);
    *pen->next++ =
        (json_node){.name_from = from, .name_to = from + (uint32_t)name.size, .span = 1, .name_mark = mark};
    pen->open->names = json_note_name(pen->open->names, mark);
    *pen->out++ = '"';
    pen->out = mempcpy(block_copy(pen->out, name), "\":", 2);
    return true;
}

static ALWAYS_INLINE bool json_pen_element(json_builder *builder, json_pen *pen)
{
    if (!json_pen_reserve(builder, pen, 0))
        return false;
    *pen->out = ',';
    pen->out += pen->open->count++ != 0;
    *pen->next++ = (json_node){.span = 1};
    return true;
}

/* BLOCK_OVERRUN bytes may be read past the end of `spelling`, which has no escapes. */
static ALWAYS_INLINE bool json_pen_scalar(json_builder *builder, json_pen *pen, json_type type,
                                          slice spelling)
{
    if (--builder->leaves_left == SIZE_MAX || !json_pen_reserve(builder, pen, spelling.size))
        return false;
    json_node *node = pen->next - 1;
    node->type = (uint8_t)type;
    node->from = json_pen_offset(builder, pen);
    node->to = node->from + (uint32_t)spelling.size;
    pen->out = block_copy(pen->out, spelling);
    return true;
}

/* Something must be put in it before it is closed. */
static ALWAYS_INLINE bool json_pen_open(json_builder *builder, json_pen *pen, bool is_array, uint32_t tag)
{
    if (pen->open == builder->deepest)
        return false;
    builder->nodes[pen->open->node].flags |= JSON_NESTED;
    json_node *node = pen->next - 1;
    node->type = is_array ? JSON_ARRAY : JSON_OBJECT;
    node->flags = 0;
    node->from = json_pen_offset(builder, pen);
    *pen->out++ = is_array ? '[' : '{';
    *++pen->open = (json_level){(uint32_t)(node - builder->nodes), .tag = tag, .is_array = is_array};
    return true;
}

static ALWAYS_INLINE bool json_pen_close(json_builder *builder, json_pen *pen)
{
    const json_level *closed = pen->open--;
    json_node *node = builder->nodes + closed->node;
    *pen->out++ = closed->is_array ? ']' : '}';
    node->to = json_pen_offset(builder, pen);
    node->span = (uint32_t)(pen->next - node);
    return LIKELY(closed->names != JSON_MAY_REPEAT) ||
           json_check_names((slice){builder->text.data, node->to}, node, &builder->sorter, builder->fault);
}

/* Any other value is appended to this buffer, and then taken in by json_builder_adopt. */
static inline buffer *json_builder_text(json_builder *builder, json_pen pen)
{
    builder->text.size = json_pen_offset(builder, &pen);
    return &builder->text;
}

/* `known` is a node of any document that is spelled as the value is, or NULL. The pen is good only as an
 * argument to this, since the buffer may have moved. */
MUST_USE json_pen json_builder_adopt(json_builder *builder, json_pen pen, size_t from,
                                     const json_node *known);
