/* A request, from its first header to its handler. */
#include "http/server_internal.h"
#include "message/content.h"

enum {
    MOST_UNBUDGETED_STREAMS = 512,
    UNBUDGETED_ARENA = 65536,
    /* An answer pays for its request's HEADERS, and for trailers, a reset or a PING beside them. */
    FRAMES_PER_ANSWER = 4
};

static server_stream *find_stream(http_connection *connection, int32_t id)
{
    transfer *found = transfer_find(connection, id);
    return found ? CONTAINER_OF(found, server_stream, transfer) : NULL;
}

static server_stream *make_stream(http_server *server, size_t limit, arena_budget *budget)
{
    arena *memory = arena_create_from(loop_stock(server->loop), limit, budget);
    server_stream *stream = memory ? ARENA_NEW(memory, server_stream) : NULL;
    if (stream)
        stream->exchange.arena = stream->transfer.arena = memory;
    else
        arena_destroy(memory);
    return stream;
}

static server_stream *make_stream_to_refuse(http_server *server)
{
    server_stream *stream = server->unbudgeted_count < MOST_UNBUDGETED_STREAMS
                                ? make_stream(server, UNBUDGETED_ARENA, NULL)
                                : NULL;
    if (stream) {
        stream->unbudgeted = true;
        stream->transfer.trouble = REASON_OUT_OF_MEMORY;
        server->unbudgeted_count++;
    }
    return stream;
}

static int begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    http_connection *connection = data;
    http_server *server = server_of(connection);
    if (frame->headers.cat != NGHTTP2_HCAT_REQUEST)
        return 0;
    server_stream *stream = make_stream(server, server->settings.limits.arena, server->settings.budget);
    if (!stream && !(stream = make_stream_to_refuse(server))) {
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, frame->hd.stream_id, NGHTTP2_REFUSED_STREAM);
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    }
    stream->exchange.connection = connection;
    stream->exchange.received_at = connection->heard_at;
    stream->transfer.incoming = &stream->exchange.request;
    stream->transfer.body_limit = server->settings.limits.body;
    transfer_attach(&stream->transfer, connection, frame->hd.stream_id);
    server_stream_set_deadline(stream, connection->heard_at);
    nghttp2_session_set_stream_user_data(session, frame->hd.stream_id, &stream->transfer);
    return 0;
}

/* Three headers end here, since they are about this hop. */
static void take_request_field(server_stream *stream, slice name, slice value, uint8_t flags)
{
    transfer *arriving = &stream->transfer;
    if (slice_equal(name, SLICE("content-length"))) {
        arriving->has_length = slice_to_number(value, UINT64_MAX, &arriving->length);
    } else if (slice_equal(name, SLICE("host"))) {
        if (stream->exchange.request.authority.size == 0)
            transfer_store_field(arriving, SLICE(":authority"), value, flags);
    } else if (slice_equal(name, SLICE("expect")) && slice_equal_caseless(value, SLICE("100-continue"))) {
        stream->expects_continue = true;
    } else {
        stream->is_head |= slice_equal(name, SLICE(":method")) && slice_equal(value, SLICE("HEAD"));
        transfer_store_field(arriving, name, value, flags);
    }
}

static int take_field(UNUSED nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name_bytes,
                      size_t name_size, const uint8_t *value_bytes, size_t value_size, uint8_t flags,
                      void *data)
{
    server_stream *stream = find_stream(data, frame->hd.stream_id);
    slice name = slice_of_bytes(name_bytes, name_size);
    slice value = slice_of_bytes(value_bytes, value_size);
    if (!stream)
        return 0;
    if (!transfer_count_field(&stream->transfer, &server_of(data)->settings.limits, name, value))
        return NGHTTP2_ERR_CALLBACK_FAILURE;
    if (frame->headers.cat == NGHTTP2_HCAT_REQUEST && stream->state == STREAM_ARRIVING)
        take_request_field(stream, name, value, flags);
    return 0;
}

static int take_invalid_field(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                              size_t name_size, const uint8_t *value, size_t value_size, uint8_t flags,
                              void *data)
{
    server_stream *stream = find_stream(data, frame->hd.stream_id);
    if (stream && !stream->transfer.trouble)
        stream->transfer.trouble = REASON_MALFORMED;
    return take_field(session, frame, name, name_size, value, value_size, flags, data);
}

static void refuse_if_troubled(server_stream *stream)
{
    if (!stream->transfer.trouble || stream->state != STREAM_ARRIVING)
        return;
    fault problem;
    transfer_describe_trouble(&stream->transfer, &server_of(stream->exchange.connection)->settings.limits,
                              "request", &problem);
    server_stream_refuse(stream, &problem);
}

static void judge_head(server_stream *stream, bool has_body)
{
    static const nghttp2_nv go_on = {(uint8_t *)":status", (uint8_t *)"100", 7, 3, NGHTTP2_NV_FLAG_NONE};
    http_exchange *exchange = &stream->exchange;
    const http_service *service = &server_of(exchange->connection)->service;
    transfer *arriving = &stream->transfer;
    fault problem;
    if (arriving->trouble)
        return;
    if (slice_equal(exchange->request.method, SLICE("CONNECT"))) {
        fault_set(&problem, REASON_NOT_SUPPORTED, "CONNECT is not supported");
        server_stream_refuse(stream, &problem);
    } else if (service->admit && !service->admit(exchange, service->data, &problem)) {
        server_stream_refuse(stream, &problem);
    } else if (arriving->has_length && arriving->length > arriving->body_limit) {
        arriving->trouble = REASON_TOO_LARGE;
    } else if (stream->expects_continue && has_body && stream->state == STREAM_ARRIVING) {
        nghttp2_submit_headers(exchange->connection->session, NGHTTP2_FLAG_NONE, arriving->id, NULL, &go_on,
                               1, NULL);
    }
}

