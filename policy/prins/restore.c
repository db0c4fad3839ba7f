#include "prins/rebuild.h"

#include "message/uri.h"
#include "prins/envelope.h"
#include "prins/placeholder.h"
#include "prins/spelling.h"
#include "text/encoding.h"

bool restore_read_secrets(rebuilder *rebuild, slice plaintext)
{
    json_document *json = &rebuild->plaintext;
    rebuild->list = "dataToEncrypt";
    rebuild->position = SIZE_MAX;
    if (plaintext.size == 0)
        return true;
    if (!json_scan(plaintext, envelope_block_limits(rebuild->channel->limits.json), rebuild->arena, json,
                   rebuild->fault))
        return rebuild->fault->reason == REASON_MALFORMED &&
               REBUILD_FAIL(rebuild, INVALID_INDEX, "the plaintext is not JSON");
    const json_node *list = json_member(json, json->nodes, SLICE("dataToEncrypt"));
    if (json->nodes->type != JSON_OBJECT || (list && list->type != JSON_ARRAY && list->type != JSON_NULL))
        return REBUILD_FAIL(rebuild, INVALID_INDEX, "the plaintext is not an object with such an array");
    rebuild->secrets = ARENA_ARRAY(rebuild->arena, rebuild_secret, list ? list->span : 1);
    if (!rebuild->secrets)
        return FAIL_MEMORY(rebuild->fault);
    JSON_FOR_EACH(value, list)
        rebuild->secrets[rebuild->secret_count++].value = value;
    return true;
}

static bool is_zero(void *state UNUSED, uint64_t index)
{
    return index == 0;
}

void restore_begin(rebuilder *rebuild)
{
    const json_document *block = rebuild->block;
    rebuild->restored_size = 0;
    rebuild->guesses_index_base = false;
    if (rebuild->secret_count == 0)
        return;
    for (size_t i = 0; i < rebuild->secret_count; i++)
        rebuild->secrets[i].used = false;
    const json_node *line = json_member(block, block->nodes, SLICE("requestLine"));
    rebuild->index_base =
        !placeholder_visit(block, line, true, is_zero, NULL) &&
        !placeholder_visit(block, block->nodes, rebuild->channel->inner_portions, is_zero, NULL);
}

bool restore_end(rebuilder *rebuild)
{
    rebuild->list = "dataToEncrypt";
    for (rebuild->position = 0; rebuild->position < rebuild->secret_count; rebuild->position++)
        if (!rebuild->secrets[rebuild->position].used)
            return REBUILD_FAIL(rebuild, INVALID_INDEX, "no index leads to this value");
    return true;
}

static bool find_secret(rebuilder *rebuild, uint64_t index, const json_node **out)
{
    if (rebuild->guesses_index_base)
        rebuild->index_base = index > 0;
    rebuild->guesses_index_base = false;
    if (index < rebuild->index_base || index - rebuild->index_base >= rebuild->secret_count)
        return REBUILD_FAIL(rebuild, INVALID_INDEX, "an index leads to no encrypted value");
    rebuild_secret *secret = &rebuild->secrets[index - rebuild->index_base];
    secret->used = true;
    *out = secret->value;
    rebuild->restored_size += secret->value->to - secret->value->from;
    return rebuild->restored_size <= rebuild->channel->flattened_limit ||
           FAIL(rebuild->fault, REASON_TOO_LARGE, "the encrypted values add up to more than %zu bytes",
                rebuild->channel->flattened_limit);
}

bool restore_note(rebuilder *rebuild, field_kind field, size_t index, size_t from, size_t to)
{
    portion_list *list = &rebuild->out->encrypted;
    portion *items = arena_reserve(rebuild->arena, list->items, list->count, &list->capacity, sizeof(*items));
    if (!items)
        return FAIL_MEMORY(rebuild->fault);
    list->items = items;
    items[list->count++] = (portion){field, PROTECT_ENCRYPT, (uint32_t)index, (uint32_t)from, (uint32_t)to};
    return true;
}

static bool append_noted(rebuilder *rebuild, slice secret, buffer *out)
{
    size_t start = out->size;
    buffer_append(out, secret);
    return start == out->size || restore_note(rebuild, FIELD_BODY, 0, start, out->size);
}

/* Appends the block from `*done` up to a placeholder, and then the secret in its stead. */
static bool splice_json(rebuilder *rebuild, placeholder found, bool in_string, size_t *done, buffer *out)
{
    const json_document *json = &rebuild->plaintext;
    const json_node *secret;
    if (!find_secret(rebuild, found.index, &secret))
        return false;
    if (in_string && secret->type != JSON_STRING)
        return REBUILD_FAIL(rebuild, INVALID_INDEX, "an index inside a string leads to no string");
    buffer_append(out, slice_range(rebuild->block->text, *done, found.from));
    *done = found.to;
    return append_noted(rebuild, in_string ? json_raw_string(json, secret) : json_spelling(json, secret),
                        out);
}

bool restore_secret(rebuilder *rebuild, uint64_t index, buffer *out, const json_node **secret)
{
    return find_secret(rebuild, index, secret) &&
           append_noted(rebuild, json_spelling(&rebuild->plaintext, *secret), out);
}

