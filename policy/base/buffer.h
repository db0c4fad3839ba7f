/* Bytes that grow in an arena. Failure is sticky: append freely, and ask buffer_finish once at the end. */
#pragma once

#include "base/arena.h"
#include "base/fault.h"

typedef struct buffer {
    arena *arena;
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
} buffer;

static inline buffer buffer_in(arena *arena)
{
    return (buffer){.arena = arena};
}

MUST_USE char *buffer_grow(buffer *out, size_t more);

/* Room for `more` bytes at the end, or NULL. The caller writes there, and adds what it wrote to `size`. */
MUST_USE static inline char *buffer_reserve(buffer *out, size_t more)
{
    return more < out->capacity - out->size ? out->data + out->size : buffer_grow(out, more);
}

static ALWAYS_INLINE void buffer_append(buffer *out, slice bytes)
{
    char *at = buffer_reserve(out, bytes.size);
    if (at && bytes.data) {
        memcpy(at, bytes.data, bytes.size);
        out->size += bytes.size;
    }
}

static ALWAYS_INLINE void buffer_append_byte(buffer *out, char byte)
{
    buffer_append(out, (slice){&byte, 1});
}

void buffer_append_number(buffer *out, uint64_t number);
PRINTF_LIKE(2) void buffer_format(buffer *out, const char *format, ...);

/* What has been appended so far; the next append may move it. */
static inline slice buffer_slice(const buffer *out)
{
    return (slice){out->data, out->size};
}

/* Yields the bytes, followed by a NUL that `size` does not count, or reports that memory ran out. */
MUST_USE bool buffer_finish(buffer *out, slice *result, fault *fault);
