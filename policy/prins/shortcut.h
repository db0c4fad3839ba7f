/* Nearly every readable block is spelled as we spell it: our order of members, no white space, and a payload
 * of JSON leaves in document order. It can then be read in one pass, with no scan before or after.
 *
 * The shortcut only ever says yes. It returns false for anything unusual or wrong, and the general way then
 * decides, unless the fault is REASON_OUT_OF_MEMORY. */
#pragma once

#include "prins/envelope.h"
#include "prins/rebuild.h"

/* Finds the members of the JWE in an N32-f body. */
MUST_USE bool shortcut_split_envelope(slice body, prins_jwe *out);

/* Decodes only the front of the block, and fills in `front`, `metadata_size` and `authorized`. */
MUST_USE bool shortcut_read_metadata(prins_envelope_parts *parts, slice *context_id, slice *message_id);

/* Does what rebuild_message does, from the block after its metaData. The message does not point into that. */
MUST_USE bool shortcut_rebuild(rebuilder *rebuild, slice rest);

/* Makes the JSON that the payload's entries stand for, and takes them off `*rest`. */
MUST_USE bool shortcut_read_entries(rebuilder *rebuild, slice *rest, json_document *out);

static ALWAYS_INLINE bool shortcut_take(const char **at, slice expected)
{
    /* Word by word, a constant is compared without a call. */
    size_t step = expected.size < sizeof(uint64_t) ? expected.size : sizeof(uint64_t);
#pragma GCC unroll 8
    for (size_t done = 0; done < expected.size; done += step) {
        size_t from = done + step < expected.size ? done : expected.size - step;
        if (memcmp(*at + from, expected.data + from, step) != 0)
            return false;
    }
    *at += expected.size;
    return true;
}

/* The block from `at` on, for a search that is sure to stop at its padding. */
static inline slice shortcut_endless(const char *at)
{
    return (slice){at, INT32_MAX};
}