void http_exchange_limit(http_exchange *exchange, size_t body, const json_limits *json)
{
    server_stream *stream = CONTAINER_OF(exchange, server_stream, exchange);
    stream->transfer.body_limit = body;
    if (json && media_type_is_json(message_header(&exchange->request, SLICE("content-type"))) &&
        !message_find_header(&exchange->request, SLICE("content-encoding")))
        stream->gauge.limits = *json;
}

static void gauge_body(server_stream *stream)
{
    fault problem;
    if (stream->state == STREAM_ARRIVING && stream->gauge.limits.depth &&
        !json_gauge_check(&stream->gauge, stream->exchange.request.body, &problem))
        server_stream_refuse(stream, &problem);
}

static int take_data(UNUSED nghttp2_session *session, UNUSED uint8_t flags, int32_t id, const uint8_t *bytes,
                     size_t size, void *data)
{
    server_stream *stream = find_stream(data, id);
    if (stream && stream->state == STREAM_ARRIVING) {
        transfer_store_data(&stream->transfer, slice_of_bytes(bytes, size));
        refuse_if_troubled(stream);
        gauge_body(stream);
    }
    return 0;
}

static int begin_frame(UNUSED nghttp2_session *session, const nghttp2_frame_hd *frame, void *data)
{
    bool moves_data =
        frame->type == NGHTTP2_WINDOW_UPDATE || (frame->type == NGHTTP2_DATA && frame->length > 0);
    server_connection_of(data)->idle_frames.spent += !moves_data;
    return 0;
}

static int take_frame(UNUSED nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    http_connection *connection = data;
    if (frame->hd.type == NGHTTP2_SETTINGS)
        connection->established = true;
    else if (frame->hd.type == NGHTTP2_PING)
        server_connection_take_ping(server_connection_of(connection), &frame->ping);
    server_stream *stream = frame->hd.stream_id ? find_stream(data, frame->hd.stream_id) : NULL;
    if (!stream || stream->state != STREAM_ARRIVING)
        return 0;
    if (frame->hd.type == NGHTTP2_HEADERS && frame->headers.cat == NGHTTP2_HCAT_REQUEST)
        judge_head(stream, !frame_ends_stream(frame));
    refuse_if_troubled(stream);
    if (frame_ends_stream(frame) && stream->state == STREAM_ARRIVING) {
        stream->state = STREAM_COMPLETE;
        transfer_mark_ready(&stream->transfer, connection);
    }
    return 0;
}

static int follow_frame(nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
    if (frame->hd.type == NGHTTP2_GOAWAY)
        server_connection_follow_goaway(server_connection_of(data));
    if (!frame_ends_stream(frame))
        return 0;
    allowance_refund(&server_connection_of(data)->idle_frames, FRAMES_PER_ANSWER);
    /* RFC 9113 8.1: the answer is complete, so the rest of the request is not wanted. */
    if (nghttp2_session_get_stream_remote_close(session, frame->hd.stream_id) == 0)
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, frame->hd.stream_id, NGHTTP2_NO_ERROR);
    return 0;
}

static int give_up_frame(nghttp2_session *session, const nghttp2_frame *frame, int error, UNUSED void *data)
{
    if (frame->hd.type == NGHTTP2_HEADERS && error == NGHTTP2_ERR_FRAME_SIZE_ERROR)
        nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, frame->hd.stream_id, NGHTTP2_INTERNAL_ERROR);
    return 0;
}

static int close_stream(UNUSED nghttp2_session *session, int32_t id, UNUSED uint32_t error_code, void *data)
{
    server_stream *stream = find_stream(data, id);
    if (stream) {
        transfer_detach(&stream->transfer, data);
        transfer_mark_ready(&stream->transfer, data);
    }
    return 0;
}

void server_stream_set_callbacks(nghttp2_session_callbacks *callbacks)
{
    nghttp2_session_callbacks_set_on_begin_frame_callback(callbacks, begin_frame);
    nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, begin_headers);
    nghttp2_session_callbacks_set_on_header_callback(callbacks, take_field);
    nghttp2_session_callbacks_set_on_invalid_header_callback(callbacks, take_invalid_field);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, take_data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, take_frame);
    nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, follow_frame);
    nghttp2_session_callbacks_set_on_frame_not_send_callback(callbacks, give_up_frame);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, close_stream);
}

void server_stream_dispatch(server_stream *stream)
{
    http_exchange *exchange = &stream->exchange;
    http_server *server = server_of(exchange->connection);
    if (stream->transfer.open) {
        if (stream->state == STREAM_COMPLETE && connection_is_alive(exchange->connection)) {
            stream->state = STREAM_WITH_HANDLER;
            server->service.handle(exchange, server->service.data);
        }
        return;
    }
    if (stream->state == STREAM_WITH_HANDLER && exchange->aborted)
        exchange->aborted(exchange->owner);
    server->unbudgeted_count -= stream->unbudgeted;
    arena_destroy(stream->spare);
    arena_destroy(exchange->arena);
}

void server_stream_expire(server_stream *stream)
{
    http_connection *connection = stream->exchange.connection;
    if (stream->state == STREAM_ARRIVING) {
        fault problem;
        fault_set(&problem, REASON_SLOW_CLIENT, "the request did not arrive in full within %llu ms",
                  (unsigned long long)server_of(connection)->settings.limits.read_timeout);
        server_stream_refuse(stream, &problem);
    } else if (stream->state == STREAM_ANSWERED && !transport_is_blocked(&connection->transport)) {
        server_stream_reset(stream, NGHTTP2_CANCEL);
    } else {
        connection_end(connection, NGHTTP2_NO_ERROR, "the client does not take its answers");
    }
}
