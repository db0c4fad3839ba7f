#include "prins/flatten.h"

#include "prins/placeholder.h"
#include "prins/spelling.h"
#include "text/encoding.h"

enum {
    USUAL_POINTER_SIZE = 256
};

typedef struct {
    flattener *flat;
    const json_document *json;
    portion_run secret; /* what is left of the JSON's portions */
    buffer pointer;     /* the iePath of the node at hand, as it is spelled in its string */
    size_t next_part;   /* the binary part that waits for its reference */
    size_t usual_until; /* up to this offset there is no secret and no reference, and a block may be read */
} body_walk;

static void append_base64(buffer *out, slice bytes)
{
    base64_append(out, bytes, BASE64_STANDARD);
}

static void open_entry(buffer *out, slice pointer)
{
    buffer_append(out, SLICE(BEFORE_PATH));
    buffer_append(out, pointer);
}

static void open_binary_entry(buffer *out, slice reference, slice member)
{
    open_entry(out, reference);
    buffer_append(out, member);
    buffer_append(out, SLICE("\",\"ieValueLocation\":\"MULTIPART_BINARY\",\"value\":"));
}

static void hide_value(body_walk *walk, const json_node *node)
{
    flatten_open_secret(walk->flat, PLACE_AS_VALUE);
    buffer_append(&walk->flat->plaintext, json_spelling(walk->json, node));
}

static bool covers_node(portion_run secret, const json_node *node)
{
    size_t quote = node->type == JSON_STRING;
    return run_covers(secret, node->from + quote, node->to - quote);
}

/* The extension: placeholders inside a leaf, for its elements and members or within its strings. */
static void write_with_placeholders(body_walk *walk, const json_node *leaf, portion_run secret)
{
    flattener *flat = walk->flat;
    slice text = walk->json->text;
    size_t done = leaf->from;
    for (const json_node *node = leaf; node < leaf + leaf->span && !flatten_is_full(flat); node++) {
        if (node->from < done)
            continue;
        run_within(&secret, node->from, node->from);
        bool whole = covers_node(secret, node);
        if (!whole && node->type >= JSON_ARRAY)
            continue;
        portion_run inside = run_within(&secret, node->from, node->to);
        if (whole || (node->type != JSON_STRING && !run_is_empty(inside))) {
            buffer_append(&flat->readable, slice_range(text, done, node->from));
            hide_value(walk, node);
            done = node->to;
            continue;
        }
        for (; !run_is_empty(inside) && !flatten_is_full(flat); inside.next++) {
            buffer_append(&flat->readable, slice_range(text, done, inside.next->from));
            flatten_open_secret(flat, PLACE_IN_STRING);
            buffer_append_byte(&flat->plaintext, '"');
            buffer_append(&flat->plaintext, slice_range(text, inside.next->from, inside.next->to));
            buffer_append_byte(&flat->plaintext, '"');
            done = inside.next->to;
        }
    }
    buffer_append(&flat->readable, slice_range(text, done, leaf->to));
}

static void write_leaf(body_walk *walk, const json_node *node, bool hidden)
{
    buffer *out = &walk->flat->readable;
    open_entry(out, buffer_slice(&walk->pointer));
    buffer_append(out, SLICE(BEFORE_VALUE));
    portion_run secret = run_within(&walk->secret, node->from, node->to);
    if (!hidden && run_is_empty(secret))
        buffer_append(out, json_spelling(walk->json, node));
    else if (hidden || !walk->flat->channel->inner_portions || covers_node(secret, node))
        hide_value(walk, node);
    else
        write_with_placeholders(walk, node, secret);
    buffer_append(out, SLICE("},"));
}

/* Whether the iePaths of its children would tell the receiver what `node` is. */
static inline bool is_told_by_paths(const json_document *json, const json_node *node)
{
    if (node->type != JSON_OBJECT)
        return node->flags & JSON_NESTED;
    JSON_FOR_EACH(member, node) {
        char first = json->text.data[member->name_from];
        if ((ascii_is_digit(first) || first == '\\') && spelling_is_digits(json_raw_name(json, member)))
            return false;
    }
    return node->span > 1;
}

static bool is_descended(body_walk *walk, const json_node *node)
{
    if (!is_told_by_paths(walk->json, node))
        return false;
    run_within(&walk->secret, node->from, node->from);
    return !covers_node(walk->secret, node);
}

