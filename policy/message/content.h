/* What a message's body holds, read once and shared by policies, screening and PRINS. */
#pragma once

#include "message/message.h"
#include "json/json.h"

typedef enum {
    CONTENT_NONE,
    CONTENT_JSON,
    CONTENT_MULTIPART, /* `parts`, of which one may be JSON */
    CONTENT_OPAQUE,    /* a form, text, broken JSON, an unknown coding */
} content_kind;

typedef struct {
    slice headers; /* the part's header block as written, without its last line end */
    slice type;    /* the values of Content-Type and Content-Id as written, or empty */
    slice id;
    slice data;
} content_part;

typedef struct content {
    content_kind kind;
    slice bytes; /* the body, inflated if `gzip` */
    bool gzip;
    bool is_plain;      /* it has JSON, and `bytes` is known to hold neither a percent sign nor a backslash */
    json_document json; /* the body or its root part; `count` is 0 if there is none */
    slice boundary;
    const content_part *parts; /* in order, the JSON one included */
    size_t part_count;
    size_t json_part;   /* which part `json` is, or SIZE_MAX */
    const char *defect; /* why a body that claims to be JSON, multipart or gzip is opaque; else NULL */
} content;

typedef struct {
    json_limits json;
    size_t inflated;
} content_limits;

#define CONTENT_DEFAULT_LIMITS ((content_limits){.json = JSON_DEFAULT_LIMITS, .inflated = 16000000})

/* Fails only past a limit or out of memory: a body that can't be parsed is CONTENT_OPAQUE. With no
 * content-type, a body that parses as JSON is JSON. */
MUST_USE bool content_read(const message *message, content_limits limits, arena *arena, content *out,
                           fault *fault);

/* The same, without a scan if the body is the very text of `known`, and that has nodes within `limits`. */
MUST_USE bool content_read_knowing(const message *message, const json_document *known, content_limits limits,
                                   arena *arena, content *out, fault *fault);

/* Whether a content-type is application/json or ends in +json, whatever its letter case and parameters. */
bool media_type_is_json(slice content_type);
/* A parameter of a content-type, without quotes. False if it is absent or repeated, or has an escape. */
MUST_USE bool media_type_find_parameter(slice content_type, slice name, slice *out);

/* Fills `boundary`, `parts` and `part_count`, or reports REASON_MALFORMED. Preamble and epilogue are framing.
 */
MUST_USE bool multipart_split(slice content_type, slice body, arena *arena, content *out, fault *fault);
/* Frames `parts` with `boundary`. A part's header block is `headers` if that is set, else its type and id. */
void multipart_append(buffer *out, slice boundary, const content_part *parts, size_t count);
/* The boundary parameter of a multipart content-type, without quotes. */
MUST_USE bool multipart_find_boundary(slice content_type, slice *out);

/* REASON_TOO_LARGE past `limit`; REASON_MALFORMED if it is not gzip. */
MUST_USE bool gzip_inflate(slice compressed, size_t limit, arena *arena, slice *out, fault *fault);
MUST_USE bool gzip_deflate(slice bytes, arena *arena, slice *out, fault *fault);
