#include "rewrite/hosts.h"

/* Copies `text` to `out` with some of its ranges replaced. Nothing is copied until one is. */
typedef struct {
    slice text;
    size_t copied;
    bool changed;
    buffer out;
} splice;

static void splice_replace(splice *splice, slice range, slice replacement)
{
    size_t from = (size_t)(range.data - splice->text.data);
    buffer_append(&splice->out, slice_range(splice->text, splice->copied, from));
    buffer_append(&splice->out, replacement);
    splice->copied = from + range.size;
    splice->changed = true;
}

static bool splice_finish(splice *splice, slice *result, fault *fault)
{
    if (!splice->changed)
        return true;
    buffer_append(&splice->out, slice_from(splice->text, splice->copied));
    return buffer_finish(&splice->out, result, fault);
}

typedef struct {
    const host_rewriter *rewriter;
    arena *arena;
    buffer scratch;
    fault *fault;
} rewriting;

static bool offer(rewriting *self, splice *splice, slice host, host_place place)
{
    if (host.size == 0)
        return true;
    self->scratch.size = 0;
    host_verdict verdict =
        self->rewriter->replace(host, place, self->rewriter->data, &self->scratch, self->fault);
    if (self->scratch.failed)
        return FAIL_MEMORY(self->fault);
    if (verdict == HOST_REPLACED)
        splice_replace(splice, host, buffer_slice(&self->scratch));
    return verdict != HOST_FAILED;
}

static slice host_at_start(slice text)
{
    if (slice_starts_with(text, SLICE("["))) {
        size_t end = slice_find_byte(slice_range(text, 0, 64), ']');
        return slice_range(text, 0, end == SLICE_NOT_FOUND ? 0 : end + 1);
    }
    size_t size = 0;
    for (; size < text.size; size++) {
        char c = ascii_lower(text.data[size]);
        if (!ascii_is_digit(c) && (c < 'a' || c > 'z') && c != '.' && c != '-' && c != '_')
            break;
    }
    return slice_range(text, 0, size);
}

/* Sets `*text` anew only if something in it is replaced. */
static bool rewrite_text(rewriting *self, host_place place, slice *text)
{
    splice result = {.text = *text, .out = buffer_in(self->arena)};
    if (place != HOST_IN_URI && slice_find(*text, SLICE("://")) == SLICE_NOT_FOUND)
        return offer(self, &result, *text, place) && splice_finish(&result, text, self->fault);
    slice rest = *text;
    for (size_t at; (at = slice_find(rest, SLICE("://"))) != SLICE_NOT_FOUND;) {
        slice host = host_at_start(slice_from(rest, at + 3));
        if (!offer(self, &result, host, HOST_IN_URI))
            return false;
        rest = slice_from(rest, at + 3 + host.size);
    }
    return splice_finish(&result, text, self->fault);
}

static host_place place_of_member(slice name)
{
    if (slice_ends_with_caseless(name, SLICE("fqdn")))
        return HOST_IN_NAME_MEMBER;
    bool is_address = slice_equal(name, SLICE("ipv4Address")) || slice_equal(name, SLICE("ipv6Address")) ||
                      slice_equal(name, SLICE("ipv4Addresses")) || slice_equal(name, SLICE("ipv6Addresses"));
    return is_address ? HOST_IN_ADDRESS_MEMBER : HOST_IN_URI;
}

static bool rewrite_string(rewriting *self, const json_document *json, const json_node *node,
                           host_place place, splice *body)
{
    slice text;
    if (!json_read_string(json, node, self->arena, &text))
        return FAIL_MEMORY(self->fault);
    const char *original = text.data;
    if (!rewrite_text(self, place, &text))
        return false;
    if (text.data == original)
        return true;
    self->scratch.size = 0;
    json_append_escaped(&self->scratch, text);
    splice_replace(body, json_raw_string(json, node), buffer_slice(&self->scratch));
    return !self->scratch.failed || FAIL_MEMORY(self->fault);
}

static bool rewrite_json(rewriting *self, const json_document *json, splice *body)
{
    host_place place = HOST_IN_URI; /* that of the last member seen, which an array's elements share */
    for (const json_node *node = json->nodes; node < json->nodes + json->count; node++) {
        slice name;
        if (node->name_to) {
            if (!json_read_name(json, node, self->arena, &name))
                return FAIL_MEMORY(self->fault);
            place = place_of_member(name);
        }
        if (node->type == JSON_STRING && !rewrite_string(self, json, node, place, body))
            return false;
    }
    return true;
}

bool hosts_rewrite(const host_rewriter *rewriter, message *message, content_limits limits, arena *arena,
                   fault *fault)
{
    rewriting self = {rewriter, arena, buffer_in(arena), fault};
    for (size_t i = 0; i < message->header_count; i++)
        if (!rewrite_text(&self, HOST_IN_URI, &message->headers[i].value))
            return false;
    content body;
    if (!content_read(message, limits, arena, &body, fault))
        return false;
    splice result = {.text = body.bytes, .out = buffer_in(arena)};
    if (body.json.count && !rewrite_json(&self, &body.json, &result))
        return false;
    if (!splice_finish(&result, &message->body, fault))
        return false;
    return !result.changed || !body.gzip || gzip_deflate(message->body, arena, &message->body, fault);
}
