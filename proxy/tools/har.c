#include "tools/har.h"

#include "message/uri.h"
#include "text/encoding.h"

typedef struct {
    const json_document *document;
    arena *arena;
    fault *fault;
} reader;

static bool read_text(const reader *in, const json_node *object, const char *name, slice *out)
{
    return sample_read_text(in->document, object, name, in->arena, out, in->fault);
}

/* A form may be recorded as its parameters alone. */
static bool read_form(const reader *in, const json_node *parameters, message *out)
{
    buffer form = buffer_in(in->arena);
    JSON_FOR_EACH(parameter, parameters) {
        slice name = {0};
        slice value = {0};
        if (!read_text(in, parameter, "name", &name) || !read_text(in, parameter, "value", &value))
            return false;
        buffer_append(&form, form.size ? SLICE("&") : SLICE(""));
        uri_append_encoded(&form, name);
        buffer_append_byte(&form, '=');
        uri_append_encoded(&form, value);
    }
    return buffer_finish(&form, &out->body, in->fault);
}

static bool read_body(const reader *in, const json_node *holder, message *out)
{
    slice encoding = {0};
    slice type = {0};
    if (!read_text(in, holder, "text", &out->body) || !read_text(in, holder, "encoding", &encoding) ||
        !read_text(in, holder, "mimeType", &type))
        return false;
    if (slice_equal_caseless(encoding, SLICE("base64"))) {
        buffer bytes = buffer_in(in->arena);
        if (!base64_decode(&bytes, out->body, BASE64_STANDARD))
            return FAIL(in->fault, REASON_INCORRECT_FIELD, "`text` is not base64");
        if (!buffer_finish(&bytes, &out->body, in->fault))
            return false;
    } else if (encoding.size) {
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "the only known `encoding` is base64");
    }
    if (!out->body.size && !read_form(in, sample_member(in->document, holder, "params"), out))
        return false;
    /* HAR keeps the header of a coding that it has removed. */
    if (!slice_starts_with(out->body, SLICE("\x1f\x8b")))
        message_remove_header(out, SLICE("content-encoding"));
    bool lacks_type = out->body.size && !message_find_header(out, SLICE("content-type"));
    return !lacks_type || slice_find_byte(type, '/') == SLICE_NOT_FOUND ||
           message_add_header(out, in->arena, SLICE("content-type"), type, in->fault);
}

static bool read_message(const reader *in, const json_node *object, const char *body_name, message *out)
{
    return sample_read_headers(in->document, sample_member(in->document, object, "headers"), in->arena, out,
                               in->fault) &&
           read_body(in, sample_member(in->document, object, body_name), out);
}

/* More lenient than uri_parse: what was recorded is judged, however odd. */
static void split_url(slice url, message *out)
{
    url = slice_cut(&url, '#');
    size_t scheme_size = slice_find(url, SLICE("://"));
    if (scheme_size < slice_find_byte(url, '/')) {
        out->scheme = slice_range(url, 0, scheme_size);
        url = slice_from(url, scheme_size + 3);
        out->authority = slice_range(url, 0, slice_find_byte(url, '/'));
        out->authority = slice_range(out->authority, 0, slice_find_byte(out->authority, '?'));
        url = slice_from(url, out->authority.size);
    }
    message_set_target(out, url);
    if (!out->path.size)
        out->path = SLICE("/");
}

static bool read_entry(const reader *in, const json_node *request, const json_node *response, sample *out)
{
    *out = (sample){.request = {.method = SLICE("GET"), .scheme = SLICE("http")}};
    slice url = {0};
    if (!read_text(in, request, "url", &url) || !read_text(in, request, "method", &out->request.method))
        return false;
    split_url(url, &out->request);
    if (!read_message(in, request, "postData", &out->request))
        return false;
    /* A request that got no answer has the status 0, or -1. */
    uint64_t status = 0;
    const json_node *written = sample_member(in->document, response, "status");
    if (written && sample_read_status(in->document, written, &status) && status > 599)
        return FAIL(in->fault, REASON_INCORRECT_FIELD, "`status` is a number up to 599");
    if (!read_message(in, response, "content", &out->response))
        return false;
    bool answered = out->response.header_count || out->response.body.size;
    out->response.status = status || !answered ? (unsigned)status : 200;
    return true;
}

bool har_or_sample_read(slice record, arena *arena, sample *out, fault *fault)
{
    json_document document;
    if (!json_scan(record, SAMPLE_JSON_LIMITS, arena, &document, fault))
        return false;
    const json_node *request = sample_member(&document, document.nodes, "request");
    if (!sample_member(&document, request, "url"))
        return sample_read(&document, document.nodes, arena, out, fault);
    return read_entry(&(reader){&document, arena, fault}, request,
                      sample_member(&document, document.nodes, "response"), out);
}