static bool refers_to_next_part(const body_walk *walk, const json_node *object, const json_node *member)
{
    const content *content = walk->flat->content;
    return walk->next_part < content->part_count && object->type == JSON_OBJECT &&
           spelling_is(json_raw_name(walk->json, member), SLICE("contentId")) &&
           json_string_is(walk->json, member, content->parts[walk->next_part].id) &&
           !json_member(walk->json, object, SLICE("contenttype")) &&
           !json_member(walk->json, object, SLICE("data"));
}

/* TS 29.573 6.2.5.2.8: the reference, then the part's type and bytes as if they were its siblings. */
static void write_reference(body_walk *walk, const json_node *content_id, size_t reference_size)
{
    flattener *flat = walk->flat;
    size_t index = walk->next_part++;
    const content_part *part = &flat->content->parts[index];
    write_leaf(walk, content_id, !run_is_empty(run_of(&flat->secret, FIELD_PART_ID, index)));

    slice reference = slice_range(buffer_slice(&walk->pointer), 0, reference_size);
    open_binary_entry(&flat->readable, reference, SLICE("/contenttype"));
    json_append_string(&flat->readable, part->type);
    buffer_append(&flat->readable, SLICE("},"));
    open_binary_entry(&flat->readable, reference, SLICE("/data"));
    flatten_string(flat, part->data, run_of(&flat->secret, FIELD_PART, index), append_base64);
    buffer_append(&flat->readable, SLICE("},"));
}

/* All that lies before `done` has been written. */
static void look_ahead(body_walk *walk, size_t done)
{
    size_t size = walk->json->text.size;
    bool may_refer = walk->next_part < walk->flat->content->part_count;
    walk->usual_until = may_refer || size < BLOCK_OVERRUN ? 0 : size - BLOCK_OVERRUN;
    run_within(&walk->secret, done, done);
    if (!run_is_empty(walk->secret) && walk->secret.next->from < walk->usual_until)
        walk->usual_until = walk->secret.next->from;
}

/* Whether it is a member whose name is spelled the same in an iePath. */
static ALWAYS_INLINE bool has_usual_name(const body_walk *walk, const json_node *child)
{
    slice text = walk->json->text;
    return child->name_from && child->name_to < walk->usual_until &&
           spelling_token_size((slice){text.data + child->name_from, text.size - child->name_from}) ==
               child->name_to - child->name_from;
}

/* False, with nothing written, if the readable block would have to grow. */
static ALWAYS_INLINE bool write_usual_leaf(body_walk *walk, const json_node *member)
{
    buffer *out = &walk->flat->readable;
    slice pointer = buffer_slice(&walk->pointer);
    slice name = json_raw_name(walk->json, member);
    slice value = json_spelling(walk->json, member);
    size_t size = strlen(BEFORE_PATH "/" BEFORE_VALUE "},") + pointer.size + name.size + value.size;
    if (size + BLOCK_OVERRUN >= out->capacity - out->size)
        return false;
    char *at = out->data + out->size;
    out->size += size;
    at = block_copy(mempcpy(at, BEFORE_PATH, strlen(BEFORE_PATH)), pointer);
    *at++ = '/';
    at = mempcpy(block_copy(at, name), BEFORE_VALUE, strlen(BEFORE_VALUE));
    mempcpy(block_copy(at, value), "},", 2);
    return true;
}

/* Leaves room for a block to be read past the pointer's end. */
static ALWAYS_INLINE bool append_usual_name(body_walk *walk, const json_node *member)
{
    slice name = json_raw_name(walk->json, member);
    char *at = buffer_reserve(&walk->pointer, 1 + name.size + BLOCK_OVERRUN);
    if (!at)
        return false;
    walk->pointer.size += 1 + name.size;
    *at = '/';
    block_copy(at + 1, name);
    return true;
}

static NEVER_INLINE bool append_any_token(body_walk *walk, const json_node *child, size_t position)
{
    buffer_append_byte(&walk->pointer, '/');
    if (child->name_from)
        spelling_append_token(&walk->pointer, json_raw_name(walk->json, child));
    else
        buffer_append_number(&walk->pointer, position);
    return buffer_reserve(&walk->pointer, BLOCK_OVERRUN);
}

