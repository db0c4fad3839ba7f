/* Writes a message as the readable block and the plaintext of a JWE (TS 29.573 6.2.5.2.4-8). */
#pragma once

#include "prins/prins.h"
#include "prins/run.h"

enum {
    PRINS_MAXIMUM_PARTS = 256 /* a body with more travels whole */
};

/* How we spell an entry of the payload. */
#define BEFORE_PATH "{\"iePath\":\""
#define BEFORE_VALUE "\",\"ieValueLocation\":\"BODY\",\"value\":"

typedef struct {
    const prins_channel *channel;
    const message *message;
    const content *content;
    portion_list secret; /* only the portions to encrypt */
    buffer readable;
    buffer plaintext; /* empty until the first secret, and then left open */
    size_t secret_count;
} flattener;

/* Each appends members to `readable`, with a comma before each. They stop early once the flattener is full.
 */
void flatten_head(flattener *flat);
void flatten_body(flattener *flat);

/* Out of memory, or over the channel's limit. */
static inline bool flatten_is_full(const flattener *flat)
{
    return flat->readable.failed || flat->plaintext.failed ||
           flat->readable.size + flat->plaintext.size > flat->channel->flattened_limit;
}

typedef enum {
    PLACE_AS_VALUE,
    PLACE_IN_STRING
} placement;

/* Writes the next placeholder. The caller then appends the secret, as a JSON value, to `plaintext`. */
void flatten_open_secret(flattener *flat, placement where);

/* Appends bytes as the inside of a JSON string. */
typedef void flatten_encoder(buffer *out, slice bytes);

/* Writes `bytes` as a string with placeholders in it. Where `secret` covers them all, or the peer lacks the
 * extension, one placeholder stands for the string. */
void flatten_string(flattener *flat, slice bytes, portion_run secret, flatten_encoder *encode);
