/* The shortcut through the envelope, and through all of the block but its payload. */
#include "prins/shortcut.h"

#include "prins/rebuild_body.h"
#include "text/encoding.h"
#include "json/internal.h"

enum {
    MOST_HEADERS = 256 /* which are within envelope_block_limits, whatever the body's are */
};

/* Takes `opening`, and the plain text that follows. */
static ALWAYS_INLINE bool take_member(slice *rest, slice opening, slice *out)
{
    if (!slice_starts_with(*rest, opening))
        return false;
    *rest = slice_from(*rest, opening.size);
    *out = slice_range(*rest, 0, json_plain_size(*rest));
    *rest = slice_from(*rest, out->size);
    return true;
}

bool shortcut_split_envelope(slice body, prins_jwe *out)
{
    *out = (prins_jwe){0};
    return take_member(&body, BEFORE_PROTECTED, &out->protected_header) &&
           take_member(&body, BEFORE_AAD, &out->aad) && take_member(&body, BEFORE_IV, &out->iv) &&
           take_member(&body, BEFORE_CIPHERTEXT, &out->ciphertext) &&
           take_member(&body, BEFORE_TAG, &out->tag) && slice_equal(body, AFTER_TAG);
}

/* Takes `opening`, and then a string without escapes. */
static ALWAYS_INLINE bool take_text(const char **at, slice opening, slice *out)
{
    if (!shortcut_take(at, opening) || **at != '"')
        return false;
    slice text = {*at + 1, json_plain_size(shortcut_endless(*at + 1))};
    if (text.data[text.size] != '"')
        return false;
    *at += text.size + 2;
    *out = text;
    return true;
}

static slice rest_of(slice block, const char *at)
{
    return slice_from(block, (size_t)(at - block.data));
}

bool shortcut_read_metadata(prins_envelope_parts *parts, slice *context_id, slice *message_id)
{
    buffer front = {.data = parts->front, .capacity = sizeof(parts->front)};
    const char *at = parts->front;
    if (!base64_decode(&front, slice_range(parts->jwe.aad, 0, (size_t)ENVELOPE_FRONT_SIZE / 3 * 4),
                       BASE64_URL) ||
        !take_text(&at, SLICE("{\"metaData\":{\"n32fContextId\":"), context_id) ||
        !take_text(&at, SLICE(",\"messageId\":"), message_id) ||
        !take_text(&at, SLICE(",\"authorizedIpxId\":"), &parts->authorized) || *at != '}')
        return false;
    parts->metadata_size = (size_t)(at + 1 - parts->front);
    return true;
}

/* A value with escapes or placeholders. Returns its size, or 0. */
static NEVER_INLINE size_t read_other_field(rebuilder *rebuild, slice text, field_kind field, slice *out)
{
    json_document value;
    if (!json_scan_front(text, (json_limits){.depth = 1, .leaves = 1}, rebuild->arena, &value,
                         rebuild->fault))
        return 0;
    rebuild->block = &value;
    bool read = field == FIELD_QUERY ? rebuild_query(rebuild, value.nodes)
                                     : rebuild_field(rebuild, value.nodes, field, out);
    rebuild->block = NULL;
    return read ? value.nodes->to : 0;
}

static bool take_field(rebuilder *rebuild, slice block, const char **at, field_kind field, slice *out)
{
    if (field != FIELD_QUERY && take_text(at, SLICE(""), out))
        return true;
    size_t size = read_other_field(rebuild, rest_of(block, *at), field, out);
    *at += size;
    return size;
}

static bool take_request_line(rebuilder *rebuild, slice block, const char **at)
{
    message *request = &rebuild->out->message;
    if (!take_text(at, SLICE(",\"requestLine\":{\"method\":"), &request->method) ||
        !take_text(at, SLICE(",\"scheme\":"), &request->scheme) ||
        !shortcut_take(at, SLICE(",\"authority\":")) ||
        !take_field(rebuild, block, at, FIELD_AUTHORITY, &request->authority) ||
        !shortcut_take(at, SLICE(",\"path\":")) ||
        !take_field(rebuild, block, at, FIELD_PATH, &request->path) ||
        !shortcut_take(at, SLICE(",\"protocolVersion\":\"2\"")))
        return false;
    if (shortcut_take(at, SLICE(",\"queryFragment\":")) &&
        !take_field(rebuild, block, at, FIELD_QUERY, &request->query))
        return false;
    if (shortcut_take(at, SLICE(",\"pathQueryProtectInd\":[")) &&
        !shortcut_take(at, SLICE("\"URI_PATH\"]")) && !shortcut_take(at, SLICE("\"URI_PARAM\"]")) &&
        !shortcut_take(at, SLICE("\"URI_PATH\",\"URI_PARAM\"]")))
        return false;
    return shortcut_take(at, SLICE("}")) && rebuild_check_request_line(rebuild);
}

static bool take_status_line(rebuilder *rebuild, const char **at)
{
    slice text;
    return take_text(at, SLICE(",\"statusLine\":"), &text) && rebuild_status(rebuild, text);
}

static bool take_headers(rebuilder *rebuild, slice block, const char **at)
{
    if (!shortcut_take(at, SLICE(",\"headers\":[")))
        return true;
    size_t count = 0;
    do {
        size_t portion_count = rebuild->out->encrypted.count;
        header field = {0};
        if (!take_text(at, SLICE("{\"header\":"), &field.name) || !shortcut_take(at, SLICE(",\"value\":")) ||
            !take_field(rebuild, block, at, FIELD_HEADER, &field.value) || !shortcut_take(at, SLICE("}")) ||
            !rebuild_add_header(rebuild, field, portion_count))
            return false;
    } while (++count < MOST_HEADERS && shortcut_take(at, SLICE(",")));
    return shortcut_take(at, SLICE("]"));
}

static void move_field(slice *field, slice head, const char *copy)
{
    size_t offset = (uintptr_t)field->data - (uintptr_t)head.data;
    if (offset < head.size)
        field->data = copy + offset;
}

/* Makes the fields that lie in `head` lie in a copy of it. */
static bool keep_head(rebuilder *rebuild, slice head)
{
    message *kept = &rebuild->out->message;
    const char *copy = arena_copy(rebuild->arena, head);
    if (!copy)
        return FAIL_MEMORY(rebuild->fault);
    move_field(&kept->method, head, copy);
    move_field(&kept->authority, head, copy);
    move_field(&kept->path, head, copy);
    move_field(&kept->query, head, copy);
    for (size_t i = 0; i < kept->header_count; i++) {
        move_field(&kept->headers[i].name, head, copy);
        move_field(&kept->headers[i].value, head, copy);
    }
    return true;
}

bool shortcut_rebuild(rebuilder *rebuild, slice rest)
{
    /* If the guess is wrong, some secret stays unused or some index leads to none. */
    rebuild->guesses_index_base = true;
    const char *at = rest.data;
    if (!(rebuild->is_request ? take_request_line(rebuild, rest, &at) : take_status_line(rebuild, &at)) ||
        !take_headers(rebuild, rest, &at) ||
        !keep_head(rebuild, (slice){rest.data, (size_t)(at - rest.data)}))
        return false;
    rest = rest_of(rest, at);
    if (slice_equal(rest, SLICE("}")))
        return rebuild_body(rebuild, NULL) && restore_end(rebuild);
    json_document json;
    return slice_skip(&rest, SLICE(",\"payload\":[")) && shortcut_read_entries(rebuild, &rest, &json) &&
           slice_equal(rest, SLICE("]}")) && rebuild_around_json(rebuild, &json, NULL, 0) &&
           restore_end(rebuild);
}