static void write_children(body_walk *walk, const json_node *parent);

/* The pointer is that of `child`, and its first `parent_size` bytes are its parent's. */
static NEVER_INLINE void write_any_child(body_walk *walk, const json_node *parent, const json_node *child,
                                         size_t parent_size)
{
    if (refers_to_next_part(walk, parent, child))
        write_reference(walk, child, parent_size);
    else if (is_descended(walk, child))
        write_children(walk, child);
    else
        write_leaf(walk, child, false);
    look_ahead(walk, child->to);
}

static void write_children(body_walk *walk, const json_node *parent)
{
    size_t own_size = walk->pointer.size;
    size_t position = 0;
    JSON_FOR_EACH(child, parent) {
        bool is_usual = has_usual_name(walk, child);
        bool is_readable = child->to <= walk->usual_until;
        bool is_branch = is_readable && is_told_by_paths(walk->json, child);
        if (is_usual && is_readable && !is_branch && write_usual_leaf(walk, child))
            continue;
        if (!(is_usual ? append_usual_name(walk, child) : append_any_token(walk, child, position++)))
            return;
        if (is_branch)
            write_children(walk, child);
        else
            write_any_child(walk, parent, child, own_size);
        walk->pointer.size = own_size;
        if (flatten_is_full(walk->flat))
            return;
    }
}

static size_t count_lines(slice headers)
{
    size_t count = 0;
    while (headers.size)
        count += slice_trim(slice_cut(&headers, '\n')).size > 0;
    return count;
}

/* Whether the entries can say all that there is to say about each part. Entries alone don't show that a lone
 * JSON part is a part, and only a peer with the extension is known to tell that from the content-type. */
static bool parts_are_plain(const flattener *flat)
{
    const content *content = flat->content;
    size_t fewest = flat->channel->inner_portions ? 1 : 2;
    const content_part *parts = content->parts;
    if (content->part_count < fewest || content->part_count > PRINS_MAXIMUM_PARTS ||
        content->json.count == 0 || content->json_part != 0 || count_lines(parts[0].headers) != 1 ||
        !slice_equal(parts[0].type, SLICE("application/json")))
        return false;
    for (size_t i = 1; i < content->part_count; i++) {
        if (count_lines(parts[i].headers) != 2 || !spelling_is_printable(parts[i].type) ||
            !spelling_is_printable(parts[i].id))
            return false;
        for (size_t earlier = 1; earlier < i; earlier++)
            if (slice_equal(parts[earlier].id, parts[i].id))
                return false;
    }
    return true;
}

/* False, with nothing written, if the receiver would not get the same body from entries. */
static bool write_entries(flattener *flat)
{
    const content *content = flat->content;
    if (content->kind != CONTENT_JSON && !(content->kind == CONTENT_MULTIPART && parts_are_plain(flat)))
        return false;
    const flattener before = *flat;
    body_walk walk = {flat, &content->json, run_of(&flat->secret, FIELD_BODY, 0),
                      buffer_in(flat->readable.arena), 1};
    look_ahead(&walk, 0);
    if (!is_descended(&walk, content->json.nodes))
        write_leaf(&walk, content->json.nodes, false);
    else if (buffer_reserve(&walk.pointer, USUAL_POINTER_SIZE))
        write_children(&walk, content->json.nodes);
    flat->readable.failed |= walk.pointer.failed;
    if (walk.next_part >= content->part_count || flatten_is_full(flat))
        return true;
    flat->readable.size = before.readable.size;
    flat->plaintext.size = before.plaintext.size;
    flat->secret_count = before.secret_count;
    return false;
}

static void write_opaque(flattener *flat)
{
    slice body = flat->message->body;
    const portion all = {.to = UINT32_MAX};
    open_binary_entry(&flat->readable, SLICE(""), SLICE(""));
    flatten_string(flat, body, (portion_run){&all, &all + 1}, append_base64);
    buffer_append(&flat->readable, SLICE("},"));
}

void flatten_body(flattener *flat)
{
    if (flat->message->body.size == 0)
        return;
    buffer_append(&flat->readable, SLICE(",\"payload\":["));
    if (!write_entries(flat))
        write_opaque(flat);
    if (!flatten_is_full(flat))
        flat->readable.data[flat->readable.size - 1] = ']';
}
