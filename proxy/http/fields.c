#include "http/fields.h"

enum {
    ADDED_FIELDS = 5,     /* pseudo-headers and content-length */
    FIELD_OVERHEAD = 32,  /* RFC 9113 6.5.2 */
    LARGEST_INDEXED = 256 /* a larger value would push many others out of the table */
};

/* RFC 7541 7.1.3: many users share a connection, and one could guess at another's entries in the table. */
static const slice sensitive_names[] = {
    SLICE_INIT("authorization"),
    SLICE_INIT("proxy-authorization"),
    SLICE_INIT("cookie"),
    SLICE_INIT("set-cookie"),
    SLICE_INIT("3gpp-sbi-access-token"),
    SLICE_INIT("3gpp-sbi-client-credentials"),
    SLICE_INIT("3gpp-sbi-source-nf-client-credentials"),
    SLICE_INIT("3gpp-sbi-correlation-info"),
};

static bool must_not_be_indexed(const header *header)
{
    if (header->never_index || header->value.size > LARGEST_INDEXED)
        return true;
    for (size_t i = 0; i < COUNT_OF(sensitive_names); i++)
        if (slice_equal(header->name, sensitive_names[i]))
            return true;
    return false;
}

static void add(field_list *list, slice name, slice value, uint8_t flags)
{
    list->items[list->count++] = (nghttp2_nv){(uint8_t *)name.data, (uint8_t *)(value.data ? value.data : ""),
                                              name.size, value.size, flags};
    list->size += name.size + value.size + FIELD_OVERHEAD;
}

static void add_constant_name(field_list *list, slice name, slice value)
{
    add(list, name, value, NGHTTP2_NV_FLAG_NO_COPY_NAME);
}

/* Writes the last digits of `number` that fit at the end of `space`. */
static slice spell(size_t number, char *space, size_t size)
{
    size_t at = size;
    do {
        space[--at] = (char)('0' + number % 10);
        number /= 10;
    } while (number && at);
    return (slice){space + at, size - at};
}

static void add_length(field_list *list, size_t length)
{
    add_constant_name(list, SLICE("content-length"), spell(length, list->length, sizeof(list->length)));
}

static void add_headers(field_list *list, const message *message, bool with_own_length)
{
    for (size_t i = 0; i < message->header_count; i++) {
        const header *each = &message->headers[i];
        if (with_own_length || !slice_equal(each->name, SLICE("content-length")))
            add(list, each->name, each->value, must_not_be_indexed(each) ? NGHTTP2_NV_FLAG_NO_INDEX : 0);
    }
}

static bool make_room(field_list *list, const message *message, arena *arena)
{
    size_t most = message->header_count + ADDED_FIELDS;
    list->items = most <= USUAL_FIELDS ? list->usual : ARENA_ARRAY(arena, nghttp2_nv, most);
    list->count = list->size = 0;
    return list->items != NULL;
}

static bool join_target(const message *request, arena *arena, slice *out)
{
    slice path = request->path.size ? request->path : SLICE("/");
    slice query = request->query;
    if (!request->has_query && query.size == 0) {
        *out = path;
        return true;
    }
    char *joined = arena_allocate(arena, path.size + 1 + query.size);
    if (!joined)
        return false;
    memcpy(joined, path.data, path.size);
    joined[path.size] = '?';
    if (query.size)
        memcpy(joined + path.size + 1, query.data, query.size);
    *out = (slice){joined, path.size + 1 + query.size};
    return true;
}

static bool method_expects_body(slice method)
{
    return slice_equal(method, SLICE("POST")) || slice_equal(method, SLICE("PUT")) ||
           slice_equal(method, SLICE("PATCH"));
}

bool fields_of_request(const message *request, arena *arena, field_list *out)
{
    slice target;
    if (!make_room(out, request, arena) || !join_target(request, arena, &target))
        return false;
    add_constant_name(out, SLICE(":method"), request->method);
    add_constant_name(out, SLICE(":scheme"), request->scheme);
    add_constant_name(out, SLICE(":authority"), request->authority);
    /* Paths name subscribers. */
    add(out, SLICE(":path"), target, NGHTTP2_NV_FLAG_NO_COPY_NAME | NGHTTP2_NV_FLAG_NO_INDEX);
    add_headers(out, request, false);
    if (request->body.size || method_expects_body(request->method))
        add_length(out, request->body.size);
    return true;
}

bool fields_of_response(const message *response, bool answers_head, arena *arena, field_list *out)
{
    if (!make_room(out, response, arena))
        return false;
    /* RFC 9110 8.6: an answer to HEAD gives the length of a body that is not there, or no length. */
    bool relays_length = answers_head && response->body.size == 0;
    bool has_length = status_has_body(response->status);
    add_constant_name(out, SLICE(":status"), spell(response->status, out->status, sizeof(out->status)));
    add_headers(out, response, has_length && relays_length);
    if (has_length && !relays_length)
        add_length(out, response->body.size);
    return true;
}

bool fields_exceed_peer_limit(const field_list *fields, http_connection *connection)
{
    return fields->size >
           nghttp2_session_get_remote_settings(connection->session, NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE);
}
