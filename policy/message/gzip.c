/* The gzip content coding (RFC 1952, TS 29.500 6.9). */
#define ZLIB_CONST
#include <limits.h>
#include <zlib.h>

#include "message/content.h"

enum {
    GZIP_WINDOW = MAX_WBITS + 16,
    MEMORY_LEVEL = 6,
    FIRST_ROOM = 2048
};

static void *allocate(void *arena, unsigned count, unsigned size)
{
    return arena_allocate(arena, (size_t)count * size);
}

/* zlib's state goes with the arena, so a stream needs no ending. */
static void release(UNUSED void *arena, UNUSED void *memory)
{
}

static z_stream stream_over(slice input, arena *arena)
{
    return (z_stream){.next_in = (const Bytef *)input.data,
                      .avail_in = (uInt)input.size,
                      .zalloc = allocate,
                      .zfree = release,
                      .opaque = arena};
}

/* Inflates into room that doubles, but never reaches further than one byte past `limit`. */
static int inflate_more(z_stream *stream, size_t limit, buffer *out)
{
    size_t room = out->capacity - out->size > 1 ? out->capacity - out->size - 1 : FIRST_ROOM;
    if (room > limit - out->size)
        room = limit - out->size + 1;
    if (room > UINT_MAX)
        room = UINT_MAX;
    stream->next_out = (Bytef *)buffer_reserve(out, room);
    if (!stream->next_out)
        return Z_MEM_ERROR;
    stream->avail_out = (uInt)room;
    int status = inflate(stream, Z_NO_FLUSH);
    out->size += room - stream->avail_out;
    /* RFC 1952 2.2: members may follow one another. */
    return status == Z_STREAM_END && stream->avail_in ? inflateReset(stream) : status;
}

bool gzip_inflate(slice compressed, size_t limit, arena *arena, slice *out, fault *fault)
{
    if (compressed.size > UINT_MAX)
        return FAIL(fault, REASON_TOO_LARGE, "the gzip body is 4 GiB or longer");
    z_stream stream = stream_over(compressed, arena);
    buffer bytes = buffer_in(arena);
    int status = inflateInit2(&stream, GZIP_WINDOW);
    while (status == Z_OK && bytes.size <= limit)
        status = inflate_more(&stream, limit, &bytes);
    if (bytes.size > limit)
        return FAIL(fault, REASON_TOO_LARGE, "the body inflates to more than %zu bytes", limit);
    if (status == Z_MEM_ERROR)
        return FAIL_MEMORY(fault);
    if (status != Z_STREAM_END)
        return FAIL(fault, REASON_MALFORMED, "the body is not gzip, or is cut short");
    return buffer_finish(&bytes, out, fault);
}

bool gzip_deflate(slice bytes, arena *arena, slice *out, fault *fault)
{
    if (bytes.size > INT_MAX)
        return FAIL(fault, REASON_TOO_LARGE, "the body is too long to compress");
    z_stream stream = stream_over(bytes, arena);
    if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL, Z_DEFAULT_STRATEGY) !=
        Z_OK)
        return FAIL_MEMORY(fault);
    stream.avail_out = (uInt)deflateBound(&stream, bytes.size);
    char *compressed = arena_allocate(arena, stream.avail_out);
    if (!compressed)
        return FAIL_MEMORY(fault);
    stream.next_out = (Bytef *)compressed;
    if (deflate(&stream, Z_FINISH) != Z_STREAM_END)
        return FAIL(fault, REASON_SYSTEM_FAILURE, "zlib could not compress the body");
    *out = (slice){compressed, stream.total_out};
    return true;
}
