/* The two syntaxes behind document_parse. Both take decoded text, and a `source` that lives in the arena. */
#pragma once

#include "document/document.h"

enum {
    DOCUMENT_DEPTH_LIMIT = 64
};

/* Strict JSON, which libyaml does not read in full: it lacks surrogate pairs and long keys. */
MUST_USE bool document_from_json(slice text, const char *source, arena *arena, document_node *root,
                                 fault *fault);
MUST_USE bool document_from_yaml(slice text, const char *source, arena *arena, document_node *root,
                                 fault *fault);

/* Turns offsets, asked for in rising order, into lines and columns. */
typedef struct {
    slice text;
    size_t offset;
    document_node place;
} document_cursor;

document_cursor document_cursor_start(slice text, const char *source);
/* A null node that stands at `offset`. */
document_node document_cursor_advance(document_cursor *cursor, size_t offset);
