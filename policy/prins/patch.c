#include "prins/patch.h"

#include <stdlib.h>

struct patch_value {
    const json_document *document; /* with `node`: the type, and a simple value's spelling */
    const json_node *node;
    slice key;          /* a member's name, decoded */
    slice spelled_name; /* and as it came, unless an operation named it */
    patch_value **items;
    size_t count, capacity;
};

#define REFUSE(fault, problem) FAIL(fault, REASON_PATCH_FORBIDDEN, problem)

bool patch_read_operation(const json_document *document, const json_node *node, arena *arena,
                          patch_operation *out, fault *fault)
{
    static const char *const VERBS[] = {"add", "remove", "replace", "move", "copy", "test"};
    const json_node *verb = json_member(document, node, SLICE("op"));
    *out = (patch_operation){.document = document, .value = json_member(document, node, SLICE("value"))};
    while (out->verb < COUNT_OF(VERBS) && !json_string_is(document, verb, slice_of(VERBS[out->verb])))
        out->verb++;
    if (out->verb == COUNT_OF(VERBS))
        return REFUSE(fault, "its op is not one of RFC 6902");

    const json_node *path = json_member(document, node, SLICE("path"));
    bool has_source = out->verb == PATCH_MOVE || out->verb == PATCH_COPY;
    const json_node *from = has_source ? json_member(document, node, SLICE("from")) : path;
    if (!path || path->type != JSON_STRING || !from || from->type != JSON_STRING ||
        (!out->value && !has_source && out->verb != PATCH_REMOVE))
        return REFUSE(fault, "it lacks its path, from or value");
    return (json_read_string(document, path, arena, &out->path) &&
            json_read_string(document, from, arena, &out->from)) ||
           FAIL_MEMORY(fault);
}

/* Work that is already done is booked with this, and the next operation is refused if none is left. */
static void spend(patch_target *target, size_t work)
{
    target->work_left -= work < target->work_left ? work : target->work_left;
}

static bool insert(patch_target *target, patch_value *parent, size_t position, patch_value *item)
{
    patch_value **items =
        arena_reserve(target->arena, parent->items, parent->count, &parent->capacity, sizeof(void *));
    if (!items)
        return FAIL_MEMORY(target->fault);
    memmove(items + position + 1, items + position, (parent->count - position) * sizeof(void *));
    spend(target, parent->count++ - position);
    items[position] = item;
    parent->items = items;
    return true;
}

static bool load(patch_target *target, const json_document *document, const json_node *node,
                 patch_value **out)
{
    patch_value *value = ARENA_NEW(target->arena, patch_value);
    if (!value || (node->name_to && !json_read_name(document, node, target->arena, &value->key)))
        return FAIL_MEMORY(target->fault);
    value->document = document;
    value->node = node;
    value->spelled_name = json_raw_name(document, node);
    *out = value;
    JSON_FOR_EACH(child, node) {
        patch_value *item;
        if (!load(target, document, child, &item) || !insert(target, value, value->count, item))
            return false;
    }
    return true;
}

bool patch_open(patch_target *target, const json_document *document)
{
    return load(target, document, document->nodes, &target->root);
}

/* Everything that enters the tree is copied here, which bounds the tree's depth and size. */
static bool clone(patch_target *target, const patch_value *original, size_t depth, patch_value **out)
{
    size_t text_size = original->node->type < JSON_ARRAY ? original->node->to - original->node->from : 0;
    spend(target, sizeof(*original) + original->key.size + text_size);
    if (depth > target->depth_limit || target->work_left == 0)
        return REFUSE(target->fault, "its result is too deep or too large");
    patch_value *copy = ARENA_NEW(target->arena, patch_value);
    if (!copy)
        return FAIL_MEMORY(target->fault);
    *copy = (patch_value){original->document, original->node, original->key, original->spelled_name};
    *out = copy;
    for (size_t i = 0; i < original->count; i++) {
        patch_value *item;
        if (!clone(target, original->items[i], depth + 1, &item) || !insert(target, copy, i, item))
            return false;
    }
    return true;
}

static bool decode_token(patch_target *target, slice token, slice *key)
{
    *key = token;
    if (slice_find_byte(token, '~') == SLICE_NOT_FOUND)
        return true;
    char *decoded = arena_allocate(target->arena, token.size);
    *key = (slice){decoded, 0};
    for (size_t i = 0; decoded && i < token.size; i++) {
        char c = token.data[i];
        if (c == '~') {
            if (++i == token.size || (token.data[i] != '0' && token.data[i] != '1'))
                return false;
            c = token.data[i] == '0' ? '~' : '/';
        }
        decoded[key->size++] = c;
    }
    return decoded != NULL;
}

/* Where `key` is in `parent`; its count for a new member or for the end of an array; else SIZE_MAX. */
static size_t locate(patch_target *target, const patch_value *parent, slice key)
{
    uint64_t position = 0;
    if (parent->node->type == JSON_OBJECT) {
        while (position < parent->count && !slice_equal(parent->items[position]->key, key))
            position++;
        spend(target, position * (1 + key.size / 16));
        return target->work_left ? position : SIZE_MAX;
    }
    if (parent->node->type != JSON_ARRAY || (key.size > 1 && key.data[0] == '0'))
        return SIZE_MAX;
    if (slice_equal(key, SLICE("-")))
        return parent->count;
    return slice_to_number(key, parent->count, &position) ? position : SIZE_MAX;
}

