/* What the rebuilding of a body and of its parts share. */
#pragma once

#include "prins/rebuild.h"

/* The MULTIPART_BINARY entries under one reference. */
typedef struct {
    slice reference; /* a decoded pointer */
    const json_node *type, *data;
    size_t position;
} binary_entry;

/* Makes the body and the content from its JSON, which has no nodes unless it is known to be good. */
MUST_USE bool rebuild_around_json(rebuilder *rebuild, const json_document *json, const binary_entry *binaries,
                                  size_t binary_count);

/* Replaces the JSON in `*body` by a multipart body with that as its first part. */
MUST_USE bool rebuild_parts(rebuilder *rebuild, const binary_entry *entries, size_t count, slice boundary,
                            slice *body);

/* Holds the pieces of the body together to its limit. Multipart framing is ours, and does not count. */
MUST_USE bool rebuild_count_bytes(rebuilder *rebuild, slice piece);
MUST_USE bool rebuild_read_bytes(rebuilder *rebuild, const json_node *value, field_kind field, size_t index,
                                 slice *out);
/* Scans the rebuilt JSON, which finds entries that collide. */
MUST_USE bool rebuild_scan(rebuilder *rebuild, slice text, json_document *out);
