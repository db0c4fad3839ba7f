/* JSON, patches, base64, URIs and bodies. */
#include <cJSON.h>

#include "message/uri.h"
#include "prins/patch.h"
#include "readers.h"
#include "json/gauge.h"

static void require_string_survives(slice text, arena *arena)
{
    buffer out = buffer_in(arena);
    json_append_string(&out, text);
    json_document json = fuzz_require_json(fuzz_finish(&out), arena);
    REQUIRE(json_string_is(&json, json.nodes, text) || !utf8_is_valid(text));
}

static void require_sound_node(const json_document *json, const json_node *node, arena *arena)
{
    REQUIRE(fuzz_require_json(json_spelling(json, node), arena).count == node->span);
    slice text;
    if (node->type == JSON_STRING) {
        REQUIRE(json_read_string(json, node, arena, &text) && utf8_is_valid(text));
        REQUIRE(json_string_is(json, node, text));
    }
    JSON_FOR_EACH(child, node) {
        REQUIRE(child->from > node->from && child->to < node->to);
        REQUIRE(node->type != JSON_OBJECT ||
                (json_read_name(json, child, arena, &text) && json_member(json, node, text) == child));
    }
}

/* Text that arrives in pieces is judged as the scanner judges it whole. */
static void compare_gauge(slice text, size_t piece, bool is_json, arena *arena)
{
    json_gauge gauge = {{.depth = 3, .leaves = piece % 2 ? 8 : 1000}};
    json_document json;
    fault fault;
    bool passes = true;
    for (size_t size = 0; passes && size < text.size; size += piece)
        passes = json_gauge_check(&gauge, slice_range(text, 0, size + piece), &fault);
    REQUIRE(!is_json || passes == json_scan(text, gauge.limits, arena, &json, &fault));
}

/* pointer|text. What we accept, another parser accepts too. */
static void read_json(slice input, arena *arena, fault *fault)
{
    slice pointer = fuzz_take_isolated(&input, arena);
    json_document json;
    require_string_survives(input, arena);
    bool is_json = json_scan(input, FUZZ_LIMITS.json, arena, &json, fault);
    compare_gauge(input, pointer.size + 1, is_json, arena);
    if (!is_json)
        return;
    REQUIRE(utf8_is_valid(input) && json.count == json.nodes->span);
    bool is_within_their_limits = slice_find(input, SLICE("\\u")) == SLICE_NOT_FOUND;
    for (size_t i = 0; i < json.count; i++) {
        uint64_t number;
        const json_node *node = &json.nodes[i];
        require_sound_node(&json, node, arena);
        REQUIRE(!json_read_number(&json, node, &number) || node->type == JSON_NUMBER);
        is_within_their_limits &= node->type != JSON_NUMBER || node->to - node->from < 60;
    }
    const json_node *found = json_find(&json, json.nodes, pointer);
    REQUIRE(!found || found < json.nodes + json.count);
    cJSON *theirs = cJSON_ParseWithLength(input.data, input.size);
    REQUIRE(theirs || !is_within_their_limits);
    cJSON_Delete(theirs);
}

/* document|operations */
static void read_patch(slice input, arena *arena, fault *fault)
{
    json_document json;
    json_document patch;
    patch_target target = {arena, fault, .depth_limit = FUZZ_LIMITS.json.depth, .work_left = 100000};
    if (!json_scan(fuzz_take_isolated(&input, arena), FUZZ_LIMITS.json, arena, &json, fault) ||
        !json_scan(input, FUZZ_LIMITS.json, arena, &patch, fault) || !patch_open(&target, &json))
        return;
    JSON_FOR_EACH(node, patch.nodes) {
        patch_operation operation;
        if (!patch_read_operation(&patch, node, arena, &operation, fault) ||
            !patch_apply(&target, &operation))
            return;
    }
    buffer out = buffer_in(arena);
    patch_write(target.root, &out);
    fuzz_require_json(fuzz_finish(&out), arena);
}

/* Pieces of three bytes or four digits are too short for the vector path, so the whole must equal its pieces.
 */
