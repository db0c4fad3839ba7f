/* URIs (RFC 3986), read into slices of the caller's text. */
#pragma once

#include "base/buffer.h"

typedef struct uri {
    slice scheme;    /* "http" or "https", in lower case */
    slice authority; /* as written */
    slice host;      /* an IPv6 address without its brackets */
    uint16_t port;   /* the scheme's, if none is written */
    slice path;      /* empty, or starts with a slash */
    slice query;     /* without the question mark */
} uri;

/* Takes absolute http and https URIs. Refuses user information, a fragment, and a host that is neither a DNS
 * name nor an address. */
MUST_USE bool uri_parse(slice text, uri *out);
/* The same from the `:scheme` and `:authority` of a request. */
MUST_USE bool uri_from_authority(slice scheme, slice authority, uri *out);

static inline bool uri_is_https(const uri *uri)
{
    return slice_equal(uri->scheme, SLICE("https"));
}

/* Takes the next `name=value` off the front of `query`, both still encoded. False at the end. */
bool uri_next_parameter(slice *query, slice *name, slice *value);
/* The decoded value of the first parameter whose decoded name is `name`. False if absent or out of memory. */
MUST_USE bool uri_find_parameter(slice query, slice name, arena *arena, slice *value);

/* A percent sign that opens no escape stays as it is, and so does a plus sign. */
void uri_append_decoded(buffer *out, slice encoded);
/* Escapes all but the unreserved characters. */
void uri_append_encoded(buffer *out, slice text);
