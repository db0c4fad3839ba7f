/* Long values of a request that leave without Huffman coding.
 *
 * Coding and decoding a bearer token costs as much as all the rest of a request, saves a fifth of its bytes,
 * and can't be turned off in nghttp2. So nghttp2 encodes such a field, never indexed, with an empty value,
 * and the value is put in as the frame leaves. A field that is never indexed does not touch HPACK's tables
 * (RFC 7541 6.2.3), so the two sides' tables stay alike. */
#pragma once

#include "http/fields.h"

enum {
    MOST_LITERALS = 4
};

typedef struct literal_list {
    struct {
        size_t field; /* its place in the block */
        slice value;
    } items[MOST_LITERALS];
    size_t count;
} literal_list;

/* Moves values from `fields` to `out`, which points to the same bytes. */
void literals_withhold(field_list *fields, literal_list *out);

/* Writes nghttp2's HEADERS `frame` with the values put back. False, with nothing written, if the frame is not
 * as expected. */
MUST_USE bool literals_write_frame(const literal_list *literals, slice frame, http_connection *connection);