static void compare_base64(slice input, base64_alphabet alphabet, arena *arena)
{
    buffer whole = buffer_in(arena);
    buffer pieces = buffer_in(arena);
    base64_append(&whole, input, alphabet);
    for (size_t i = 0; i < input.size; i += 3)
        base64_append(&pieces, slice_range(input, i, i + 3), alphabet);
    slice encoded = fuzz_isolate(fuzz_finish(&whole), arena);
    REQUIRE(slice_equal(encoded, fuzz_finish(&pieces)));
    whole = buffer_in(arena);
    REQUIRE(base64_decode(&whole, encoded, alphabet) && slice_equal(fuzz_finish(&whole), input));

    whole = pieces = buffer_in(arena);
    bool good = true;
    for (size_t i = 0; good && i < input.size; i += 4)
        good = base64_decode(&pieces, slice_range(input, i, i + 4), alphabet) &&
               (i + 4 >= input.size || input.data[i + 3] != '=');
    REQUIRE(base64_decode(&whole, input, alphabet) == good);
    REQUIRE(!good || slice_equal(fuzz_finish(&whole), fuzz_finish(&pieces)));
}

static void read_base64(slice input, arena *arena, UNUSED fault *fault)
{
    compare_base64(input, BASE64_STANDARD, arena);
    compare_base64(input, BASE64_URL, arena);
}

static void read_uri(slice input, arena *arena, UNUSED fault *fault)
{
    buffer encoded = buffer_in(arena);
    buffer decoded = buffer_in(arena);
    uri_append_encoded(&encoded, input);
    uri_append_decoded(&decoded, fuzz_finish(&encoded));
    REQUIRE(slice_equal(fuzz_finish(&decoded), input));

    slice name;
    slice value;
    slice rest = input;
    for (size_t i = 0; i < 8 && uri_next_parameter(&rest, &name, &value); i++) {
        decoded = buffer_in(arena);
        uri_append_decoded(&decoded, name);
        REQUIRE(uri_find_parameter(input, fuzz_finish(&decoded), arena, &value));
    }
    uri whole;
    uri again;
    plmn id;
    if (!uri_parse(input, &whole))
        return;
    REQUIRE(uri_from_authority(whole.scheme, whole.authority, &again) && again.port == whole.port &&
            slice_equal(again.host, whole.host));
    for (const char *banned = "@/\\?# \r\n"; *banned; banned++)
        REQUIRE(slice_find_byte(whole.authority, *banned) == SLICE_NOT_FOUND);
    REQUIRE(!plmn_from_host(whole.host, &id) || (strlen(id.mcc) == 3 && strlen(id.mnc) == 3));
}

static void require_parts_survive(slice type, const content *first, arena *arena, fault *fault)
{
    buffer out = buffer_in(arena);
    content second = {0};
    multipart_append(&out, first->boundary, first->parts, first->part_count);
    REQUIRE(multipart_split(type, fuzz_finish(&out), arena, &second, fault));
    REQUIRE(second.part_count == first->part_count);
    for (size_t i = 0; i < first->part_count; i++)
        REQUIRE(slice_equal(first->parts[i].data, second.parts[i].data) &&
                slice_equal(first->parts[i].id, second.parts[i].id));
}

/* A request. Its body also goes through gzip, which a fuzzer can't write by itself. */
static void read_content(slice input, arena *arena, fault *fault)
{
    message request = fuzz_take_request(input, arena);
    content content;
    if (!content_read(&request, FUZZ_LIMITS, arena, &content, fault)) {
        REQUIRE(fault->reason == REASON_TOO_COMPLEX || fault->reason == REASON_TOO_LARGE);
        return;
    }
    REQUIRE(!content.gzip || content.bytes.size <= FUZZ_LIMITS.inflated);
    if (content.kind == CONTENT_MULTIPART)
        require_parts_survive(message_header(&request, SLICE("content-type")), &content, arena, fault);
    if (!slice_equal(request.method, SLICE("gzip")) || !request.body.size)
        return;
    slice packed;
    slice unpacked;
    REQUIRE(gzip_deflate(request.body, arena, &packed, fault));
    REQUIRE(gzip_inflate(packed, request.body.size, arena, &unpacked, fault) &&
            slice_equal(unpacked, request.body));
    REQUIRE(!gzip_inflate(packed, request.body.size - 1, arena, &unpacked, fault));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzz_reader readers[] = {{"json", read_json},
                                          {"patch", read_patch},
                                          {"base64", read_base64},
                                          {"uri", read_uri},
                                          {"content", read_content}};
    return fuzz_dispatch(readers, COUNT_OF(readers), (slice){(const char *)data, size});
}
