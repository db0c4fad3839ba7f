#include "prins/outline.h"

#include "base/table.h"
#include "prins/spelling.h"

enum {
    BATCH = 16,
    HASH_BITS = 64
};

typedef struct {
    slice spelled; /* as a member's name, with the JSON escapes that the iePath had */
    slice key;     /* decoded */
} token;

typedef struct branch {
    token name;
    const json_node *value; /* a leaf's */
    struct branch *first, *last, *next;
    /* Children that have children of their own are found again through a search tree on their hash. */
    struct branch *inner, *fork[2];
    uint32_t position; /* of the entry that made it */
} branch;

static inline branch *add_branch(outline *shape, rebuilder *rebuild, branch *parent, token name)
{
    if (shape->spare_count == 0) {
        shape->spare = ARENA_ARRAY(rebuild->arena, branch, BATCH);
        if (!shape->spare) {
            (void)FAIL_MEMORY(rebuild->fault);
            return NULL;
        }
        shape->spare_count = BATCH;
    }
    branch *added = &shape->spare[--shape->spare_count];
    added->name.spelled = name.spelled;
    added->name.key = name.key;
    added->position = (uint32_t)rebuild->position;
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = added;
        parent->last = added;
    }
    return added;
}

static inline branch *enter_branch(outline *shape, rebuilder *rebuild, branch *parent, token name)
{
    if (parent->last && !parent->last->value && slice_equal(parent->last->name.key, name.key))
        return parent->last;
    branch **slot = &parent->inner;
    uint64_t hash = table_hash(name.key);
    for (int depth = 0; *slot && !slice_equal((*slot)->name.key, name.key); depth++, hash >>= 1) {
        if (depth == HASH_BITS) {
            fault_set(rebuild->fault, REASON_TOO_COMPLEX, "too many member names have the same hash");
            return NULL;
        }
        slot = &(*slot)->fork[hash & 1];
    }
    if (!*slot)
        *slot = add_branch(shape, rebuild, parent, name);
    return *slot;
}

/* Takes the slash at `*end` and the token after it, which may have JSON's escapes and the pointer's. */
static bool take_escaped_token(rebuilder *rebuild, slice pointer, size_t *end, token *out)
{
    if (spelling_next(pointer, end) != '/')
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "the iePath does not start with a slash");
    buffer spelled = buffer_in(rebuild->arena);
    for (size_t at = *end; at < pointer.size; *end = at) {
        uint32_t unit = spelling_next(pointer, &at);
        if (unit == '/')
            break;
        if (unit != '~') {
            buffer_append(&spelled, slice_range(pointer, *end, at));
            continue;
        }
        unit = spelling_next(pointer, &at);
        if (unit != '0' && unit != '1')
            return REBUILD_FAIL(rebuild, INVALID_POINTER, "the iePath has a ~ that escapes nothing");
        buffer_append_byte(&spelled, unit == '0' ? '~' : '/');
    }
    buffer key = buffer_in(rebuild->arena);
    if (!buffer_finish(&spelled, &out->spelled, rebuild->fault))
        return false;
    json_append_unescaped(&key, out->spelled);
    return buffer_finish(&key, &out->key, rebuild->fault);
}

static inline branch *descend(outline *shape, rebuilder *rebuild, branch *parent, token name, bool is_last)
{
    return is_last ? add_branch(shape, rebuild, parent, name) : enter_branch(shape, rebuild, parent, name);
}

static branch *descend_escaped(outline *shape, rebuilder *rebuild, branch *parent, slice pointer, size_t *at)
{
    token name;
    return take_escaped_token(rebuild, pointer, at, &name)
               ? descend(shape, rebuild, parent, name, *at == pointer.size)
               : NULL;
}

bool outline_add(outline *shape, rebuilder *rebuild, const json_node *pointer, const json_node *value)
{
    const slice path = json_raw_string(rebuild->block, pointer);
    const size_t readable = rebuild->block->text.size - pointer->from - 1;
    if (shape->root && (shape->root->value || path.size == 0))
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "another entry is the whole body, or this one is");
    if (!shape->root)
        shape->root = add_branch(shape, rebuild, NULL, (token){0});
    branch *node = shape->root;
    for (size_t at = 0, depth = 0; node && at < path.size; depth++) {
        if (depth == rebuild->channel->limits.json.depth)
            return FAIL(rebuild->fault, REASON_TOO_COMPLEX, "an iePath is more than %zu levels deep", depth);
        slice rest = {path.data + at + 1, path.size - at - 1};
        slice name = {rest.data, spelling_token_size((slice){rest.data, readable - at - 1})};
        if (path.data[at] == '/' && (name.size == rest.size || rest.data[name.size] == '/')) {
            at += 1 + name.size;
            node = descend(shape, rebuild, node, (token){name, name}, at == path.size);
        } else {
            size_t end = at;
            node = descend_escaped(shape, rebuild, node, path, &end);
            at = end;
        }
    }
    if (node)
        node->value = value;
    return node != NULL;
}

/* The number of children if all their names are digits, else 0. */
static size_t count_elements(const branch *parent)
{
    size_t count = 0;
    for (const branch *child = parent->first; child; child = child->next, count++) {
        slice key = child->name.key;
        if (key.size == 0 || !ascii_is_digit(key.data[0]) || !spelling_is_digits(child->name.spelled))
            return 0;
    }
    return count;
}

static bool write_branch(const branch *node, rebuilder *rebuild, buffer *out);

static bool write_array(const branch *array, size_t count, rebuilder *rebuild, buffer *out)
{
    const branch **elements = ARENA_ARRAY(rebuild->arena, const branch *, count);
    if (!elements)
        return FAIL_MEMORY(rebuild->fault);
    for (const branch *child = array->first; child; child = child->next) {
        slice key = child->name.key;
        uint64_t index;
        rebuild->position = child->position;
        if (!slice_to_number(key, count - 1, &index) || elements[index] ||
            (key.size > 1 && key.data[0] == '0'))
            return REBUILD_FAIL(rebuild, INVALID_POINTER, "an array's indexes have a gap or a duplicate");
        elements[index] = child;
    }
    for (size_t i = 0; i < count; i++) {
        buffer_append_byte(out, i ? ',' : '[');
        if (!write_branch(elements[i], rebuild, out))
            return false;
    }
    buffer_append_byte(out, ']');
    return true;
}

static bool write_branch(const branch *node, rebuilder *rebuild, buffer *out)
{
    if (node->value) {
        rebuild->position = node->position;
        return restore_json(rebuild, node->value, out);
    }
    size_t count = count_elements(node);
    if (count)
        return write_array(node, count, rebuild, out);
    for (const branch *child = node->first; child; child = child->next) {
        buffer_append_byte(out, child == node->first ? '{' : ',');
        buffer_append_byte(out, '"');
        buffer_append(out, child->name.spelled);
        buffer_append(out, SLICE("\":"));
        if (!write_branch(child, rebuild, out))
            return false;
    }
    buffer_append_byte(out, '}');
    return true;
}

bool outline_write(const outline *shape, rebuilder *rebuild, buffer *out)
{
    return write_branch(shape->root, rebuild, out);
}
