/* Each step reports bad syntax as REASON_MALFORMED, which content_read turns into an opaque body. */
#include "message/content.h"

#include "base/block.h"

/* False if the header is repeated with another value, so that two readers might each believe their own. */
static bool find_sole_header(const message *message, slice name, slice *out)
{
    *out = slice_trim(message_header(message, name));
    for (size_t i = 0; i < message->header_count; i++)
        if (slice_equal(message->headers[i].name, name) &&
            !slice_equal(slice_trim(message->headers[i].value), *out))
            return false;
    return true;
}

static bool remove_coding(const message *message, size_t limit, arena *arena, content *out, fault *fault)
{
    for (size_t i = 0; i < message->header_count; i++) {
        if (!slice_equal(message->headers[i].name, SLICE("content-encoding")))
            continue;
        for (slice codings = message->headers[i].value; codings.size;) {
            slice coding = slice_trim(slice_cut(&codings, ','));
            if (coding.size == 0 || slice_equal_caseless(coding, SLICE("identity")))
                continue;
            if (out->gzip || !(slice_equal_caseless(coding, SLICE("gzip")) ||
                               slice_equal_caseless(coding, SLICE("x-gzip")))) {
                out->gzip = false;
                return FAIL(fault, REASON_MALFORMED, "the body's coding is not plain gzip");
            }
            out->gzip = true;
        }
    }
    if (!out->gzip || gzip_inflate(message->body, limit, arena, &out->bytes, fault))
        return true;
    out->gzip = false;
    return false;
}

static bool may_be_json(slice type)
{
    return type.size == 0 || media_type_is_json(type);
}

/* Bytes that declare no type are JSON if they parse, and have no defect if they don't. */
static bool read_json(slice type, slice bytes, json_limits limits, arena *arena, content *out, fault *fault)
{
    if (!may_be_json(type))
        return true;
    return json_scan(bytes, limits, arena, &out->json, fault) ||
           (type.size == 0 && fault->reason == REASON_MALFORMED);
}

static slice without_brackets(slice id)
{
    bool bracketed = slice_starts_with(id, SLICE("<")) && slice_ends_with(id, SLICE(">"));
    return bracketed ? slice_range(id, 1, id.size - 1) : id;
}

/* RFC 2387 3.2: the root is the part that `start` names, or else the first. Some NFs put their JSON after a
 * binary part without saying so. */
static size_t find_root(slice type, const content *body)
{
    slice start;
    if (media_type_find_parameter(type, SLICE("start"), &start) && start.size)
        for (size_t i = 0; i < body->part_count; i++)
            if (slice_equal(without_brackets(body->parts[i].id), without_brackets(start)) &&
                (body->parts[i].type.size == 0 || media_type_is_json(body->parts[i].type)))
                return i;
    for (size_t i = 0; i < body->part_count; i++)
        if (media_type_is_json(body->parts[i].type) ||
            (i == 0 && body->parts[i].type.size == 0 &&
             slice_starts_with(slice_trim(body->parts[i].data), SLICE("{"))))
            return i;
    return 0;
}

static bool read_multipart(slice type, json_limits limits, arena *arena, content *out, fault *fault)
{
    if (!multipart_split(type, out->bytes, arena, out, fault))
        return false;
    size_t root = find_root(type, out);
    if (!read_json(out->parts[root].type, out->parts[root].data, limits, arena, out, fault))
        return false;
    out->kind = CONTENT_MULTIPART;
    if (out->json.count)
        out->json_part = root;
    return true;
}

static bool read_body(const message *message, const json_document *known, content_limits limits, arena *arena,
                      content *out, fault *fault)
{
    slice type;
    if (!remove_coding(message, limits.inflated, arena, out, fault))
        return false;
    if (!find_sole_header(message, SLICE("content-type"), &type))
        return FAIL(fault, REASON_MALFORMED, "the message has two content types");
    if (slice_starts_with_caseless(type, SLICE("multipart/")))
        return read_multipart(type, limits.json, arena, out, fault);
    if (known->count && known->text.data == out->bytes.data && known->text.size == out->bytes.size)
        out->json = may_be_json(type) ? *known : (json_document){0};
    else if (!read_json(type, out->bytes, limits.json, arena, out, fault))
        return false;
    out->kind = out->json.count ? CONTENT_JSON : CONTENT_OPAQUE;
    return true;
}

bool content_read(const message *message, content_limits limits, arena *arena, content *out, fault *fault)
{
    return content_read_knowing(message, &(json_document){0}, limits, arena, out, fault);
}

bool content_read_knowing(const message *message, const json_document *known, content_limits limits,
                          arena *arena, content *out, fault *fault)
{
    *out = (content){.kind = CONTENT_NONE, .bytes = message->body, .json_part = SIZE_MAX};
    struct fault problem;
    if (message->body.size == 0 || read_body(message, known, limits, arena, out, &problem)) {
        out->is_plain = out->json.count && !slice_has_either(out->bytes, '%', '\\');
        return true;
    }
    if (problem.reason != REASON_MALFORMED) {
        *fault = problem;
        return false;
    }
    *out = (content){.kind = CONTENT_OPAQUE,
                     .bytes = out->bytes,
                     .gzip = out->gzip,
                     .json_part = SIZE_MAX,
                     .defect = arena_copy(arena, slice_of(problem.detail))};
    return out->defect || FAIL_MEMORY(fault);
}
