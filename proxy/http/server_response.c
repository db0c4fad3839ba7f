/* Answers and refusals. */
#include "base/buffer.h"
#include "http/fields.h"
#include "http/server_internal.h"
#include "observe/log.h"

enum {
    SPARE_ARENA = 65536,
    TLS_HANDSHAKE_RECORD = 0x16
};

void server_stream_set_deadline(server_stream *stream, uint64_t now)
{
    http_connection *connection = stream->exchange.connection;
    stream->deadline = time_after(now, server_of(connection)->settings.limits.read_timeout);
    connection_wake_by(connection, stream->deadline);
}

static void await_delivery(server_stream *stream, server_stream_state state)
{
    stream->state = state;
    server_stream_set_deadline(stream, clock_now());
    connection_flush_soon(stream->exchange.connection);
}

void server_stream_reset(server_stream *stream, uint32_t error_code)
{
    nghttp2_submit_rst_stream(stream->exchange.connection->session, NGHTTP2_FLAG_NONE, stream->transfer.id,
                              error_code);
    await_delivery(stream, STREAM_RESET);
}

/* False if the stream has had its answer, or needs none any more. */
static bool claim_answer(server_stream *stream)
{
    if (stream->state >= STREAM_ANSWERED)
        return false;
    if (!stream->transfer.open)
        stream->state = STREAM_ANSWERED;
    return stream->transfer.open;
}

static void submit(server_stream *stream, const message *response, const field_list *fields)
{
    nghttp2_data_provider provider;
    slice body = status_has_body(response->status) && !stream->is_head ? response->body : (slice){0};
    if (nghttp2_submit_response(stream->exchange.connection->session, stream->transfer.id, fields->items,
                                fields->count, transfer_provide(&stream->transfer, body, &provider)) == 0)
        await_delivery(stream, STREAM_ANSWERED);
    else
        server_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
}

void http_respond(http_exchange *exchange, const message *response)
{
    server_stream *stream = CONTAINER_OF(exchange, server_stream, exchange);
    if (!claim_answer(stream))
        return;
    field_list fields;
    fault problem;
    if (!fields_of_response(response, stream->is_head, exchange->arena, &fields)) {
        fault_set(&problem, REASON_OUT_OF_MEMORY, "there is no memory left for the answer");
    } else if (fields_exceed_peer_limit(&fields, exchange->connection)) {
        fault_set(&problem, REASON_BAD_RESPONSE,
                  "the answer's headers, of %zu bytes, are over the client's SETTINGS_MAX_HEADER_LIST_SIZE",
                  fields.size);
    } else {
        submit(stream, response, &fields);
        return;
    }
    http_refuse(exchange, &problem);
}

static bool submit_problem(server_stream *stream, const fault *problem, arena *arena)
{
    message response = {0};
    field_list fields;
    fault unused;
    if (!arena || !message_make_problem(problem, server_of(stream->exchange.connection)->settings.name, arena,
                                        &response))
        return false;
    bool is_temporary = response.status == 429 || response.status == 503;
    if (is_temporary && !message_find_header(&response, SLICE("retry-after")) &&
        !message_add_header(&response, arena, SLICE("retry-after"), SLICE("1"), &unused))
        return false;
    if (!fields_of_response(&response, stream->is_head, arena, &fields))
        return false;
    submit(stream, &response, &fields);
    return true;
}

void http_refuse(http_exchange *exchange, const fault *fault)
{
    server_stream *stream = CONTAINER_OF(exchange, server_stream, exchange);
    if (!claim_answer(stream) || submit_problem(stream, fault, exchange->arena))
        return;
    stream->spare = arena_create(SPARE_ARENA, NULL);
    if (!submit_problem(stream, fault, stream->spare))
        server_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
}

void server_stream_refuse(server_stream *stream, const fault *fault)
{
    const http_service *service = &server_of(stream->exchange.connection)->service;
    http_refuse(&stream->exchange, fault);
    if (service->refused)
        service->refused(&stream->exchange, fault, service->data);
}

static void answer_in_http1(server_connection *connection, arena *arena)
{
    fault problem;
    fault_set(
        &problem, REASON_MALFORMED, "the client is not speaking HTTP/2, which is all that this port takes%s",
        connection->base.transport.tls ? "" : " (with prior knowledge, as in curl --http2-prior-knowledge)");
    message response = {0};
    if (!message_make_problem(&problem, connection->server->settings.name, arena, &response))
        return;
    buffer text = buffer_in(arena);
    buffer_format(&text, "HTTP/1.1 %u Bad Request\r\nconnection: close\r\ncontent-length: %zu\r\n",
                  response.status, response.body.size);
    for (size_t i = 0; i < response.header_count; i++)
        buffer_format(&text, SLICE_FORMAT ": " SLICE_FORMAT "\r\n", SLICE_ARGS(response.headers[i].name),
                      SLICE_ARGS(response.headers[i].value));
    buffer_append(&text, SLICE("\r\n"));
    buffer_append(&text, response.body);
    if (!text.failed)
        transport_send(&connection->base.transport, buffer_slice(&text));
}

void server_turn_away(server_connection *connection, slice first_bytes)
{
    static log_throttle throttle;
    http_connection *base = &connection->base;
    bool is_tls = !base->transport.tls && first_bytes.data[0] == TLS_HANDSHAKE_RECORD;
    const char *cause =
        is_tls ? "the client speaks TLS, but this port is cleartext" : "the client is not speaking HTTP/2";
    if (log_throttle_allows(&throttle))
        LOG(LOG_WARNING, "connection refused", LOG_STRING("remote", address_format(&base->remote).text),
            LOG_STRING("cause", cause));
    bool may_be_http1 = !base->session && first_bytes.data[0] >= 'A' && first_bytes.data[0] <= 'Z';
    arena *scratch = may_be_http1 ? arena_create(SPARE_ARENA, NULL) : NULL;
    if (scratch)
        answer_in_http1(connection, scratch);
    arena_destroy(scratch);
    connection_end(base, NGHTTP2_PROTOCOL_ERROR, cause);
}
