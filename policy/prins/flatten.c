#include "prins/flatten.h"

#include "prins/placeholder.h"
#include "prins/spelling.h"

void flatten_open_secret(flattener *flat, placement where)
{
    buffer_append(&flat->readable, where == PLACE_AS_VALUE ? SLICE("{\"" PLACEHOLDER_NAME "\":")
                                                           : SLICE("{\\\"" PLACEHOLDER_NAME "\\\":"));
    buffer_append_number(&flat->readable, flat->channel->index_base + flat->secret_count);
    buffer_append_byte(&flat->readable, '}');
    buffer_append(&flat->plaintext, flat->secret_count++ ? SLICE(",") : SLICE("{\"dataToEncrypt\":["));
}

static void hide_string(flattener *flat, slice bytes, placement where, flatten_encoder *encode)
{
    flatten_open_secret(flat, where);
    buffer_append_byte(&flat->plaintext, '"');
    encode(&flat->plaintext, bytes);
    buffer_append_byte(&flat->plaintext, '"');
}

/* Grows a portion to what the peer can put back. */
typedef portion widener(slice text, portion narrow);

static portion as_it_is(slice text UNUSED, portion narrow)
{
    return narrow;
}

static portion to_whole(slice text, portion narrow UNUSED)
{
    return (portion){.to = (uint32_t)text.size};
}

static portion to_delimiters(slice text, portion wide, char delimiter)
{
    while (wide.from > 0 && text.data[wide.from - 1] != delimiter)
        wide.from--;
    while (wide.to < text.size && text.data[wide.to] != delimiter)
        wide.to++;
    return wide;
}

static portion to_segments(slice path, portion narrow)
{
    return to_delimiters(path, narrow, '/');
}

/* To the value, or to the whole parameter if the name is touched. */
static portion to_parameters(slice query, portion narrow)
{
    portion wide = to_delimiters(query, narrow, '&');
    size_t equals = slice_find_byte(slice_range(query, wide.from, narrow.from), '=');
    if (equals != SLICE_NOT_FOUND)
        wide.from += (uint32_t)equals + 1;
    return wide;
}

/* Widens the next portion, and joins those that then overlap it. */
static portion take_widened(portion_run *secret, slice text, widener *widen)
{
    portion taken = widen(text, *secret->next++);
    for (; !run_is_empty(*secret); secret->next++) {
        if (secret->next->to <= taken.to)
            continue;
        portion following = widen(text, *secret->next);
        if (following.from >= taken.to)
            break;
        taken.to = following.to;
    }
    return taken;
}

static void write_pieces(flattener *flat, slice text, portion_run secret, widener *widen,
                         flatten_encoder *encode)
{
    size_t done = 0;
    while (!run_is_empty(secret)) {
        if (flatten_is_full(flat))
            return;
        portion hidden = take_widened(&secret, text, widen);
        encode(&flat->readable, slice_range(text, done, hidden.from));
        hide_string(flat, slice_range(text, hidden.from, hidden.to), PLACE_IN_STRING, encode);
        done = hidden.to;
    }
    encode(&flat->readable, slice_from(text, done));
}

void flatten_string(flattener *flat, slice bytes, portion_run secret, flatten_encoder *encode)
{
    if (!run_is_empty(secret) && (!flat->channel->inner_portions || run_covers(secret, 0, bytes.size))) {
        hide_string(flat, bytes, PLACE_AS_VALUE, encode);
        return;
    }
    buffer_append_byte(&flat->readable, '"');
    write_pieces(flat, bytes, secret, as_it_is, encode);
    buffer_append_byte(&flat->readable, '"');
}

/* Returns whether any of it is secret. */
static bool write_uri_field(flattener *flat, field_kind field, slice text, widener *widen)
{
    portion_run secret = run_of(&flat->secret, field, 0);
    write_pieces(flat, text, secret, flat->channel->inner_portions ? as_it_is : widen, spelling_append_bytes);
    return !run_is_empty(secret);
}

static void write_request_line(flattener *flat)
{
    const message *request = flat->message;
    buffer *out = &flat->readable;
    buffer_append(out, SLICE(",\"requestLine\":{\"method\":\""));
    json_append_escaped(out, request->method);
    buffer_append(out, SLICE("\",\"scheme\":\""));
    json_append_escaped(out, request->scheme);
    buffer_append(out, SLICE("\",\"authority\":\""));
    write_uri_field(flat, FIELD_AUTHORITY, request->authority, to_whole);
    buffer_append(out, SLICE("\",\"path\":\""));
    bool in_path = write_uri_field(flat, FIELD_PATH, request->path, to_segments);
    buffer_append(out, SLICE("\",\"protocolVersion\":\"2\""));

    bool in_query = false;
    if (request->has_query || request->query.size) {
        buffer_append(out, SLICE(",\"queryFragment\":\""));
        /* Receivers take one leading question mark for the delimiter. */
        if (slice_starts_with(request->query, SLICE("?")))
            buffer_append_byte(out, '?');
        in_query = write_uri_field(flat, FIELD_QUERY, request->query, to_parameters);
        buffer_append_byte(out, '"');
    }
    if (in_path || in_query) {
        buffer_append(out, SLICE(",\"pathQueryProtectInd\":["));
        if (in_path)
            buffer_append(out, in_query ? SLICE("\"URI_PATH\",") : SLICE("\"URI_PATH\""));
        buffer_append(out, in_query ? SLICE("\"URI_PARAM\"]") : SLICE("]"));
    }
    buffer_append_byte(out, '}');
}

static void write_headers(flattener *flat)
{
    buffer *out = &flat->readable;
    bool any = false;
    for (size_t i = 0; i < flat->message->header_count && !flatten_is_full(flat); i++) {
        const header *each = &flat->message->headers[i];
        if (slice_equal(each->name, SLICE("content-length")))
            continue;
        buffer_append(out, any ? SLICE("},{\"header\":\"") : SLICE(",\"headers\":[{\"header\":\""));
        json_append_escaped(out, each->name);
        buffer_append(out, SLICE("\",\"value\":"));
        flatten_string(flat, each->value, run_of(&flat->secret, FIELD_HEADER, i), spelling_append_bytes);
        any = true;
    }
    if (any)
        buffer_append(out, SLICE("}]"));
}

void flatten_head(flattener *flat)
{
    if (flat->message->status) {
        buffer_append(&flat->readable, SLICE(",\"statusLine\":\""));
        buffer_append_number(&flat->readable, flat->message->status);
        buffer_append_byte(&flat->readable, '"');
    } else {
        write_request_line(flat);
    }
    write_headers(flat);
}
