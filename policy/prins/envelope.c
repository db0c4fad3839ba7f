#include "prins/envelope.h"

#include "text/encoding.h"

/* The envelope itself is a handful of strings. */
static const json_limits OUTER_LIMITS = {.depth = 16, .leaves = 1024};

json_limits envelope_block_limits(json_limits body)
{
    /* A leaf stands in an entry of three members, in a list, in the block, and may be a placeholder. */
    return (json_limits){.depth = body.depth + 4, .leaves = 3 * body.leaves + 4096};
}

bool envelope_read_text(const json_document *document, const json_node *object, slice name, arena *arena,
                        slice *out, fault *fault)
{
    const json_node *node = json_member(document, object, name);
    *out = SLICE("");
    return !node || node->type != JSON_STRING || json_read_string(document, node, arena, out) ||
           FAIL_MEMORY(fault);
}

static bool decode(slice encoded, const char *what, reason refusal, arena *arena, slice *out, fault *fault)
{
    buffer decoded = buffer_in(arena);
    if (!base64_decode(&decoded, encoded, BASE64_URL))
        return FAIL(fault, refusal, "%s is not base64url", what);
    return buffer_finish(&decoded, out, fault);
}

static bool scan_object(slice text, const char *what, reason refusal, json_limits limits, arena *arena,
                        json_document *out, fault *fault)
{
    if (!json_scan(text, limits, arena, out, fault)) {
        if (fault->reason == REASON_MALFORMED)
            fault->reason = refusal;
        fault_prefix(fault, "%s: ", what);
        return false;
    }
    return out->nodes->type == JSON_OBJECT || FAIL(fault, refusal, "%s is not a JSON object", what);
}

bool envelope_read_encoded(slice encoded, const char *what, reason refusal, json_limits limits, arena *arena,
                           json_document *out, fault *fault)
{
    slice text;
    return decode(encoded, what, refusal, arena, &text, fault) &&
           scan_object(text, what, refusal, limits, arena, out, fault);
}

bool envelope_scan_whole(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault)
{
    parts->entries = (slice){0};
    return scan_object(parts->readable, "aad", REASON_MALFORMED, envelope_block_limits(body), arena,
                       &parts->block, fault);
}

/* Where the payload is the block's last member, what precedes it can be scanned alone. That it is a whole
 * object, once closed, proves that the payload was found at the top level and outside any string. */
static bool scan_block(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault)
{
    const slice opening = SLICE(",\"payload\":[{\"iePath\":\"");
    slice text = parts->readable;
    size_t at = parts->modifications ? SLICE_NOT_FOUND : slice_find(text, opening);
    if (at == SLICE_NOT_FOUND || !slice_ends_with(text, SLICE("}]}")))
        return envelope_scan_whole(parts, body, arena, fault);
    char *head = arena_copy(arena, slice_range(text, 0, at + 1));
    if (!head)
        return FAIL_MEMORY(fault);
    head[at] = '}';
    parts->entries = slice_range(text, at + strlen(",\"payload\":["), text.size - 2);
    const json_document *block = &parts->block;
    bool scanned = json_scan((slice){head, at + 1}, envelope_block_limits(body), arena, &parts->block, fault);
    if (scanned && json_member(block, block->nodes, SLICE("metaData")) &&
        !json_member(block, block->nodes, SLICE("payload")))
        return true;
    return (scanned || fault->reason != REASON_OUT_OF_MEMORY) &&
           envelope_scan_whole(parts, body, arena, fault);
}

static bool read_outer(slice body, arena *arena, prins_envelope_parts *parts, fault *fault)
{
    const json_document *outer = &parts->outer;
    if (!json_scan(body, OUTER_LIMITS, arena, &parts->outer, fault)) {
        fault_prefix(fault, "the N32-f body: ");
        return false;
    }
    parts->jwe = json_member(outer, outer->nodes, SLICE("reformattedData"));
    if (!parts->jwe || parts->jwe->type != JSON_OBJECT)
        return FAIL(fault, REASON_MISSING_FIELD, "the N32-f body has no reformattedData object");
    const json_node *list = json_member(outer, outer->nodes, SLICE("modificationsBlock"));
    if (list && list->type != JSON_ARRAY && list->type != JSON_NULL)
        return FAIL(fault, REASON_INCORRECT_FIELD, "modificationsBlock is not an array");
    parts->modifications = list;
    return true;
}