typedef struct {
    patch_value *parent;
    size_t position, depth;
    slice key;
} place;

static bool find_place(patch_target *target, patch_value *start, slice pointer, place *out)
{
    *out = (place){.parent = start};
    if (!slice_skip(&pointer, SLICE("/")))
        return false;
    for (;;) {
        bool is_last = slice_find_byte(pointer, '/') == SLICE_NOT_FOUND;
        if (!decode_token(target, slice_cut(&pointer, '/'), &out->key))
            return false;
        out->position = locate(target, out->parent, out->key);
        out->depth++;
        if (is_last || out->position >= out->parent->count)
            return is_last && out->position != SIZE_MAX;
        out->parent = out->parent->items[out->position];
    }
}

patch_value *patch_find(patch_target *target, patch_value *start, slice pointer)
{
    place at;
    if (!start || pointer.size == 0)
        return start;
    bool exists = find_place(target, start, pointer, &at) && at.position < at.parent->count;
    return exists ? at.parent->items[at.position] : NULL;
}

bool patch_string_is(const patch_value *value, slice text)
{
    return value && json_string_is(value->document, value->node, text);
}

static bool lost(patch_target *target)
{
    if (arena_has_failed(target->arena))
        return FAIL_MEMORY(target->fault);
    return target->work_left ? REFUSE(target->fault, "its pointer leads nowhere")
                             : REFUSE(target->fault, "the patch takes too much work");
}

static bool take_out(patch_target *target, slice pointer)
{
    place at;
    if (!find_place(target, target->root, pointer, &at) || at.position == at.parent->count)
        return lost(target);
    patch_value **gap = at.parent->items + at.position;
    size_t following = --at.parent->count - at.position;
    memmove(gap, gap + 1, following * sizeof(void *));
    spend(target, following);
    return true;
}

static bool put(patch_target *target, slice pointer, const patch_value *value, bool must_exist)
{
    place at;
    patch_value *copy;
    if (!find_place(target, target->root, pointer, &at) || (must_exist && at.position == at.parent->count))
        return lost(target);
    if (!clone(target, value, at.depth, &copy))
        return false;
    copy->key = at.key;
    copy->spelled_name = SLICE("");
    if (at.position == at.parent->count || (!must_exist && at.parent->node->type == JSON_ARRAY))
        return insert(target, at.parent, at.position, copy);
    copy->spelled_name = at.parent->items[at.position]->spelled_name;
    at.parent->items[at.position] = copy;
    return true;
}

/* RFC 6902 4.6. A number is always followed by a byte that ends it, since it stands in an array or object. */
static bool are_equal(patch_target *target, const patch_value *a, const patch_value *b)
{
    slice text;
    if (a->node->type != b->node->type || a->count != b->count)
        return false;
    spend(target, a->node->type < JSON_ARRAY ? a->node->to - a->node->from : 1);
    if (a->node->type == JSON_STRING)
        return json_read_string(b->document, b->node, target->arena, &text) && patch_string_is(a, text);
    if (a->node->type == JSON_NUMBER)
        return strtold(json_spelling(a->document, a->node).data, NULL) ==
               strtold(json_spelling(b->document, b->node).data, NULL);
    for (size_t i = 0; i < a->count; i++) {
        size_t match = a->node->type == JSON_OBJECT ? locate(target, b, a->items[i]->key) : i;
        if (match >= b->count || !are_equal(target, a->items[i], b->items[match]))
            return false;
    }
    return true;
}

bool patch_apply(patch_target *target, const patch_operation *operation)
{
    patch_verb verb = operation->verb;
    if (target->work_left == 0)
        return lost(target);
    if (verb == PATCH_REMOVE)
        return take_out(target, operation->path);
    patch_value *value;
    if (verb == PATCH_MOVE || verb == PATCH_COPY) {
        value = patch_find(target, target->root, operation->from);
        if (!value)
            return lost(target);
        slice below = operation->path;
        if (verb == PATCH_MOVE && slice_skip(&below, operation->from) && slice_starts_with(below, SLICE("/")))
            return REFUSE(target->fault, "it moves a value into itself");
        return (verb == PATCH_COPY || take_out(target, operation->from)) &&
               put(target, operation->path, value, false);
    }
    if (!load(target, operation->document, operation->value, &value))
        return false;
    if (verb != PATCH_TEST)
        return put(target, operation->path, value, verb == PATCH_REPLACE);
    const patch_value *actual = patch_find(target, target->root, operation->path);
    if (actual && are_equal(target, actual, value))
        return true;
    return !actual || arena_has_failed(target->arena) ? lost(target)
                                                      : REFUSE(target->fault, "its test fails");
}

void patch_write(const patch_value *value, buffer *out)
{
    bool is_object = value->node->type == JSON_OBJECT;
    if (value->node->type < JSON_ARRAY) {
        buffer_append(out, json_spelling(value->document, value->node));
        return;
    }
    buffer_append_byte(out, is_object ? '{' : '[');
    for (size_t i = 0; i < value->count; i++) {
        const patch_value *item = value->items[i];
        if (i)
            buffer_append_byte(out, ',');
        if (is_object) {
            buffer_append_byte(out, '"');
            buffer_append(out, item->spelled_name);
            if (item->spelled_name.size == 0)
                json_append_escaped(out, item->key);
            buffer_append(out, SLICE("\":"));
        }
        patch_write(item, out);
    }
    buffer_append_byte(out, is_object ? '}' : ']');
}
