#include "prins/rebuild_body.h"

#include "prins/flatten.h"
#include "prins/outline.h"

typedef struct {
    outline shape;
    const json_node *opaque;
    binary_entry *binaries;
    size_t binary_count, binary_capacity;
} payload_entries;

static bool find_binary(rebuilder *rebuild, payload_entries *all, slice reference, binary_entry **out)
{
    size_t at = 0;
    while (at < all->binary_count && !slice_equal(all->binaries[at].reference, reference))
        at++;
    if (at == PRINS_MAXIMUM_PARTS)
        return FAIL(rebuild->fault, REASON_TOO_COMPLEX, "the body has more than %d parts",
                    PRINS_MAXIMUM_PARTS);
    if (at == all->binary_count) {
        all->binaries =
            arena_reserve(rebuild->arena, all->binaries, at, &all->binary_capacity, sizeof(binary_entry));
        if (!all->binaries)
            return FAIL_MEMORY(rebuild->fault);
        all->binaries[all->binary_count++] = (binary_entry){reference, .position = rebuild->position};
    }
    *out = &all->binaries[at];
    return true;
}

static bool add_binary(rebuilder *rebuild, payload_entries *all, const json_node *path,
                       const json_node *value)
{
    slice pointer;
    if (!json_read_string(rebuild->block, path, rebuild->arena, &pointer))
        return FAIL_MEMORY(rebuild->fault);
    const json_node **slot = &all->opaque;
    if (pointer.size) {
        bool is_data = slice_ends_with(pointer, SLICE("/data"));
        slice member = is_data ? SLICE("/data") : SLICE("/contenttype");
        binary_entry *entry;
        if (!slice_ends_with_caseless(pointer, member))
            return REBUILD_FAIL(rebuild, INVALID_POINTER,
                                "the iePath ends in neither /data nor /contenttype");
        if (!find_binary(rebuild, all, slice_range(pointer, 0, pointer.size - member.size), &entry))
            return false;
        slot = is_data ? &entry->data : &entry->type;
    }
    if (*slot)
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "another entry has the same iePath");
    *slot = value;
    return true;
}

/* Nearly every entry is spelled as we spell it, which spares looking its members up. */
static bool is_usual_entry(const json_document *block, const json_node *entry)
{
    const json_node *path = entry + 1;
    return entry->span >= 4 && path->type == JSON_STRING &&
           slice_equal(slice_range(block->text, entry->from, path->from), SLICE("{\"iePath\":")) &&
           slice_equal(slice_range(block->text, path->to, entry[3].from),
                       SLICE(",\"ieValueLocation\":\"BODY\",\"value\":"));
}

static bool add_entry(rebuilder *rebuild, payload_entries *all, const json_node *entry)
{
    const json_document *block = rebuild->block;
    if (is_usual_entry(block, entry))
        return outline_add(&all->shape, rebuild, entry + 1, entry + 3);
    const json_node *path = json_member(block, entry, SLICE("iePath"));
    const json_node *location = json_member(block, entry, SLICE("ieValueLocation"));
    const json_node *value = json_member(block, entry, SLICE("value"));
    if (!path || path->type != JSON_STRING || !value)
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "the entry lacks its iePath or value");
    if (json_string_is(block, location, SLICE("BODY")))
        return outline_add(&all->shape, rebuild, path, value);
    if (json_string_is(block, location, SLICE("MULTIPART_BINARY")))
        return add_binary(rebuild, all, path, value);
    return REBUILD_FAIL(rebuild, INVALID_POINTER, "ieValueLocation is neither BODY nor MULTIPART_BINARY");
}

static bool read_content(rebuilder *rebuild)
{
    return content_read(&rebuild->out->message, rebuild->channel->limits, rebuild->arena,
                        &rebuild->out->content, rebuild->fault);
}

bool rebuild_count_bytes(rebuilder *rebuild, slice piece)
{
    rebuild->body_size += piece.size;
    return rebuild->body_size <= rebuild->channel->limits.inflated ||
           FAIL(rebuild->fault, REASON_TOO_LARGE, "the rebuilt body has more than %zu bytes",
                rebuild->channel->limits.inflated);
}

bool rebuild_read_bytes(rebuilder *rebuild, const json_node *value, field_kind field, size_t index,
                        slice *out)
{
    buffer bytes = buffer_in(rebuild->arena);
    return restore_bytes(rebuild, value, field, index, &bytes) && buffer_finish(&bytes, out, rebuild->fault);
}

