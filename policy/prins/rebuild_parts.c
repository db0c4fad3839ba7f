#include "prins/rebuild_body.h"

#include "prins/run.h"
#include "prins/spelling.h"

typedef struct {
    json_document json;
    content_part *parts;
    const json_node **ids; /* each part's contentId */
    size_t count;
} part_list;

static bool add_part(rebuilder *rebuild, const binary_entry *entry, part_list *list)
{
    content_part *part = &list->parts[list->count];
    portion_list *encrypted = &rebuild->out->encrypted;
    size_t portion_count = encrypted->count;
    rebuild->position = entry->position;
    const json_node *reference = json_find(&list->json, list->json.nodes, entry->reference);
    const json_node *id = json_member(&list->json, reference, SLICE("contentId"));
    if (!id || id->type != JSON_STRING)
        return REBUILD_FAIL(rebuild, INVALID_POINTER, "the part has no contentId");
    if (!json_read_string(&list->json, id, rebuild->arena, &part->id))
        return FAIL_MEMORY(rebuild->fault);
    if (!rebuild_read_bytes(rebuild, entry->type, FIELD_HEADER, 0, &part->type))
        return false;
    encrypted->count = portion_count;
    if (!spelling_is_printable(part->type) || !spelling_is_printable(part->id))
        return REBUILD_FAIL(rebuild, INVALID_HEADER, "the part's type or id can't stand in a header");
    if (!rebuild_read_bytes(rebuild, entry->data, FIELD_PART, list->count, &part->data))
        return false;

    /* A peer may send a part once for each reference to it. */
    for (size_t i = 1; i < list->count; i++) {
        if (!slice_equal(list->parts[i].id, part->id))
            continue;
        encrypted->count = portion_count;
        return slice_equal(list->parts[i].data, part->data) ||
               REBUILD_FAIL(rebuild, INVALID_POINTER, "two different parts have the same contentId");
    }
    list->ids[list->count++] = id;
    return rebuild_count_bytes(rebuild, part->data);
}

static bool note_secret_ids(rebuilder *rebuild, const part_list *list)
{
    for (size_t i = 1; i < list->count; i++) {
        portion_run body = run_of(&rebuild->out->encrypted, FIELD_BODY, 0);
        if (!run_is_empty(run_within(&body, list->ids[i]->from, list->ids[i]->to)) &&
            !restore_note(rebuild, FIELD_PART_ID, i, 0, list->parts[i].id.size))
            return false;
    }
    return true;
}

bool rebuild_parts(rebuilder *rebuild, const binary_entry *entries, size_t count, slice boundary, slice *body)
{
    part_list list = {.parts = ARENA_ARRAY(rebuild->arena, content_part, count + 1),
                      .ids = ARENA_ARRAY(rebuild->arena, const json_node *, count + 1),
                      .count = 1};
    if (!list.parts || !list.ids)
        return FAIL_MEMORY(rebuild->fault);
    if (!rebuild_scan(rebuild, *body, &list.json))
        return false;
    list.parts[0] = (content_part){.type = SLICE("application/json"), .data = *body};
    for (size_t i = 0; i < count; i++)
        if (!add_part(rebuild, &entries[i], &list))
            return false;
    buffer framed = buffer_in(rebuild->arena);
    multipart_append(&framed, boundary, list.parts, list.count);
    if (!note_secret_ids(rebuild, &list) || !buffer_finish(&framed, body, rebuild->fault))
        return false;

    /* A part that holds the boundary would smuggle in another. */
    message plain = {.headers = (header *)message_find_header(&rebuild->out->message, SLICE("content-type")),
                     .header_count = 1,
                     .body = *body};
    content *read = &rebuild->out->content;
    if (!content_read(&plain, rebuild->channel->limits, rebuild->arena, read, rebuild->fault))
        return false;
    bool same = read->kind == CONTENT_MULTIPART && read->part_count == list.count;
    for (size_t i = 0; same && i < list.count; i++)
        same = read->parts[i].data.size == list.parts[i].data.size;
    return same || REBUILD_FAIL(rebuild, INVALID_HEADER, "the boundary does not frame the parts");
}
