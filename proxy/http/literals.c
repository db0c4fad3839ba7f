#include "http/literals.h"

#include "http/transfer.h"

enum {
    SHORTEST_LITERAL = 24,
    STRING_PREFIX = 0x7f, /* RFC 7541 5.2; the bit above says Huffman */
    MORE_FOLLOWS = 0x80,
    LONGEST_LENGTH = 3 /* bytes, for a value that fits in a frame */
};

void literals_withhold(field_list *fields, literal_list *out)
{
    out->count = 0;
    /* `size` is more than the encoded size, so the block will need no CONTINUATION. */
    if (fields->size > FRAME_PAYLOAD_SIZE)
        return;
    for (size_t i = 0; i < fields->count && out->count < MOST_LITERALS; i++) {
        nghttp2_nv *field = &fields->items[i];
        if (field->valuelen < SHORTEST_LITERAL || !(field->flags & NGHTTP2_NV_FLAG_NO_INDEX))
            continue;
        out->items[out->count].field = i;
        out->items[out->count++].value = slice_of_bytes(field->value, field->valuelen);
        field->valuelen = 0;
    }
}

static uint8_t take_byte(slice *block)
{
    uint8_t byte = block->size ? (uint8_t)block->data[0] : 0;
    *block = slice_from(*block, 1);
    return byte;
}

/* RFC 7541 5.1 */
static size_t take_integer(slice *block, uint8_t prefix)
{
    size_t value = take_byte(block) & prefix;
    uint8_t byte = value == prefix ? MORE_FOLLOWS : 0;
    for (unsigned shift = 0; (byte & MORE_FOLLOWS) && shift < 32; shift += 7) {
        byte = take_byte(block);
        value += (size_t)(byte & ~MORE_FOLLOWS) << shift;
    }
    return value;
}

static slice spell_length(size_t length, char *space)
{
    size_t size = 0;
    if (length >= STRING_PREFIX) {
        space[size++] = STRING_PREFIX;
        for (length -= STRING_PREFIX; length >= MORE_FOLLOWS; length >>= 7)
            space[size++] = (char)(length | MORE_FOLLOWS);
    }
    space[size++] = (char)length;
    return (slice){space, size};
}

static void skip_string(slice *block)
{
    size_t size = take_integer(block, STRING_PREFIX);
    *block = slice_from(*block, size);
}

/* RFC 7541 6: moves past the start of the next field. True if a value follows, false if it was an index. */
static bool skip_to_value(slice *block)
{
    while (block->size && (block->data[0] & 0xe0) == 0x20)
        take_integer(block, 0x1f); /* a change of the table's size */
    uint8_t kind = block->size ? (uint8_t)block->data[0] : 0;
    if (kind & 0x80) {
        take_integer(block, 0x7f);
        return false;
    }
    if (take_integer(block, kind & 0x40 ? 0x3f : 0x0f) == 0)
        skip_string(block);
    return true;
}

/* Finds the offset in `frame` of each empty value's one byte. */
static bool find_gaps(const literal_list *literals, slice frame, size_t *gaps)
{
    slice block = slice_from(frame, FRAME_HEADER_SIZE);
    for (size_t field = 0, found = 0; found < literals->count; field++) {
        bool has_value = skip_to_value(&block);
        if (field == literals->items[found].field) {
            if (!has_value || block.size == 0 || (block.data[0] & STRING_PREFIX) != 0)
                return false;
            gaps[found++] = frame.size - block.size;
        }
        if (has_value)
            skip_string(&block);
    }
    return true;
}

bool literals_write_frame(const literal_list *literals, slice frame, http_connection *connection)
{
    size_t gaps[MOST_LITERALS];
    char space[LONGEST_LENGTH];
    if (frame.size < FRAME_HEADER_SIZE || frame.data[3] != NGHTTP2_HEADERS ||
        (frame.data[4] & ~NGHTTP2_FLAG_END_STREAM) != NGHTTP2_FLAG_END_HEADERS ||
        !find_gaps(literals, frame, gaps))
        return false;

    size_t size = frame.size - FRAME_HEADER_SIZE - literals->count;
    for (size_t i = 0; i < literals->count; i++)
        size += spell_length(literals->items[i].value.size, space).size + literals->items[i].value.size;
    const char frame_length[] = {(char)(size >> 16), (char)(size >> 8), (char)size};
    connection_write(connection, (slice){frame_length, sizeof(frame_length)});

    size_t from = sizeof(frame_length);
    for (size_t i = 0; i < literals->count; i++) {
        connection_write(connection, slice_range(frame, from, gaps[i]));
        connection_write(connection, spell_length(literals->items[i].value.size, space));
        connection_write(connection, literals->items[i].value);
        from = gaps[i] + 1;
    }
    connection_write(connection, slice_from(frame, from));
    return true;
}
