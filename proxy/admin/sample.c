#include "admin/sample.h"

#include "text/encoding.h"

typedef struct {
    const json_document *document;
    arena *arena;
    fault *fault;
} reader;

/* What one form calls the parts of a message. */
typedef struct {
    const char *headers, *body, *encoded_body;
} part_names;

static const part_names written = {"headers", "body", "body_b64"};
static const part_names recorded_request = {"request_headers", "request_body", "request_body_b64"};
static const part_names recorded_response = {"response_headers", "response_body", "response_body_b64"};

const json_node *sample_member(const json_document *document, const json_node *object, const char *name)
{
    const json_node *member = json_member(document, object, slice_of(name));
    return member && member->type != JSON_NULL ? member : NULL;
}

bool sample_read_value(const json_document *document, const json_node *node, arena *arena, slice *out,
                       fault *fault)
{
    *out = json_spelling(document, node);
    return node->type != JSON_STRING || json_read_string(document, node, arena, out) || FAIL_MEMORY(fault);
}

bool sample_read_text(const json_document *document, const json_node *object, const char *name, arena *arena,
                      slice *out, fault *fault)
{
    const json_node *member = sample_member(document, object, name);
    if (member && member->type != JSON_STRING)
        return FAIL(fault, REASON_INCORRECT_FIELD, "`%s` is a string", name);
    return !member || sample_read_value(document, member, arena, out, fault);
}

static bool read_text(const reader *in, const json_node *object, const char *name, slice *out)
{
    return sample_read_text(in->document, object, name, in->arena, out, in->fault);
}

static bool add_header(const reader *in, slice name, const json_node *value, message *out)
{
    char *lower = arena_copy(in->arena, name);
    if (!lower)
        return FAIL_MEMORY(in->fault);
    for (size_t i = 0; i < name.size; i++)
        lower[i] = ascii_lower(lower[i]);
    name.data = lower;
    slice text;
    if (!sample_read_value(in->document, value, in->arena, &text, in->fault))
        return false;
    if (slice_equal(name, SLICE(":authority")))
        out->authority = text;
    return lower[0] == ':' || slice_equal(name, SLICE("content-length")) ||
           message_add_header(out, in->arena, name, text, in->fault);
}

static bool refuse_headers(const reader *in)
{
    return FAIL(in->fault, REASON_INCORRECT_FIELD, "headers are an object, or a list of [name, value] pairs");
}

static bool read_header_item(const reader *in, const json_node *item, message *out)
{
    const json_node *name = sample_member(in->document, item, "name");
    const json_node *value = sample_member(in->document, item, "value");
    if (item->type == JSON_ARRAY && item->span == 3) {
        name = item + 1;
        value = item + 2;
    }
    slice text;
    if (!value || !json_read_string(in->document, name, in->arena, &text))
        return refuse_headers(in);
    return add_header(in, text, value, out);
}

/* A list stands for a header that is repeated. */
static bool read_header_member(const reader *in, const json_node *member, message *out)
{
    slice name;
    if (!json_read_name(in->document, member, in->arena, &name))
        return FAIL_MEMORY(in->fault);
    if (member->type != JSON_ARRAY)
        return add_header(in, name, member, out);
    JSON_FOR_EACH(value, member)
        if (!add_header(in, name, value, out))
            return false;
    return true;
}

static bool read_headers(const reader *in, const json_node *headers, message *out)
{
    if (!headers)
        return true;
    if (headers->type != JSON_OBJECT && headers->type != JSON_ARRAY)
        return refuse_headers(in);
    JSON_FOR_EACH(each, headers)
        if (!(headers->type == JSON_ARRAY ? read_header_item(in, each, out)
                                          : read_header_member(in, each, out)))
            return false;
    return true;
}

bool sample_read_headers(const json_document *document, const json_node *headers, arena *arena, message *out,
                         fault *fault)
{
    return read_headers(&(reader){document, arena, fault}, headers, out);
}

static bool read_parts(const reader *in, const json_node *object, const part_names *names, message *out)
{
    const json_node *body = sample_member(in->document, object, names->body);
    slice encoded = {0};
    if (!read_headers(in, sample_member(in->document, object, names->headers), out) ||
        !read_text(in, object, names->encoded_body, &encoded))
        return false;
    if (body && encoded.size)
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "give `%s` or `%s`, not both", names->body,
                    names->encoded_body);
    if (!encoded.size)
        return !body || sample_read_value(in->document, body, in->arena, &out->body, in->fault);
    buffer bytes = buffer_in(in->arena);
    if (!base64_decode(&bytes, encoded, BASE64_STANDARD))
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "`%s` is not base64", names->encoded_body);
    return buffer_finish(&bytes, &out->body, in->fault);
}

static bool read_request(const reader *in, const json_node *object, message *out)
{
    slice target = {0};
    *out = (message){.scheme = SLICE("http")};
    if (!read_text(in, object, "method", &out->method) || !read_text(in, object, "scheme", &out->scheme) ||
        !read_text(in, object, "authority", &out->authority) || !read_text(in, object, "path", &target) ||
        !read_parts(in, object, &written, out) || !read_parts(in, object, &recorded_request, out))
        return false;
    if (!target.size)
        return FAIL(in->fault, REASON_MISSING_FIELD, "the sample has no `path`");
    if (target.data[0] != '/')
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "`path` starts with a slash");
    message_set_target(out, target);
    if (!out->method.size)
        out->method = out->body.size ? SLICE("POST") : SLICE("GET");
    return true;
}

bool sample_read_status(const json_document *document, const json_node *node, uint64_t *out)
{
    slice text = node->type == JSON_STRING ? json_raw_string(document, node) : json_spelling(document, node);
    if (slice_ends_with(text, SLICE(".0")))
        text.size -= 2;
    return slice_to_number(text, UINT32_MAX, out);
}

static bool read_response(const reader *in, const json_node *object, message *out)
{
    const json_node *inner = sample_member(in->document, object, "response");
    if (inner && inner->type != JSON_OBJECT)
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "`response` is an object");
    *out = (message){0};
    if (!read_parts(in, inner ? inner : object, inner ? &written : &recorded_response, out))
        return false;
    const json_node *status = sample_member(in->document, inner ? inner : object, "status");
    uint64_t number = 200;
    if (status && (!sample_read_status(in->document, status, &number) || number < 100 || number > 599))
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "`status` is a number from 100 to 599");
    if (inner || status || out->header_count || out->body.size)
        out->status = (unsigned)number;
    return true;
}

bool sample_read(const json_document *document, const json_node *object, arena *arena, sample *out,
                 fault *fault)
{
    const json_node *inner = sample_member(document, object, "request");
    const json_node *request = inner ? inner : object;
    if (request->type != JSON_OBJECT)
        return FAIL(fault, REASON_INCORRECT_FIELD, "a sample is an object with a `path`");
    reader in = {document, arena, fault};
    return read_request(&in, request, &out->request) && read_response(&in, object, &out->response);
}
