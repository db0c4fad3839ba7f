/* Between nghttp2 and the transport. */
#include "http/session.h"

#include "http/literals.h"
#include "http/transfer.h"

/* Messages are held whole, within limits of their own, so the windows need only keep a long link busy. */
enum {
    STREAM_WINDOW = 1 << 20,
    CONNECTION_WINDOW = 1 << 24,
    LARGEST_HEADER_BLOCK = 1 << 20,
    SPARE_CONTINUATIONS = 32,
    SPARE_QUEUED_FRAMES = 2048
};

typedef struct frame_batch {
    size_t size;
    char bytes[TRANSPORT_BATCH_SIZE];
} frame_batch;

static uint32_t as_setting(size_t value)
{
    return value < INT32_MAX ? (uint32_t)value : INT32_MAX;
}

static void *reallocate(void *old, size_t size, void *stock)
{
    return stock_resize(stock, old, size);
}

static void *allocate(size_t size, void *stock)
{
    return stock_resize(stock, NULL, size);
}

static void *allocate_zeroed(size_t count, size_t size, void *stock)
{
    void *memory = __builtin_mul_overflow(count, size, &size) ? NULL : allocate(size, stock);
    return memory ? memset(memory, 0, size) : NULL;
}

static void release(void *memory, void *stock)
{
    stock_free(stock, memory);
}

static bool make_session(http_connection *connection, bool is_server, const http_limits *limits,
                         void (*set_callbacks)(nghttp2_session_callbacks *callbacks))
{
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *options = NULL;
    nghttp2_session *session = NULL;
    nghttp2_mem memory = {loop_stock(connection->loop), allocate, release, allocate_zeroed, reallocate};
    bool made = nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&options) == 0;
    if (made) {
        set_callbacks(callbacks);
        nghttp2_session_callbacks_set_send_data_callback(callbacks, transfer_write_data);
        nghttp2_option_set_no_closed_streams(options, 1);
        nghttp2_option_set_no_recv_client_magic(options, 1);
        nghttp2_option_set_max_send_header_block_length(options, LARGEST_HEADER_BLOCK);
        nghttp2_option_set_max_continuations(options,
                                             SPARE_CONTINUATIONS + limits->header_bytes / FRAME_PAYLOAD_SIZE);
        made = (is_server ? nghttp2_session_server_new3 : nghttp2_session_client_new3)(
                   &session, callbacks, connection, options, &memory) == 0;
    }
    nghttp2_option_del(options);
    nghttp2_session_callbacks_del(callbacks);
    connection->session = made ? session : NULL;
    return made;
}

void connection_start_session(http_connection *connection, bool is_server, const http_limits *limits,
                              void (*set_callbacks)(nghttp2_session_callbacks *callbacks))
{
    const nghttp2_settings_entry settings[] = {
        is_server
            ? (nghttp2_settings_entry){NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, as_setting(limits->streams)}
            : (nghttp2_settings_entry){NGHTTP2_SETTINGS_ENABLE_PUSH, 0},
        {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, STREAM_WINDOW},
        /* TS 29.500 6.8.3 lets us ignore stream priorities, and nghttp2 then keeps no tree of them. */
        {NGHTTP2_SETTINGS_NO_RFC7540_PRIORITIES, 1},
    };
    if (!make_session(connection, is_server, limits, set_callbacks) ||
        nghttp2_submit_settings(connection->session, NGHTTP2_FLAG_NONE, settings, COUNT_OF(settings)) != 0 ||
        nghttp2_session_set_local_window_size(connection->session, NGHTTP2_FLAG_NONE, 0, CONNECTION_WINDOW) !=
            0)
        connection_end(connection, NGHTTP2_INTERNAL_ERROR, "out of memory");
    connection_flush_soon(connection);
}

void connection_feed(http_connection *connection, slice bytes)
{
    ssize_t result = nghttp2_session_mem_recv(connection->session, (const uint8_t *)bytes.data, bytes.size);
    if (result < 0)
        connection_end(connection,
                       result == NGHTTP2_ERR_NOMEM ? NGHTTP2_INTERNAL_ERROR : NGHTTP2_ENHANCE_YOUR_CALM,
                       nghttp2_strerror((int)result));
    else if (transport_is_blocked(&connection->transport) &&
             nghttp2_session_get_outbound_queue_size(connection->session) >
                 SPARE_QUEUED_FRAMES + 2 * connection->stream_count)
        connection_end(connection, NGHTTP2_ENHANCE_YOUR_CALM, "the other side sends, but does not read");
}

void connection_write(http_connection *connection, slice bytes)
{
    frame_batch *batch = connection->output;
    for (size_t done = 0, size; done < bytes.size; done += size) {
        size_t room = sizeof(batch->bytes) - batch->size;
        size = bytes.size - done < room ? bytes.size - done : room;
        memcpy(batch->bytes + batch->size, bytes.data + done, size);
        batch->size += size;
        if (batch->size == sizeof(batch->bytes)) {
            transport_send(&connection->transport, (slice){batch->bytes, batch->size});
            batch->size = 0;
        }
    }
}

/* Returns what nghttp2_session_mem_send does. */
static ssize_t write_next_frame(http_connection *connection)
{
    const uint8_t *bytes;
    connection->literals = NULL;
    ssize_t size = nghttp2_session_mem_send(connection->session, &bytes);
    if (size <= 0)
        return size;
    slice frame = slice_of_bytes(bytes, (size_t)size);
    if (!connection->literals)
        connection_write(connection, frame);
    else if (!literals_write_frame(connection->literals, frame, connection))
        return NGHTTP2_ERR_HEADER_COMP;
    return size;
}

void connection_send_frames(http_connection *connection)
{
    frame_batch batch;
    batch.size = 0;
    connection->output = &batch;
    ssize_t size = 0;
    /* Frames that a slow reader is not ready for stay with nghttp2, and their bodies where they are. */
    while (!transport_is_blocked(&connection->transport) && (size = write_next_frame(connection)) > 0)
        continue;
    connection->output = NULL;
    transport_send(&connection->transport, (slice){batch.bytes, batch.size});

    if (size < 0)
        connection_end(connection, NGHTTP2_INTERNAL_ERROR, nghttp2_strerror((int)size));
    else if (!nghttp2_session_want_read(connection->session) &&
             !nghttp2_session_want_write(connection->session))
        connection_end(connection, NGHTTP2_NO_ERROR,
                       connection->established ? "the HTTP/2 session ended"
                                               : "the other side does not speak HTTP/2");
}
