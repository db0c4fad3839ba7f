#include "http/transfer.h"

enum {
    /* HPACK lets one byte stand for a field of 4 KiB. */
    MOST_DISCARDED_HEADER_BYTES = 1 << 20,
    /* An announced length alone gets no more memory than this. */
    FIRST_BODY_CAPACITY = 16384
};

void transfer_attach(transfer *transfer, http_connection *connection, int32_t id)
{
    transfer->id = id;
    transfer->open = true;
    list_append(&connection->streams, &transfer->link);
    connection->stream_count++;
}

void transfer_detach(transfer *transfer, http_connection *connection)
{
    transfer->open = false;
    list_remove(&transfer->link);
    connection->stream_count--;
    connection->last_found = NULL;
}

transfer *transfer_find(http_connection *connection, int32_t id)
{
    /* Each header field asks again. */
    if (!connection->last_found || connection->last_found->id != id)
        connection->last_found = nghttp2_session_get_stream_user_data(connection->session, id);
    return connection->last_found;
}

void transfer_mark_ready(transfer *transfer, http_connection *connection)
{
    if (!list_is_linked(&transfer->ready_link))
        list_append(&connection->ready, &transfer->ready_link);
}

bool transfer_count_field(transfer *transfer, const http_limits *limits, slice name, slice value)
{
    transfer->header_bytes += name.size + value.size;
    transfer->header_count += !slice_starts_with(name, SLICE(":"));
    if (transfer->header_bytes <= limits->header_bytes && transfer->header_count <= limits->header_count)
        return true;
    if (!transfer->trouble)
        transfer->trouble = REASON_HEADERS_TOO_LARGE;
    return transfer->header_bytes <= limits->header_bytes + MOST_DISCARDED_HEADER_BYTES;
}

/* nghttp2 has checked which pseudo-headers there are, and their syntax. */
static void store_pseudo_header(message *message, slice name, slice value)
{
    uint64_t status;
    if (slice_equal(name, SLICE(":path")))
        message_set_target(message, value);
    else if (slice_equal(name, SLICE(":method")))
        message->method = value;
    else if (slice_equal(name, SLICE(":scheme")))
        message->scheme = value;
    else if (slice_equal(name, SLICE(":authority")))
        message->authority = value;
    else if (slice_equal(name, SLICE(":status")) && slice_to_number(value, 999, &status))
        message->status = (unsigned)status;
}

static bool store_header(transfer *transfer, slice name, slice value, uint8_t flags)
{
    bool is_pseudo = slice_starts_with(name, SLICE(":"));
    size_t name_size = is_pseudo ? 0 : name.size + 1;
    char *copy = arena_allocate(transfer->arena, name_size + value.size + 1);
    if (!copy)
        return false;
    /* nghttp2 ends both with a NUL. */
    memcpy(copy, name.data, name_size);
    memcpy(copy + name_size, value.data, value.size + 1);
    value.data = copy + name_size;
    message *into = transfer->incoming;
    if (is_pseudo) {
        store_pseudo_header(into, name, value);
        return true;
    }
    fault unused;
    if (!message_add_header(into, transfer->arena, (slice){copy, name.size}, value, &unused))
        return false;
    into->headers[into->header_count - 1].never_index = flags & NGHTTP2_NV_FLAG_NO_INDEX;
    return true;
}

void transfer_store_field(transfer *transfer, slice name, slice value, uint8_t flags)
{
    if (!transfer->trouble && !store_header(transfer, name, value, flags))
        transfer->trouble = REASON_OUT_OF_MEMORY;
}

static bool grow_body(transfer *transfer, size_t needed)
{
    size_t capacity = transfer->body_capacity * 2;
    if (transfer->has_length && capacity < FIRST_BODY_CAPACITY)
        capacity = FIRST_BODY_CAPACITY;
    size_t most = transfer->has_length ? (size_t)transfer->length : transfer->body_limit;
    if (capacity > most)
        capacity = most;
    if (capacity < needed)
        capacity = needed;
    slice *body = &transfer->incoming->body;
    char *grown = arena_resize(transfer->arena, (char *)body->data,
                               body->data ? transfer->body_capacity + 1 : 0, capacity + 1);
    if (!grown)
        return false;
    body->data = grown;
    transfer->body_capacity = capacity;
    return true;
}

void transfer_store_data(transfer *transfer, slice data)
{
    if (transfer->trouble || data.size == 0)
        return;
    slice *body = &transfer->incoming->body;
    size_t needed = body->size + data.size;
    if (needed > transfer->body_limit) {
        transfer->trouble = REASON_TOO_LARGE;
    } else if (needed > transfer->body_capacity && !grow_body(transfer, needed)) {
        transfer->trouble = REASON_OUT_OF_MEMORY;
    } else {
        char *bytes = (char *)body->data;
        memcpy(bytes + body->size, data.data, data.size);
        bytes[needed] = '\0';
        body->size = needed;
    }
}

void transfer_describe_trouble(const transfer *transfer, const http_limits *limits, const char *what,
                               fault *out)
{
    reason why = transfer->trouble;
    if (why == REASON_TOO_LARGE)
        fault_set(out, why, "the %s's body is over the limit of %zu bytes", what, transfer->body_limit);
    else if (why == REASON_HEADERS_TOO_LARGE)
        fault_set(out, why, "the %s's headers are over the limit of %zu bytes or %zu fields", what,
                  limits->header_bytes, limits->header_count);
    else if (why == REASON_OUT_OF_MEMORY)
        fault_set(out, why, "there is no memory left for the %s", what);
    else
        fault_set(out, why, "a header of the %s has a character that HTTP/2 forbids, or space at an end",
                  what);
}

static ssize_t measure_data(UNUSED nghttp2_session *session, UNUSED int32_t id, UNUSED uint8_t *space,
                            size_t room, uint32_t *flags, nghttp2_data_source *source,
                            UNUSED void *connection)
{
    const transfer *sending = source->ptr;
    if (sending->withdrawn)
        return NGHTTP2_ERR_DEFERRED;
    *flags |= NGHTTP2_DATA_FLAG_NO_COPY;
    if (sending->unsent.size > room)
        return (ssize_t)room;
    *flags |= NGHTTP2_DATA_FLAG_EOF;
    return (ssize_t)sending->unsent.size;
}

int transfer_write_data(UNUSED nghttp2_session *session, UNUSED nghttp2_frame *frame,
                        const uint8_t *frame_header, size_t size, nghttp2_data_source *source,
                        void *connection)
{
    transfer *sending = source->ptr;
    http_connection *over = connection;
    connection_write(over, slice_of_bytes(frame_header, FRAME_HEADER_SIZE));
    connection_write(over, slice_range(sending->unsent, 0, size));
    sending->unsent = slice_from(sending->unsent, size);
    return transport_is_blocked(&over->transport) ? NGHTTP2_ERR_PAUSE : 0;
}

const nghttp2_data_provider *transfer_provide(transfer *transfer, slice body, nghttp2_data_provider *space)
{
    transfer->unsent = body;
    *space = (nghttp2_data_provider){.source.ptr = transfer, .read_callback = measure_data};
    return body.size ? space : NULL;
}
