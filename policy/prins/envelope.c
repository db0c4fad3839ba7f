#include "prins/envelope.h"

#include "prins/shortcut.h"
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
    if (!buffer_reserve(&decoded, (encoded.size + 3) / 4 * 3 + ENVELOPE_PADDING))
        return FAIL_MEMORY(fault);
    if (!base64_decode(&decoded, encoded, BASE64_URL))
        return FAIL(fault, refusal, "%s is not base64url", what);
    memset(decoded.data + decoded.size, 0, ENVELOPE_PADDING);
    *out = buffer_slice(&decoded);
    return true;
}

bool envelope_read_encoded(slice encoded, const char *what, reason refusal, json_limits limits, arena *arena,
                           json_document *out, fault *fault)
{
    slice text;
    if (!decode(encoded, what, refusal, arena, &text, fault))
        return false;
    if (!json_scan(text, limits, arena, out, fault)) {
        if (fault->reason == REASON_MALFORMED)
            fault->reason = refusal;
        fault_prefix(fault, "%s: ", what);
        return false;
    }
    return out->nodes->type == JSON_OBJECT || FAIL(fault, refusal, "%s is not a JSON object", what);
}

bool envelope_decode_block(const prins_envelope_parts *parts, arena *arena, slice *out, fault *fault)
{
    return decode(parts->jwe.aad, "aad", REASON_MALFORMED, arena, out, fault);
}

bool envelope_scan_block(prins_envelope_parts *parts, json_limits body, arena *arena, fault *fault)
{
    return envelope_read_encoded(parts->jwe.aad, "aad", REASON_MALFORMED, envelope_block_limits(body), arena,
                                 &parts->block, fault);
}

static const json_node *find_jwe(const json_document *outer)
{
    return json_member(outer, outer->nodes, SLICE("reformattedData"));
}

static bool read_outer(slice body, arena *arena, prins_envelope_parts *parts, fault *fault)
{
    const json_document *outer = &parts->outer;
    if (!json_scan(body, OUTER_LIMITS, arena, &parts->outer, fault)) {
        fault_prefix(fault, "the N32-f body: ");
        return false;
    }
    const json_node *jwe = find_jwe(outer);
    if (!jwe || jwe->type != JSON_OBJECT)
        return FAIL(fault, REASON_MISSING_FIELD, "the N32-f body has no reformattedData object");
    const json_node *list = json_member(outer, outer->nodes, SLICE("modificationsBlock"));
    if (list && list->type != JSON_ARRAY && list->type != JSON_NULL)
        return FAIL(fault, REASON_INCORRECT_FIELD, "modificationsBlock is not an array");
    parts->modifications = list;
    prins_jwe *out = &parts->jwe;
    return envelope_read_text(outer, jwe, SLICE("protected"), arena, &out->protected_header, fault) &&
           envelope_read_text(outer, jwe, SLICE("encrypted_key"), arena, &out->encrypted_key, fault) &&
           envelope_read_text(outer, jwe, SLICE("aad"), arena, &out->aad, fault) &&
           envelope_read_text(outer, jwe, SLICE("iv"), arena, &out->iv, fault) &&
           envelope_read_text(outer, jwe, SLICE("ciphertext"), arena, &out->ciphertext, fault) &&
           envelope_read_text(outer, jwe, SLICE("tag"), arena, &out->tag, fault);
}

static bool read_metadata(prins_envelope *envelope, json_limits body, arena *arena, slice *message_id,
                          fault *fault)
{
    prins_envelope_parts *parts = envelope->parts;
    if (!parts->modifications && shortcut_read_metadata(parts, &envelope->context_id, message_id))
        return true;
    if (!envelope_scan_block(parts, body, arena, fault))
        return false;
    const json_document *block = &parts->block;
    const json_node *metadata = json_member(block, block->nodes, SLICE("metaData"));
    const json_node *authorized = json_member(block, metadata, SLICE("authorizedIpxId"));
    parts->authorized = SLICE("NULL");
    return envelope_read_text(block, metadata, SLICE("n32fContextId"), arena, &envelope->context_id, fault) &&
           envelope_read_text(block, metadata, SLICE("messageId"), arena, message_id, fault) &&
           (!authorized || authorized->type != JSON_STRING ||
            json_read_string(block, authorized, arena, &parts->authorized) || FAIL_MEMORY(fault));
}

bool prins_envelope_read(slice body, content_limits limits, arena *arena, prins_envelope *out, fault *fault)
{
    *out = (prins_envelope){.parts = ARENA_NEW(arena, prins_envelope_parts)};
    if (!out->parts)
        return FAIL_MEMORY(fault);
    if (!shortcut_split_envelope(body, &out->parts->jwe) && !read_outer(body, arena, out->parts, fault))
        return false;
    if (out->parts->jwe.aad.size == 0)
        return FAIL(fault, REASON_MISSING_FIELD, "reformattedData has no aad");
    slice id;
    if (!read_metadata(out, limits.json, arena, &id, fault))
        return false;
    if (out->context_id.size == 0 || id.size == 0)
        return FAIL(fault, REASON_MISSING_FIELD, "metaData lacks n32fContextId or messageId");
    bool hexadecimal = id.size <= PRINS_ID_SIZE;
    for (size_t i = 0; hexadecimal && i < id.size; i++)
        hexadecimal = hex_digit_value(id.data[i]) >= 0;
    if (!hexadecimal)
        return FAIL(fault, REASON_INCORRECT_FIELD, "messageId is not 1 to 16 hexadecimal characters");
    slice_store(id, out->message_id.text, sizeof(out->message_id.text));
    return true;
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

    buffer payload = buffer_in(arena);
    buffer_append(&payload, SLICE("{\"identity\":"));
    json_append_string(&payload, identity);
    if (patch.count > 1) {
        buffer_append(&payload, SLICE(",\"operations\":"));
        buffer_append(&payload, operations);
    }
    buffer_append(&payload, SLICE(",\"tag\":"));
    json_append_string(&payload, parts->jwe.tag);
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
    buffer_append(&extended, json_spelling(&parts.outer, find_jwe(&parts.outer)));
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
