/* A response, as nghttp2 reports it. Nothing here calls a user: streams are only marked ready. */
#include <stdio.h>

#include "http/client_internal.h"
#include "http/fields.h"

static http_stream *find_stream(http_connection *connection, int32_t id)
{
    transfer *found = transfer_find(connection, id);
    return found ? CONTAINER_OF(found, http_stream, transfer) : NULL;
}

/* Only while someone waits for the answer is there an arena to put it in. */
static http_stream *find_wanted_stream(http_connection *connection, int32_t id)
{
    http_stream *stream = find_stream(connection, id);
    return stream && stream->call ? stream : NULL;
}

static int take_field(UNUSED nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name_bytes,
                      size_t name_size, const uint8_t *value_bytes, size_t value_size, uint8_t flags,
                      void *data)
{
    http_stream *stream = find_stream(data, frame->hd.stream_id);
    slice name = slice_of_bytes(name_bytes, name_size);
    slice value = slice_of_bytes(value_bytes, value_size);
    if (!stream)
        return 0;
    stream->heard = true;
    transfer *arriving = &stream->transfer;
    if (!transfer_count_field(arriving, &stream->pool->client->settings.limits, name, value))
        return NGHTTP2_ERR_CALLBACK_FAILURE;
    if (!stream->call || stream->has_head)
        return 0;
    if (slice_equal(name, SLICE("content-length")) && !stream->is_head)
        arriving->has_length = slice_to_number(value, UINT64_MAX, &arriving->length);
    else
        transfer_store_field(arriving, name, value, flags);
    return 0;
}

static int take_data(UNUSED nghttp2_session *session, UNUSED uint8_t flags, int32_t id, const uint8_t *bytes,
                     size_t size, void *data)
{
    http_stream *stream = find_wanted_stream(data, id);
    if (!stream)
        return 0;
    transfer_store_data(&stream->transfer, slice_of_bytes(bytes, size));
    if (stream->transfer.trouble)
        transfer_mark_ready(&stream->transfer, data);
    return 0;
}

static void finish_head(http_stream *stream)
{
    transfer *arriving = &stream->transfer;
    unsigned status = arriving->incoming->status;
    if (status < 200) {
        *arriving->incoming = (message){0};
        return;
    }
    stream->has_head = true;
    if (!arriving->trouble && status_has_body(status) && arriving->has_length &&
        arriving->length > arriving->body_limit)
        arriving->trouble = REASON_TOO_LARGE;
}

static int take_frame(UNUSED nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    if (frame->hd.stream_id == 0) {
        client_connection_take_control_frame(client_connection_of(data), frame);
        return 0;
    }
    http_stream *stream = find_wanted_stream(data, frame->hd.stream_id);
    if (!stream)
        return 0;
    if (frame->hd.type == NGHTTP2_HEADERS && !stream->has_head)
        finish_head(stream);
    stream->reset_by_server |= frame->hd.type == NGHTTP2_RST_STREAM;
    stream->complete |= frame_ends_stream(frame) && stream->has_head;
    if (stream->complete || stream->transfer.trouble)
        transfer_mark_ready(&stream->transfer, data);
    return 0;
}

static int precede_frame(UNUSED nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    http_connection *connection = data;
    http_stream *stream = frame->hd.type == NGHTTP2_HEADERS ? find_stream(data, frame->hd.stream_id) : NULL;
    if (!stream)
        return 0;
    stream->sent = true;
    if (stream->literals.count)
        connection->literals = &stream->literals;
    if (stream->call)
        stream->call->maybe_processed = true;
    return 0;
}

static int follow_frame(UNUSED nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    http_connection *connection = data;
    if (frame->hd.type == NGHTTP2_GOAWAY && frame->goaway.error_code != NGHTTP2_NO_ERROR &&
        connection->established && !connection->end_cause[0])
        snprintf(connection->end_cause, sizeof(connection->end_cause), "it broke the rules of HTTP/2 (%s)",
                 nghttp2_http2_strerror(frame->goaway.error_code));
    return 0;
}

void client_stream_close(http_stream *stream, uint32_t error_code)
{
    http_connection *connection = &stream->connection->base;
    stream->close_code = error_code;
    transfer_detach(&stream->transfer, connection);
    transfer_mark_ready(&stream->transfer, connection);
    if (stream->pool->queued)
        pool_serve_soon(stream->pool);
}

static int close_stream(UNUSED nghttp2_session *session, int32_t id, uint32_t error_code, void *data)
{
    http_stream *stream = find_stream(data, id);
    if (stream)
        client_stream_close(stream, error_code);
    return 0;
}

void client_stream_set_callbacks(nghttp2_session_callbacks *callbacks)
{
    nghttp2_session_callbacks_set_on_header_callback(callbacks, take_field);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, take_data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, take_frame);
    nghttp2_session_callbacks_set_before_frame_send_callback(callbacks, precede_frame);
    nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, follow_frame);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, close_stream);
}