bool restore_json(rebuilder *rebuild, const json_node *value, buffer *out)
{
    const json_document *block = rebuild->block;
    size_t done = value->from;
    for (const json_node *node = value; node < value + value->span; node++) {
        placeholder found = {node->from, node->to};
        if (node->type == JSON_OBJECT && placeholder_read(block, node, &found.index)) {
            if (!splice_json(rebuild, found, false, &done, out))
                return false;
        } else if (node->type == JSON_STRING && (node->flags & JSON_ESCAPED) &&
                   rebuild->channel->inner_portions) {
            found.to = node->from + 1;
            while (placeholder_find(slice_range(block->text, 0, node->to - 1), &found))
                if (!splice_json(rebuild, found, true, &done, out))
                    return false;
        }
    }
    buffer_append(out, slice_range(block->text, done, value->to));
    return true;
}

static bool append_binary(rebuilder *rebuild, slice raw, buffer *out)
{
    buffer text = buffer_in(rebuild->arena);
    if (slice_find_byte(raw, '\\') != SLICE_NOT_FOUND) {
        json_append_unescaped(&text, raw);
        if (!buffer_finish(&text, &raw, rebuild->fault))
            return false;
    }
    size_t start = out->size;
    if (base64_decode(out, raw, BASE64_STANDARD))
        return true;
    out->size = start;
    return base64_decode(out, raw, BASE64_URL) ||
           REBUILD_FAIL(rebuild, INVALID_POINTER, "the data is not base64");
}

static bool append_piece(rebuilder *rebuild, slice raw, field_kind field, buffer *out)
{
    if (field == FIELD_PART)
        return append_binary(rebuild, raw, out);
    spelling_append_decoded(out, raw);
    return true;
}

/* A peer may hold a URI's secrets decoded: what would end the field is escaped again. */
static void append_uri_secret(slice raw, field_kind field, buffer *out)
{
    size_t done = 0;
    for (size_t at = 0; at < raw.size;) {
        size_t start = at;
        uint32_t unit = spelling_next(raw, &at);
        if (unit == ' ' || (unit == '?' && field == FIELD_PATH)) {
            spelling_append_decoded(out, slice_range(raw, done, start));
            buffer_append(out, unit == ' ' ? SLICE("%20") : SLICE("%3F"));
            done = at;
        }
    }
    spelling_append_decoded(out, slice_from(raw, done));
}

static const json_node *unwrap(const json_document *document, const json_node *value, field_kind field)
{
    const json_node *inner = NULL;
    if (field == FIELD_HEADER && value->type == JSON_OBJECT)
        inner = json_member(document, value, SLICE("headerval"));
    return inner ? inner : value;
}

static bool append_secret(rebuilder *rebuild, uint64_t secret_index, field_kind field, buffer *out)
{
    const json_document *json = &rebuild->plaintext;
    const json_node *secret;
    if (!find_secret(rebuild, secret_index, &secret))
        return false;
    secret = unwrap(json, secret, field);
    bool in_uri = field == FIELD_PATH || field == FIELD_QUERY;
    if (secret->type == JSON_STRING && !in_uri)
        return append_piece(rebuild, json_raw_string(json, secret), field, out);
    if (secret->type == JSON_STRING)
        append_uri_secret(json_raw_string(json, secret), field, out);
    else if (in_uri)
        uri_append_encoded(out, json_spelling(json, secret));
    else if (field == FIELD_HEADER && secret->type == JSON_NUMBER)
        buffer_append(out, json_spelling(json, secret));
    else
        return REBUILD_FAIL(rebuild, field == FIELD_PART ? INVALID_INDEX : INVALID_HEADER,
                            "the encrypted value is not a string");
    return true;
}

bool restore_bytes(rebuilder *rebuild, const json_node *value, field_kind field, size_t index, buffer *out)
{
    const json_document *block = rebuild->block;
    placeholder found = {0};
    value = value ? unwrap(block, value, field) : NULL;
    if (value && placeholder_read(block, value, &found.index))
        return append_secret(rebuild, found.index, field, out) &&
               restore_note(rebuild, field, index, 0, out->size);
    if (!value || value->type != JSON_STRING)
        return REBUILD_FAIL(rebuild, field == FIELD_PART ? INVALID_POINTER : INVALID_HEADER,
                            "a value is missing or is not a string");

    slice raw = json_raw_string(block, value);
    bool may_hold =
        (value->flags & JSON_ESCAPED) && (field <= FIELD_QUERY || rebuild->channel->inner_portions);
    size_t done = 0;
    for (; may_hold && placeholder_find(raw, &found); done = found.to) {
        if (!append_piece(rebuild, slice_range(raw, done, found.from), field, out))
            return false;
        size_t start = out->size;
        if (!append_secret(rebuild, found.index, field, out) ||
            (start < out->size && !restore_note(rebuild, field, index, start, out->size)))
            return false;
    }
    return append_piece(rebuild, slice_from(raw, done), field, out);
}
