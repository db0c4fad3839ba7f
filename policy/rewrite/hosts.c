#include "message/uri.h"
#include "rewrite/splice.h"

static host_place place_of_header(const header *header)
{
    static const slice naming[] = {SLICE_INIT("via"),
                                   SLICE_INIT("server"),
                                   SLICE_INIT("user-agent"),
                                   SLICE_INIT("location"),
                                   SLICE_INIT("forwarded"),
                                   SLICE_INIT("x-forwarded-for"),
                                   SLICE_INIT("x-forwarded-host"),
                                   SLICE_INIT("3gpp-sbi-nf-peer-info")};
    for (size_t i = 0; i < COUNT_OF(naming); i++)
        if (slice_equal(header->name, naming[i]))
            return HOST_IN_TEXT;
    return slice_ends_with(header->name, SLICE("fqdn")) ? HOST_IN_MEMBER : HOST_IN_URI;
}

static bool rewrite_query(rewriting *self, slice *query)
{
    splice result = {.text = *query, .out = buffer_in(self->arena)};
    slice name;
    slice value;
    for (slice rest = *query; uri_next_parameter(&rest, &name, &value);) {
        buffer decoded = buffer_in(self->arena);
        slice text;
        uri_append_decoded(&decoded, value);
        if (!buffer_finish(&decoded, &text, self->fault) ||
            !rewrite_text(self, slice_ends_with_caseless(name, SLICE("fqdn")) ? HOST_IN_MEMBER : HOST_IN_URI,
                          &text))
            return false;
        if (text.data == decoded.data)
            continue;
        buffer encoded = buffer_in(self->arena);
        uri_append_encoded(&encoded, text);
        if (!buffer_finish(&encoded, &text, self->fault))
            return false;
        splice_replace(&result, value, text);
    }
    return splice_finish(&result, query, self->fault);
}

bool hosts_rewrite(const host_rewriter *rewriter, message *message, content_limits limits, arena *arena,
                   fault *fault)
{
    rewriting self = {rewriter, arena, buffer_in(arena), fault};
    for (size_t i = 0; i < message->header_count; i++)
        if (!rewrite_text(&self, place_of_header(&message->headers[i]), &message->headers[i].value))
            return false;
    content body;
    if (!rewrite_query(&self, &message->query) || !content_read(message, limits, arena, &body, fault))
        return false;
    splice result = {.text = body.bytes, .out = buffer_in(arena)};
    if (body.json.count && !rewrite_json(&self, &body.json, &result))
        return false;
    if (!splice_finish(&result, &message->body, fault))
        return false;
    return !result.changed || !body.gzip || gzip_deflate(message->body, arena, &message->body, fault);
}