static bool read_metadata(arena *arena, prins_envelope *out, fault *fault)
{
    const json_document *block = &out->parts->block;
    const json_node *metadata = json_member(block, block->nodes, SLICE("metaData"));
    slice id;
    if (!envelope_read_text(block, metadata, SLICE("n32fContextId"), arena, &out->context_id, fault) ||
        !envelope_read_text(block, metadata, SLICE("messageId"), arena, &id, fault))
        return false;
    if (out->context_id.size == 0 || id.size == 0)
        return FAIL(fault, REASON_MISSING_FIELD, "metaData lacks n32fContextId or messageId");
    bool hexadecimal = id.size <= PRINS_ID_SIZE;
    for (size_t i = 0; hexadecimal && i < id.size; i++)
        hexadecimal = hex_digit_value(id.data[i]) >= 0;
    if (!hexadecimal)
        return FAIL(fault, REASON_INCORRECT_FIELD, "messageId is not 1 to 16 hexadecimal characters");
    slice_store(id, out->message_id.text, sizeof(out->message_id.text));

    const json_node *authorized = json_member(block, metadata, SLICE("authorizedIpxId"));
    out->parts->authorized = SLICE("NULL");
    return !authorized || authorized->type != JSON_STRING ||
           json_read_string(block, authorized, arena, &out->parts->authorized) || FAIL_MEMORY(fault);
}

bool prins_envelope_read(slice body, content_limits limits, arena *arena, prins_envelope *out, fault *fault)
{
    prins_envelope_parts *parts = ARENA_NEW(arena, prins_envelope_parts);
    *out = (prins_envelope){.parts = parts};
    if (!parts)
        return FAIL_MEMORY(fault);
    if (!read_outer(body, arena, parts, fault) ||
        !envelope_read_text(&parts->outer, parts->jwe, SLICE("aad"), arena, &parts->aad, fault))
        return false;
    if (parts->aad.size == 0)
        return FAIL(fault, REASON_MISSING_FIELD, "reformattedData has no aad");
    return decode(parts->aad, "aad", REASON_MALFORMED, arena, &parts->readable, fault) &&
           scan_block(parts, limits.json, arena, fault) && read_metadata(arena, out, fault);
}

/* TS 29.573 6.2.5.2.10 */
static bool sign_modification(const prins_envelope_parts *parts, slice identity, const jws_key *key,
                              slice operations, arena *arena, jws *out, fault *fault)
{
    json_document patch = {0};
    if (operations.size && !json_scan(operations, JSON_DEFAULT_LIMITS, arena, &patch, fault))
        return false;
    if (patch.count && patch.nodes->type != JSON_ARRAY)
        return FAIL(fault, REASON_MALFORMED, "the operations are not a JSON array");
    slice tag;
    if (!envelope_read_text(&parts->outer, parts->jwe, SLICE("tag"), arena, &tag, fault))
        return false;

    buffer payload = buffer_in(arena);
    buffer_append(&payload, SLICE("{\"identity\":"));
    json_append_string(&payload, identity);
    if (patch.count > 1) {
        buffer_append(&payload, SLICE(",\"operations\":"));
        buffer_append(&payload, operations);
    }
    buffer_append(&payload, SLICE(",\"tag\":"));
    json_append_string(&payload, tag);
    buffer_append_byte(&payload, '}');
    slice text;
    return buffer_finish(&payload, &text, fault) && jws_sign(key, jws_key_id(key), text, arena, out, fault);
}

bool prins_add_modification(slice body, slice identity, const jws_key *key, slice operations, arena *arena,
                            slice *out, fault *fault)
{
    prins_envelope_parts parts = {0};
    jws added;
    if (!read_outer(body, arena, &parts, fault) ||
        !sign_modification(&parts, identity, key, operations, arena, &added, fault))
        return false;

    buffer extended = buffer_in(arena);
    buffer_append(&extended, SLICE("{\"reformattedData\":"));
    buffer_append(&extended, json_spelling(&parts.outer, parts.jwe));
    buffer_append(&extended, SLICE(",\"modificationsBlock\":["));
    JSON_FOR_EACH(earlier, parts.modifications) {
        buffer_append(&extended, json_spelling(&parts.outer, earlier));
        buffer_append_byte(&extended, ',');
    }
    buffer_format(&extended,
                  "{\"protected\":\"" SLICE_FORMAT "\",\"payload\":\"" SLICE_FORMAT
                  "\",\"signature\":\"" SLICE_FORMAT "\"}]}",
                  SLICE_ARGS(added.protected_header), SLICE_ARGS(added.payload), SLICE_ARGS(added.signature));
    return buffer_finish(&extended, out, fault);
}
