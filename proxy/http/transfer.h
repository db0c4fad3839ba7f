/* One stream's two messages: the one that is arriving, within limits, and the body that is leaving. */
#pragma once

#include "http/session.h"

enum {
    FRAME_HEADER_SIZE = 9,
    FRAME_PAYLOAD_SIZE = 16384
};

typedef struct transfer {
    list_link link;       /* among the connection's streams, or in a queue for a connection */
    list_link ready_link; /* in the connection's `ready` */
    int32_t id;
    bool open; /* nghttp2 knows of it */

    arena *arena;
    message *incoming;
    size_t body_limit;
    size_t header_bytes, header_count;
    bool has_length;
    uint64_t length; /* as announced */
    size_t body_capacity;
    reason trouble; /* the first thing wrong with the incoming message; nothing is stored after it */

    slice unsent;
    bool withdrawn; /* `unsent` is gone, and the stream must not be completed */
} transfer;

void transfer_attach(transfer *transfer, http_connection *connection, int32_t id);
void transfer_detach(transfer *transfer, http_connection *connection);
/* The open stream with this id, or NULL. A stream's user data in nghttp2 is its transfer. */
transfer *transfer_find(http_connection *connection, int32_t id);
void transfer_mark_ready(transfer *transfer, http_connection *connection);

/* Counts a field against the limits. False when it is so far past them that decoding is not worth going on.
 */
MUST_USE bool transfer_count_field(transfer *transfer, const http_limits *limits, slice name, slice value);
void transfer_store_field(transfer *transfer, slice name, slice value, uint8_t flags);
void transfer_store_data(transfer *transfer, slice data);
/* Says what the `trouble` is with `what`, "request" or "answer". */
void transfer_describe_trouble(const transfer *transfer, const http_limits *limits, const char *what,
                               fault *out);

/* NULL if there is no body. The body is not copied. */
const nghttp2_data_provider *transfer_provide(transfer *transfer, slice body, nghttp2_data_provider *space);
int transfer_write_data(nghttp2_session *session, nghttp2_frame *frame, const uint8_t *frame_header,
                        size_t size, nghttp2_data_source *source, void *connection);

static inline slice slice_of_bytes(const uint8_t *bytes, size_t size)
{
    return (slice){(const char *)bytes, size};
}

static inline bool frame_ends_stream(const nghttp2_frame *frame)
{
    return (frame->hd.type == NGHTTP2_HEADERS || frame->hd.type == NGHTTP2_DATA) &&
           (frame->hd.flags & NGHTTP2_FLAG_END_STREAM);
}
