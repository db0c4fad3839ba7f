/* Makes the HTTP message from an authentic readable block and its secrets (TS 29.573 5.3.2.1). */
#pragma once

#include "prins/prins.h"

/* TS 29.573 6.1.5.3.8 */
#define INVALID_POINTER "INVALID_JSON_POINTER"
#define INVALID_INDEX "INVALID_INDEX_TO_ENCRYPTED_BLOCK"
#define INVALID_HEADER "INVALID_HTTP_HEADER"

typedef struct {
    const json_node *value; /* in the plaintext */
    bool used;
} rebuild_secret;

typedef struct {
    const prins_channel *channel;
    bool is_request;
    arena *arena;
    prins_opened *out;
    fault *fault;

    json_document plaintext;
    rebuild_secret *secrets;
    size_t secret_count;

    const json_document *block;
    size_t index_base;
    bool guesses_index_base; /* the next index is taken to be the lowest */
    size_t body_size;
    size_t restored_size; /* an index may be used many times, so the sum is capped */
    const char *list;     /* where we are, for reports: a member of the block, */
    size_t position;      /* and an entry of it, or SIZE_MAX */
} rebuilder;

/* Fills in the message, its content and its encrypted portions. It may be called again for another block. */
MUST_USE bool rebuild_message(rebuilder *rebuild, const json_document *block);

/* Its steps. The nodes are of `rebuild->block`, and may be NULL. */
MUST_USE bool rebuild_field(rebuilder *rebuild, const json_node *value, field_kind field, slice *out);
MUST_USE bool rebuild_query(rebuilder *rebuild, const json_node *fragment);
MUST_USE bool rebuild_check_request_line(rebuilder *rebuild);
MUST_USE bool rebuild_status(rebuilder *rebuild, slice line);
/* `portion_count` is the number of encrypted portions from before its value was read. */
MUST_USE bool rebuild_add_header(rebuilder *rebuild, header field, size_t portion_count);
MUST_USE bool rebuild_body(rebuilder *rebuild, const json_node *payload);

/* Reports REASON_RECONSTRUCTION at the current place. */
void rebuild_report(rebuilder *rebuild, const char *failure_reason, const char *problem);
#define REBUILD_FAIL(rebuild, failure_reason, problem) \
    (rebuild_report(rebuild, failure_reason, problem), false)

/* Putting secrets back. Each function appends `value`, a node of the block, to `out`, and notes the offsets
 * in `out` of what was encrypted as portions of `field` and `index`. */
MUST_USE bool restore_json(rebuilder *rebuild, const json_node *value, buffer *out);
/* For a value that is just a placeholder. `secret` is what it stands for, in the plaintext. */
MUST_USE bool restore_secret(rebuilder *rebuild, uint64_t index, buffer *out, const json_node **secret);
/* As the bytes of a field: decoded text, or for FIELD_PART decoded base64. */
MUST_USE bool restore_bytes(rebuilder *rebuild, const json_node *value, field_kind field, size_t index,
                            buffer *out);
MUST_USE bool restore_note(rebuilder *rebuild, field_kind field, size_t index, size_t from, size_t to);

MUST_USE bool restore_read_secrets(rebuilder *rebuild, slice plaintext);
/* Before and after a block is rebuilt: its indexes must be exactly 0..n-1 or 1..n. */
void restore_begin(rebuilder *rebuild);
MUST_USE bool restore_end(rebuilder *rebuild);
