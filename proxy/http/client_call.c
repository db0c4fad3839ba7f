/* A call on a connection: its request's submission, and its one outcome. */
#include "http/client_internal.h"
#include "http/fields.h"

enum {
    MOST_REFUSALS = 4
};

/* Cuts every tie between the stream and its caller's memory. */
static void release_call(http_stream *stream)
{
    client_connection *connection = stream->connection;
    transfer *both_ways = &stream->transfer;
    stream->call->stream = NULL;
    stream->call = NULL;
    if (connection)
        connection->call_count--;
    list_remove(&both_ways->ready_link);
    if (!connection || !both_ways->open) {
        stock_free(stream->stock, stream);
        return;
    }
    stream->literals.count = 0;
    both_ways->arena = NULL;
    both_ways->incoming = NULL;
    both_ways->unsent = (slice){0};
    both_ways->withdrawn = true;
    client_connection_reset(connection, stream);
    connection_flush_soon(&connection->base);
}

void http_call_cancel(http_call *call)
{
    http_stream *stream = call->stream;
    if (!stream)
        return;
    if (!stream->connection)
        pool_dequeue(stream);
    release_call(stream);
}

void call_finish(http_stream *stream, const fault *failure)
{
    http_call *call = stream->call;
    call->connection = stream->connection ? &stream->connection->base : NULL;
    if (failure)
        call->response = (message){0};
    release_call(stream);
    call->done(call, failure);
}

static void name_server(const client_connection *connection, fault *failure)
{
    fault_prefix(failure, SLICE_FORMAT " at %s: ", SLICE_ARGS(connection->pool->endpoint.host),
                 address_format(&connection->base.remote).text);
}

static bool submit(http_stream *stream, client_connection *connection, fault *fault)
{
    const pool *owner = stream->pool;
    http_call *call = stream->call;
    message request = *call->request;
    if (request.scheme.size == 0)
        request.scheme = owner->endpoint.tls ? SLICE("https") : SLICE("http");
    if (request.authority.size == 0)
        request.authority = owner->authority;
    field_list fields;
    if (!fields_of_request(&request, call->arena, &fields))
        return FAIL_MEMORY(fault);
    if (fields_exceed_peer_limit(&fields, &connection->base))
        return FAIL(fault, REASON_HEADERS_TOO_LARGE,
                    "the request's headers, of %zu bytes, are over its SETTINGS_MAX_HEADER_LIST_SIZE",
                    fields.size);

    stream->is_head = slice_equal(request.method, SLICE("HEAD"));
    stream->transfer = (transfer){
        .arena = call->arena,
        .incoming = &call->response,
        .body_limit = call->response_limit ? call->response_limit : owner->client->settings.limits.body,
    };
    literals_withhold(&fields, &stream->literals);
    nghttp2_data_provider provider;
    int32_t id = nghttp2_submit_request(connection->base.session, NULL, fields.items, fields.count,
                                        transfer_provide(&stream->transfer, request.body, &provider),
                                        &stream->transfer);
    if (id < 0)
        return FAIL_MEMORY(fault);
    transfer_attach(&stream->transfer, &connection->base, id);
    return true;
}

void call_submit(http_stream *stream, client_connection *connection)
{
    fault failure;
    if (!submit(stream, connection, &failure)) {
        name_server(connection, &failure);
        call_finish(stream, &failure);
        return;
    }
    stream->connection = connection;
    stream->pool->fruitless = 0;
    connection->call_count++;
    connection->has_carried = connection->has_new_calls = true;
    list_remove(&connection->idle_link);
    connection_flush_soon(&connection->base);
}

/* RFC 9113 8.7. nghttp2 closes the streams past a GOAWAY's last one as refused too. */
static bool is_unprocessed(const http_stream *stream)
{
    return !stream->sent || (stream->close_code == NGHTTP2_REFUSED_STREAM && !stream->heard);
}

/* A server that takes only so many requests on each connection gets through them all in the end. */
static bool retry(http_stream *stream)
{
    client_connection *connection = stream->connection;
    unsigned refusals = stream->refusals + (stream->reset_by_server || !connection->made_progress);
    stream->call->maybe_processed = false;
    if (refusals >= MOST_REFUSALS)
        return false;
    connection->call_count--;
    *stream = (http_stream){
        .call = stream->call, .pool = stream->pool, .stock = stream->stock, .refusals = refusals};
    pool_enqueue(stream->pool, stream, true);
    return true;
}

static void describe_failure(const http_stream *stream, fault *out)
{
    const http_connection *connection = &stream->connection->base;
    const char *code = nghttp2_http2_strerror(stream->close_code);
    if (stream->transfer.trouble) {
        transfer_describe_trouble(&stream->transfer, &stream->pool->client->settings.limits, "answer", out);
        if (out->reason != REASON_OUT_OF_MEMORY)
            out->reason = REASON_BAD_RESPONSE;
    } else if (stream->reset_by_server || stream->close_code == NGHTTP2_REFUSED_STREAM) {
        fault_set(out, REASON_UNREACHABLE, "it reset the stream with %s", code);
    } else if (stream->close_code != NGHTTP2_NO_ERROR || connection_is_alive(connection)) {
        fault_set(out, REASON_BAD_RESPONSE, "the answer breaks the rules of HTTP/2 (%s)", code);
    } else {
        fault_set(out, REASON_UNREACHABLE, "the connection ended before the answer: %s",
                  connection->end_cause);
    }
    name_server(stream->connection, out);
}

void call_dispatch(http_stream *stream)
{
    if (!stream->call) {
        stock_free(stream->stock, stream);
    } else if (stream->complete && !stream->transfer.trouble) {
        call_finish(stream, NULL);
    } else if (stream->transfer.open || !is_unprocessed(stream) || !retry(stream)) {
        fault failure;
        describe_failure(stream, &failure);
        call_finish(stream, &failure);
    }
}
