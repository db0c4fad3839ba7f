/* A sample request, perhaps with its response, read from JSON. People write
 *   {"method", "path", "headers", "body", "response": {"status", "headers", "body"}}
 * and recordings have
 *   {"method", "path", "request_headers", "request_body_b64", "status", "response_headers",
 * "response_body_b64"} Both may have "scheme" and "authority". Other members are left to the caller. */
#pragma once

#include "message/message.h"
#include "json/json.h"

typedef struct {
    message request;
    message response; /* `status` is 0 if there is none */
} sample;

/* Room for the deepest body inside a sample. */
#define SAMPLE_JSON_LIMITS ((json_limits){JSON_DEFAULT_LIMITS.depth + 2, JSON_DEFAULT_LIMITS.leaves})

/* The messages point into the document's text and `arena`. */
MUST_USE bool sample_read(const json_document *document, const json_node *object, arena *arena, sample *out,
                          fault *fault);

/* Adds headers written as an object, as [name, value] pairs or as {name, value} items. `headers` may be NULL.
 */
MUST_USE bool sample_read_headers(const json_document *document, const json_node *headers, arena *arena,
                                  message *out, fault *fault);

/* Converters write a status as 200, "200" or 200.0. */
MUST_USE bool sample_read_status(const json_document *document, const json_node *node, uint64_t *out);

/* The member `name`, or NULL if it is absent or null. */
const json_node *sample_member(const json_document *document, const json_node *object, const char *name);
/* Reads such a member as a string, and leaves `out` alone if there is none. */
MUST_USE bool sample_read_text(const json_document *document, const json_node *object, const char *name,
                               arena *arena, slice *out, fault *fault);
/* A string's decoded text; any other value as it is spelled. */
MUST_USE bool sample_read_value(const json_document *document, const json_node *node, arena *arena,
                                slice *out, fault *fault);