/* A body that travelled whole may still have a structure, all of which was then encrypted. */
static bool rebuild_opaque(rebuilder *rebuild, const json_node *value)
{
    prins_opened *out = rebuild->out;
    const content *content = &out->content;
    size_t count = out->encrypted.count;
    if (!rebuild_read_bytes(rebuild, value, FIELD_PART, 0, &out->message.body) ||
        !rebuild_count_bytes(rebuild, out->message.body) || !read_content(rebuild))
        return false;
    bool noted = true;
    bool hidden = value->type == JSON_OBJECT;
    out->encrypted.count = count;
    if (hidden && content->json.count)
        noted = restore_note(rebuild, FIELD_BODY, 0, content->json.nodes->from, content->json.nodes->to);
    for (size_t i = 0; hidden && noted && i < content->part_count; i++)
        if (content->json.count == 0 || i != content->json_part)
            noted = restore_note(rebuild, FIELD_PART, i, 0, content->parts[i].data.size);
    for (size_t i = 0; hidden && noted && i < content->part_count; i++)
        if (content->parts[i].id.size)
            noted = restore_note(rebuild, FIELD_PART_ID, i, 0, content->parts[i].id.size);
    return noted;
}

bool rebuild_scan(rebuilder *rebuild, slice text, json_document *out)
{
    rebuild->position = SIZE_MAX;
    return json_scan(text, rebuild->channel->limits.json, rebuild->arena, out, rebuild->fault) ||
           (rebuild->fault->reason == REASON_MALFORMED &&
            REBUILD_FAIL(rebuild, INVALID_POINTER, "two entries lead to the same member"));
}

/* Portions count in the content's JSON, which a body of another media type does not have. */
static void forget_body_portions(portion_list *list)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].field != FIELD_BODY)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

static bool says_gzip(const message *message)
{
    for (size_t i = 0; i < message->header_count; i++) {
        const header *each = &message->headers[i];
        for (slice rest = each->value; rest.size && slice_equal(each->name, SLICE("content-encoding"));) {
            slice coding = slice_trim(slice_cut(&rest, ','));
            if (slice_equal_caseless(coding, SLICE("gzip")) || slice_equal_caseless(coding, SLICE("x-gzip")))
                return true;
        }
    }
    return false;
}

bool rebuild_around_json(rebuilder *rebuild, const json_document *json, const binary_entry *binaries,
                         size_t binary_count)
{
    prins_opened *out = rebuild->out;
    if (!rebuild_count_bytes(rebuild, json->text))
        return false;
    rebuild->position = SIZE_MAX;
    slice body = json->text;
    slice type = message_header(&out->message, SLICE("content-type"));
    slice boundary;
    if (multipart_find_boundary(type, &boundary)) {
        if (!rebuild_parts(rebuild, binaries, binary_count, boundary, &body))
            return false;
    } else if (binary_count) {
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "there are parts, but content-type has no boundary");
    }
    out->message.body = body;
    if ((says_gzip(&out->message) &&
         !gzip_deflate(body, rebuild->arena, &out->message.body, rebuild->fault)) ||
        !content_read_knowing(&out->message, json, rebuild->channel->limits, rebuild->arena, &out->content,
                              rebuild->fault))
        return false;
    if (out->content.json.count)
        return true;
    json_document checked;
    forget_body_portions(&out->encrypted);
    return json->count || rebuild_scan(rebuild, json->text, &checked);
}

static bool rebuild_flattened(rebuilder *rebuild, const payload_entries *all)
{
    buffer text = buffer_in(rebuild->arena);
    json_document json = {0};
    if (!buffer_reserve(&text, rebuild->block->text.size / 3 + rebuild->plaintext.text.size))
        return FAIL_MEMORY(rebuild->fault);
    bool written = outline_write(&all->shape, rebuild, &text);
    return buffer_finish(&text, &json.text, rebuild->fault) && written &&
           rebuild_around_json(rebuild, &json, all->binaries, all->binary_count);
}

bool rebuild_body(rebuilder *rebuild, const json_node *payload)
{
    payload_entries all = {0};
    rebuild->body_size = 0;
    JSON_FOR_EACH(entry, payload) {
        rebuild->position++;
        if (!add_entry(rebuild, &all, entry))
            return false;
    }
    if (all.opaque && rebuild->position > 0)
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "one entry is the whole body, yet there are others");
    if (all.opaque)
        return rebuild_opaque(rebuild, all.opaque);
    if (all.shape.root)
        return rebuild_flattened(rebuild, &all);
    if (all.binary_count)
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "there are parts, but no JSON that refers to them");
    return read_content(rebuild);
}
